"""How strong each orbit's signal is at a point, and on which peak of a periodogram it lies."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR

FIRM_GAIN = 32.0
"""In ln likelihood. A free orbit costs about 20, so beyond this it is all but never elsewhere."""


def gains(posterior: Posterior, points: Array) -> Array:
    """[point, orbit]: what each adds to ln likelihood, allowing for the jitter that it saves."""
    orbits, size = posterior.system.orbits, len(posterior.system.linear.measured)
    rows = np.repeat(points[:, None], len(orbits) + 1, axis=1)
    free = np.array(
        [one.strength in posterior.names and one["period"] in posterior.names for one in orbits],
        bool,
    )
    free &= ~np.array([posterior.system.has_own_data(one) for one in orbits], bool)
    # Its proposal would know nothing of a tie.
    free &= np.array([one.name not in posterior.system.ties.companions for one in orbits], bool)
    for index in np.flatnonzero(free):
        rows[:, index + 1, posterior.names.index(orbits[index].strength)] = 0
    heights = posterior.evaluate(rows.reshape(-1, points.shape[1]))[1].reshape(len(points), -1)
    found = size / 2 * np.log1p(np.maximum(heights[:, :1] - heights[:, 1:], 0) / (size / 2))
    return np.where(free, found, np.inf)


def peak_numbers(posterior: Posterior, points: Array) -> Array:
    """[point, orbit]: the periods, on a scale where distinct peaks are at least 1 apart."""
    system, values = posterior.system, posterior.parameters(points)
    periods = [values[orbit["period"]] for orbit in system.orbits]
    span_yr = np.ptp(system.span_mjd) / DAYS_PER_YEAR
    cycles = span_yr / np.reshape(periods, (len(periods), len(points))).T
    return cycles + 3 * np.log(cycles + 1e-3)
