"""`exosoft import`: a target from the setup of ExoSOFT 0.3, RadVel or orvara."""

import logging
import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from textwrap import fill
from typing import Any

from exosoft_core.commands.new import add_output_option
from exosoft_core.errors import InputError
from exosoft_core.files import atomic_path
from exosoft_core.measurements.other_tools.setups.exosoft import ADVANCED, from_exosoft
from exosoft_core.measurements.other_tools.setups.imported import Imported
from exosoft_core.measurements.other_tools.setups.orvara import from_orvara
from exosoft_core.measurements.other_tools.setups.radvel import from_radvel
from exosoft_core.settings.loading import validate
from exosoft_core.settings.target import Target
from exosoft_core.settings.writing import (
    STANDARD_OUTPUT,
    comment,
    one_line,
    target_path,
    write_target,
)

logger = logging.getLogger(__name__)

_ORVARA = re.compile(r"^\s*\[(data_paths|mcmc_settings)\]", re.MULTILINE)
_RADVEL = re.compile(r"^\s*(import|from)\s[^#\n]*\bradvel\b", re.MULTILINE)
_MOST_BYTES = 10**7
_DEPTHS = {"companions": 2, "noise": 2, "data": 1, "instruments": 1, "primary": 1, "trend": 1}
"""How many levels of a section are written line by line."""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "settings",
        type=Path,
        metavar="SETUP",
        help="ExoSOFT's settings.yaml, orvara's .ini, or RadVel's .py. A RadVel setup is a "
        "program, and importing runs it: import only one that you trust",
    )
    add(
        "--advanced",
        type=Path,
        help=f"ExoSOFT's advanced settings (default: {ADVANCED} beside them)",
    )
    add("--python", default=sys.executable, help="the Python that has RadVel (default: this one)")
    add_output_option(parser)


def _read(arguments: Namespace) -> Imported:
    path: Path = arguments.settings
    try:
        with path.open("rb") as stream:
            content = stream.read(_MOST_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    text = content.decode(
        "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if _RADVEL.search(text):
        return from_radvel(path, arguments.python)
    if _ORVARA.search(text):
        return from_orvara(path, text)
    if path.suffix in (".py", ".ini"):
        raise InputError(
            f"{path} is neither a RadVel setup, which imports radvel, nor orvara's, which has a "
            "section [data_paths]. Give one of those, or ExoSOFT's settings.yaml."
        )
    return from_exosoft(path, arguments.advanced)


def _lines(key: str, content: Any, depth: int) -> list[str]:
    if not (depth and content):
        return [f"{one_line(key)}: {one_line(content)}"]
    inner = (line for name, part in content.items() for line in _lines(name, part, depth - 1))
    return [f"{one_line(key)}:", *(f"  {line}" for line in inner)]


def _account(left: list[str]) -> str:
    items = (fill(item, 96, initial_indent="- ", subsequent_indent="  ") for item in left)
    return "\n".join(["Not carried over:", *items]) if left else "Every setting was carried over."


def _place_tables(imported: Imported, stem: str) -> dict[Path, str]:
    """Names a file for each, in its data entry. One that holds the same already will do."""
    placed = {}
    for key, text in imported.tables.items():
        path = Path("data", stem, f"{key}.csv")
        if path.exists() and (not path.is_file() or path.read_bytes() != text.encode()):
            raise InputError(f"{path} exists already, with other rows. Give --output another name.")
        imported.settings["data"][key] = {"file": path.as_posix()} | imported.settings["data"][key]
        placed[path] = text
    return placed


def run(arguments: Namespace) -> int:
    imported, setup = _read(arguments), arguments.settings
    usual = target_path(imported.settings["name"])
    output = arguments.output or usual
    tables = _place_tables(imported, (usual if output == STANDARD_OUTPUT else output).stem)
    lines = comment(f"Imported from {imported.program}'s {setup.name}.")
    for key, content in imported.settings.items():
        lines += _lines(key, content, _DEPTHS.get(key, 0))
    account = _account(imported.left)
    write_target([*lines, "", *comment(account)], output)
    for path, text in tables.items():
        try:
            with atomic_path(path) as partial:
                partial.write_bytes(text.encode())
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    logger.info("%s\nWrote %s.", account, " and ".join(map(str, [output, *tables])))
    try:
        validate(Target, imported.settings, str(output))
    except InputError as error:
        raise InputError(
            f"{error}\nThat comes from {setup}. Mend it there, or in the target."
        ) from None
    return 0
