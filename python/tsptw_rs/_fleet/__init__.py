"""`Fleet`, `solve_fleet` and `Plan`, with their text and their stored form."""
