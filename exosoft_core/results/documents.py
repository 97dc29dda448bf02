"""Opening the JSON files of a fit."""

import json
from pathlib import Path
from typing import Any

from exosoft_core.errors import InputError
from exosoft_core.model.problem import check_version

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
