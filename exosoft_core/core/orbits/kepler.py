"""Kepler's equation, for callers outside the kernel."""

import numpy as np
from numpy.typing import ArrayLike

from exosoft_core.arrays import Array
from exosoft_core.core.kernel import compiled
from exosoft_core.errors import InputError


def solve_kepler(mean_anomaly: ArrayLike, eccentricity: ArrayLike) -> Array:
    """The eccentric anomaly E that solves E - e sin E = M, with both anomalies in radians.

    The arguments broadcast, and E is in the same turn as M.
    """
    mean, e = np.asarray(mean_anomaly, dtype=float), np.asarray(eccentricity, dtype=float)
    if e.size and not (e.min() >= 0 and e.max() < 1):
        raise InputError("solve_kepler: every eccentricity must be at least 0 and below 1")
    mean, e = (np.asarray(array, order="C") for array in np.broadcast_arrays(mean, e))
    return compiled.solve_kepler(mean, e)[()]
