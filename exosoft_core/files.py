"""Stored files: never is a half-written one taken for whole, nor a newer format for ours."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from exosoft_core.errors import InputError


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A temporary path to write to, which replaces `path` once the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial.{path.name}")
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_json(content: object, path: Path) -> None:
    """Strict JSON, indented for people."""
    with atomic_path(path) as partial:
        partial.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")


def check_version(found: object, newest: int, source: object) -> None:
    """Refuses a stored file that this release cannot read."""
    if found not in range(1, newest + 1):
        raise InputError(
            f"{source}: format version {found} is not one that this exosoft-core reads. "
            "Upgrade exosoft-core, or delete the file and run the workflow again."
        )
