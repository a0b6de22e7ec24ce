"""The matrix option: travel times as a square, a triangle, a list of pairs or a reply."""
