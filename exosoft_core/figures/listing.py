"""plots/figures.json: what was drawn, for readers that need not import matplotlib."""

import json
from pathlib import Path
from typing import NamedTuple

from exosoft_core.files import check_version

FORMAT_VERSION = 1
_FILE = "figures.json"


class Listed(NamedTuple):
    name: str
    caption: str
    """Plain text."""
    image: str
    """A PNG, relative to the folder of plots, which exists whatever `plots.formats` says."""
    columns: int
    """How many journal columns the figure spans: 1 or 2."""


def write_listing(figures: list[Listed], folder: Path) -> None:
    content = {"format_version": FORMAT_VERSION, "figures": [one._asdict() for one in figures]}
    (folder / _FILE).write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def read_listing(folder: Path) -> list[Listed]:
    """The figures in a folder of plots, in the order in which to show them."""
    content = json.loads((folder / _FILE).read_bytes())
    check_version(content.get("format_version"), FORMAT_VERSION, folder / _FILE)
    return [Listed(**one) for one in content["figures"]]
