"""Writing a new target file."""

import re
import sys
from pathlib import Path
from typing import Any

import yaml

from exosoft_core.errors import InputError
from exosoft_core.files import atomic_path
from exosoft_core.settings.loading import TARGETS_FOLDER

STANDARD_OUTPUT = Path("-")


def one_line(value: Any) -> str:
    """The value as YAML on one line, quoted where it has to be."""
    style: dict[str, Any] = {"default_flow_style": True, "sort_keys": False, "allow_unicode": True}
    return yaml.safe_dump([value], width=sys.maxsize, **style).strip()[1:-1]


def comment(text: str, indent: int = 0) -> list[str]:
    return [f"{' ' * indent}# {line}".rstrip() for line in text.splitlines()]


def data_path(path: Path) -> str:
    """A file as a target names it: from the working folder if it lies within, else in full."""
    for full in (path.absolute(), path.resolve()):
        if full.is_relative_to(Path.cwd()) and ".." not in full.parts:
            return full.relative_to(Path.cwd()).as_posix()
    return str(path.resolve())


def target_path(star: str) -> Path:
    """Where a star's target belongs: config/targets/hd4747.yaml for HD 4747."""
    stem = re.sub(r"[^\w+.-]", "", star.lower()).lstrip(".-")[:100]
    return TARGETS_FOLDER / f"{stem or 'star'}.yaml"


def write_target(lines: list[str], path: Path) -> None:
    """Write the lines to a file that does not exist yet, or to standard output."""
    text = "\n".join([*lines, ""])
    if path == STANDARD_OUTPUT:
        sys.stdout.write(text)
        return
    try:
        if path.exists():
            raise InputError(f"{path} exists already, and is left as it is. Give --output.")
        with atomic_path(path) as partial:
            partial.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Give --output.") from None
