"""Which pairs of companions are worth integrating, from formulae alone."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.orbits.elements import relative_amplitude
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.n_body.bodies import Bodies

HILL_STABLE = 2 * np.sqrt(3)
"""The spacing, in mutual Hill radii, under which two circular orbits can meet (Gladman 1993)."""
_ANGLES = (np.arange(64) + 0.5) * np.pi / 64
_CLOSEST = 0.95
_FIRST_ORDER = range(2, 8)


class Pair(NamedTuple):
    inner: str
    outer: str
    period_ratio: float
    hill_spacing: float
    sigmas: float
    """Roughly, the significance in the primary's RVs of their pull on each other."""


def _laplace(power: float, order: int, ratio: float) -> float:
    distances = 1 - 2 * ratio * np.cos(_ANGLES) + ratio**2
    return float(2 * np.mean(np.cos(order * _ANGLES) / distances**power))


def _wander(bodies: Bodies, own: int, other: int, years: float) -> float:
    """The rms change in radians, which no Keplerian takes up, that `other` makes in `own`."""
    inner, outer = sorted((own, other))
    ratio = min(_CLOSEST, float(bodies.axes_au[inner] / bodies.axes_au[outer]))
    share, rate = bodies.masses[1 + other] / bodies.masses[0], 2 * np.pi / bodies.period[own]
    share *= ratio if own == inner else 1.0
    e = bodies.eccentricity
    # Laplace-Lagrange: the eccentricity vector turns, and the other's drives it.
    turning = e[own] * _laplace(1.5, 1, ratio) + e[other] * _laplace(1.5, 2, ratio)
    secular = min(rate * share * ratio / 4 * turning * years / np.sqrt(12), e[own] + e[other])
    # Near j : j - 1 the phase swings with the beat (Lithwick, Xie & Wu 2012).
    periods = bodies.period[outer] / bodies.period[inner]
    j = min(_FIRST_ORDER, key=lambda j: abs(periods * (j - 1) / j - 1))
    distance = max(abs(periods * (j - 1) / j - 1), 1e-6)
    beats = years * j * distance / bodies.period[outer]
    # Of a beat much longer than the data, only its curvature shows.
    seen = min(1.0, (np.pi * beats) ** 2 / 6.7) / np.sqrt(2)
    # Their coefficients f and g are both about 0.8 j.
    forced = 1.6 * share / distance * (1 + 1.5 * np.hypot(e[own], e[other]) / distance)
    near = forced * seen if distance < 0.15 else 0.0
    # And each conjunction gives a kick.
    synodic = years * abs(1 / bodies.period[inner] - 1 / bodies.period[outer])
    kicks = share * ratio**2 / (1 - ratio) ** 2 * min(1.0, synodic**2)
    return min(1.0, float(np.sqrt(secular**2 + near**2 + kicks**2)))


def pairs(stored: Analysed) -> Iterator[Pair]:
    """Of the detected companions, at the representative orbit."""
    system, found = stored.problem.system, {orbit.name for orbit in stored.detections.found}
    if len(found) < 2:
        return
    bodies, fitted = Bodies.of(stored.posterior, stored.representative_point), stored.residuals
    is_primarys = np.zeros(len(fitted.measured), bool)
    for term in system.terms.values():
        for probe in term.probes():
            is_own = (probe.shows, probe.body) == ("velocity", "primary")
            is_primarys[system.values.entries(term, probe.rows)] = is_own
    times = system.values["time"][is_primarys]
    years = float(np.ptp(times)) / DAYS_PER_YEAR if len(times) else 0.0
    amplitudes = relative_amplitude(bodies.totals, bodies.period, bodies.eccentricity)
    amplitudes *= bodies.masses[1:] / bodies.totals * np.sin(np.radians(bodies.inclination))
    strengths = amplitudes * np.sqrt(np.sum(fitted.error[is_primarys] ** -2) / 2)
    for inner, outer in combinations(range(len(bodies.names)), 2):
        names, mass = (bodies.names[inner], bodies.names[outer]), bodies.masses[1:][[inner, outer]]
        if set(names) <= found and mass.any():
            axes = bodies.axes_au[[inner, outer]]
            radius = np.cbrt(mass.sum() / (3 * bodies.masses[0])) * axes.mean()
            sigmas = np.hypot(
                strengths[inner] * _wander(bodies, inner, outer, years),
                strengths[outer] * _wander(bodies, outer, inner, years),
            )
            ratio = bodies.period[outer] / bodies.period[inner]
            yield Pair(*names, float(ratio), float(np.ptp(axes) / radius), float(sigmas))
