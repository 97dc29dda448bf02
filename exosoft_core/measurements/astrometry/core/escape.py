"""The least mass that can bind a companion, from how fast it crosses the sky.

No bound orbit joins two places as quickly as the parabola, whose time is given by Euler's equation.
That time grows with the distances, so their projections on the sky give a true lower limit.
"""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR

_STRAIGHT = 0.25
"""The most that the positions may scatter about a line, as a share of its length."""


def straight_paths(
    mjd: Array, places: Array, errors: Array, count: int, generator: np.random.Generator
) -> Array | None:
    """Draws [end, draw] of the first and last place on a line through all; None if they bend.

    Places are north + i east. A line, and not a pair of rows, so that no one outlier decides.
    """
    along = (mjd - mjd.min()) / np.ptp(mjd)
    design = np.column_stack([1 - along, along]) / errors[:, None]
    covariance = np.linalg.inv(design.T @ design)
    ends = covariance @ design.T @ (places / errors)
    misses = np.abs(places / errors - design @ ends)
    if np.sqrt(np.sum(misses**2) / np.sum(errors**-2.0)) > _STRAIGHT * abs(ends[1] - ends[0]):
        return None
    inflation = max(1.0, np.sum(misses**2) / max(2 * len(mjd) - 4, 1))
    north, east = np.linalg.cholesky(inflation * covariance) @ generator.normal(size=(2, 2, count))
    paths: Array = ends[:, None] + north + 1j * east
    return paths


def least_mass(ends_au: Array, days: float) -> Array:
    """In solar masses, for which a parabola goes from the first place to the second in time."""
    distances, chord = np.abs(ends_au).sum(axis=0), np.abs(ends_au[1] - ends_au[0])
    swept = (distances + chord) ** 1.5 - np.maximum(distances - chord, 0) ** 1.5
    mass: Array = (swept / (12 * np.pi * days / DAYS_PER_YEAR)) ** 2
    return mass
