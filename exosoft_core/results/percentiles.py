"""Medians and central intervals, of angles too."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.results.store.angles import unbroken
from exosoft_core.results.store.posterior import Stored

_LEVELS = (0.5, 0.16, 0.84, 0.025, 0.975)


def continuous(stored: Stored, name: str, rows: NDArray[Any] | slice = slice(None)) -> Array:
    """A quantity's draws, flat and unbroken."""
    return unbroken(stored.problem.system, name, stored.draws[name].ravel()[rows])


def percentiles(draws: Array) -> dict[str, Any]:
    median, *ends = np.quantile(draws, _LEVELS).tolist()
    return {"median": median, "interval_68": ends[:2], "interval_95": ends[2:]}


def some_rows(stored: Stored, count: int) -> NDArray[np.intp]:
    """Indices of at most `count` draws. Even steps could fall in step with the chains."""
    size = stored.log_likelihood.size
    return np.random.default_rng(0).choice(size, min(count, size), replace=False)
