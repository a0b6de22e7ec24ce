"""The table of stops: its rows, their windows, and the route through them."""
