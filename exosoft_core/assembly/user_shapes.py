"""A working folder's priors.py. It is code, and reading it runs it."""

import inspect
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.priors.shapes import Shape
from exosoft_core.errors import InputError

FILE_NAME = "priors.py"


@contextmanager
def _blaming(path: Path, cure: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        place = f"{path}, line {line}" if line else str(path)
        raise InputError(f"{place}: {type(error).__name__}: {error}. {cure}") from error


def _guarded(function: Callable[..., Any], path: Path) -> Callable[..., Array]:
    cure = f"`{function.__name__}` must take a NumPy array and return the density at each value."

    def density(x: Array, **constants: float) -> Array:
        with _blaming(path, cure):
            return np.broadcast_to(np.asarray(function(x.copy(), **constants), float), x.shape)

    density.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return density


def read_user_shapes(folder: Path) -> dict[str, Shape]:
    """Every function that the file defines, unless its name starts with an underscore."""
    path = folder / FILE_NAME
    if not path.exists():
        return {}
    namespace: dict[str, Any] = {"__name__": "priors", "__file__": str(path)}
    with _blaming(path, "Mend the file, or move it out of the working folder."):
        exec(compile(path.read_bytes(), str(path), "exec"), namespace)
    return {
        name: Shape(_guarded(value, path), support=(-inf, inf))
        for name, value in namespace.items()
        if inspect.isfunction(value) and value.__module__ == "priors" and name[0] != "_"
    }
