"""Joining the orders, the depots and the vehicles, so that no row or rule is lost."""
