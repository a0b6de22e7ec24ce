"""Files of several vehicles, and of their plans."""
