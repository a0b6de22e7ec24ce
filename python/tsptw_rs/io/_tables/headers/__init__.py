"""Finding the header row, and deciding what each column means."""
