"""Reading and writing the text files of a fit."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exosoft_core.errors import InputError
from exosoft_core.files import atomic_path, check_version

Json = dict[str, Any]


def read_document(path: Path, newest_version: int = 1) -> Json:
    try:
        content: Json = json.loads(path.read_bytes())
        check_version(content["format_version"], newest_version, path)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        cure = "Delete it and run" if path.exists() else "Run"
        raise InputError(
            f"{path} is missing or damaged. {cure} `snakemake --cores N` to fit the target."
        ) from error
    return content


def write_documents(texts: Mapping[str, str], folder: Path) -> None:
    """Each text, in the file of its name."""
    for name, text in texts.items():
        with atomic_path(folder / name) as path:
            # A file's name that is not UTF-8 may have found its way into a message.
            path.write_text(text, encoding="utf-8", errors="backslashreplace")
