"""What the formats share: opening and saving a file, options, numbers and labels."""
