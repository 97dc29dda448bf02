"""Where the bodies are, and how fast they recede, at any time."""

from dataclasses import dataclass

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior


@dataclass(frozen=True)
class Motion:
    """Each orbit's part in a body's motion, as arrays [point, orbit, epoch]. Sum over axis 1."""

    east_mas: Array
    north_mas: Array
    velocity: Array
    """In m/s, positive receding, without offsets or trends."""


def motion(
    posterior: Posterior, points: Array, mjd: Array, body: str, from_primary: bool
) -> Motion:
    """The motion of `body`, "primary" or a companion, about the barycentre or the primary."""
    system = posterior.system
    points = np.ascontiguousarray(points)
    paths = posterior.kernel.trace(points, np.ascontiguousarray(mjd, dtype=float))
    values = posterior.parameters(points)
    masses, inner = system.masses(values)
    share = (from_primary - 1.0) * masses / (inner + masses)
    if body != "primary":
        own = system.companions.index(body)
        periods = np.array([values[orbit["period"]] for orbit in system.orbits])
        listed_before = np.arange(len(periods))[:, None] < own
        inside = (periods < periods[own]) | ((periods == periods[own]) & listed_before)
        share += inside * masses / (inner + masses)
        share[own] += 1
    paths *= share.T[:, :, None, None]
    return Motion(*np.moveaxis(paths, 2, 0))
