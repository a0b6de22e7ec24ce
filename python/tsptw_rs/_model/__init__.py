"""What a problem and its answer are: instances, schedules and results."""
