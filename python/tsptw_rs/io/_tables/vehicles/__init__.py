"""The table of vehicles: its schema, its rows and their times."""
