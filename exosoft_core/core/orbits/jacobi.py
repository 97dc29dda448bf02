"""Jacobi coordinates: the order of the orbits, and how each body's motion is made of them."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.elements import mass_from_amplitude


def order_by_period(ranges: Mapping[str, tuple[float, float]]) -> list[str]:
    """Companions from the inside out. Where period ranges overlap, the listed order is kept."""
    waiting, ordered = list(ranges), []

    def is_inside(first: str, second: str) -> bool:
        return ranges[first][1] <= ranges[second][0] and ranges[first] != ranges[second]

    while waiting:
        ordered.append(next(a for a in waiting if not any(is_inside(b, a) for b in waiting)))
        waiting.remove(ordered[-1])
    return ordered


def shares(companions: Sequence[str], body: str, from_primary: bool) -> Array:
    """A row (a, b) for each orbit, which moves `body` by a + b * mass_fraction times itself.

    The motion is about the barycentre, or else is measured from the primary.
    """
    table = np.tile([0.0, -1.0], (len(companions), 1))
    if body != "primary":
        own = companions.index(body)
        table[:own] = 0.0
        table[own, 0] = 1.0
    if from_primary:
        table[:, 1] += 1.0
    return table


def nested_masses(
    primary_mass: Array,
    strengths: Array,
    by_amplitude: NDArray[np.bool_],
    periods_yr: Array,
    eccentricities: Array,
    inclinations_deg: Array,
) -> tuple[Array, Array]:
    """[orbit, point]: each companion's mass, and the mass inside it, in the order of the periods.

    A strength is a mass or, where `by_amplitude`, the primary's semi-amplitude in m/s.
    """
    masses, inner = strengths.copy(), np.empty_like(strengths)
    points, total = np.arange(len(primary_mass)), primary_mass
    for orbit in np.argsort(periods_yr, axis=0, kind="stable"):
        at = orbit, points
        if by_amplitude.any():
            with np.errstate(all="ignore"):  # a face-on orbit has no semi-amplitude
                edge_on = strengths[at] / np.sin(np.radians(inclinations_deg[at]))
                solved = mass_from_amplitude(edge_on, total, periods_yr[at], eccentricities[at])
            masses[at] = np.where(by_amplitude[orbit], solved, strengths[at])
        inner[at], total = total, total + masses[at]
    return masses, inner
