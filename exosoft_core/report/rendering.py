"""Filling in the pages' templates, which escape whatever is not marked as HTML."""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

_ENVIRONMENT = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def _with_code(text: str) -> Markup:
    """Messages put what the user is to type between backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text)))


_ENVIRONMENT.filters["with_code"] = _with_code


def compile_templates() -> None:
    for name in ("report.html", "page.html", "style.css"):
        _ENVIRONMENT.get_template(name)


def render(template: str, **content: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(**content)
