"""What one cell holds: a number, a time, a window or a position."""
