"""Schedules and results as text, HTML and tables."""
