"""The checks that are not panels. The command reaches each by its name."""
