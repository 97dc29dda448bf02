"""The modes in which a companion is too light to matter.

No descent ends there, as some peak of the noise is always a little higher. But every orbit of the
prior is then allowed, so such a mode can hold most of the probability.
"""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.samplers.annealing.modes import Mode
from exosoft_core.core.samplers.dynamics.misfit import Tangent, can_park, unshared_columns
from exosoft_core.core.samplers.dynamics.searching import MARGIN
from exosoft_core.core.samplers.dynamics.summits import mode_about, summits_from

_LIGHTEST, _COPIES, _HARMLESS = 1e-7, 8, 2.0
"""A quantile of the prior; the trials for each point of a cloud; a loss of ln likelihood."""


def _with_masses(posterior: Posterior, points: Array, orbits: list[Orbit], shares: Array) -> Array:
    """At these quantiles of their priors, [orbit, point]."""
    points = points.copy()
    for name, share in zip((one.strength for one in orbits), shares, strict=True):
        points[:, posterior.names.index(name)] = posterior.prior[name].quantile(share)
    return points


def _scattered(summit: Tangent, orbits: list[Orbit], generator: np.random.Generator) -> Mode | None:
    """With these orbits, which the summit holds still, drawn from where they are harmless."""
    coordinates, mode = summit.misfit.coordinates, mode_about(summit, generator)
    posterior, cloud = coordinates.posterior, np.asarray(mode.extent)
    own, points = unshared_columns(posterior, orbits), np.tile(cloud, (_COPIES, 1))
    points[:, own] = posterior.draw_prior(len(points), generator)[:, own]
    # The light ones are drawn more often, as the prior may hold few of them.
    shares = _LIGHTEST ** generator.random((len(orbits), len(points)))
    before = coordinates.to_positions(cloud)
    after = np.tile(before, (_COPIES, 1))
    after[:, own] = coordinates.to_positions(_with_masses(posterior, points, orbits, shares))[
        :, own
    ]
    # The others' osculating elements hold the pull, however little the data show it.
    pulled = summit.departures(after)[0] - np.tile(summit.departures(before)[0], (_COPIES, 1))
    after -= np.nan_to_num(pulled) @ summit.axes
    (old_prior, old_heights), (log_prior, heights) = map(coordinates.evaluate, (before, after))
    is_kept = np.isfinite(log_prior) & (heights > np.tile(old_heights, _COPIES) - _HARMLESS)
    if is_kept.sum() < 2 * len(own):
        return None
    weights = shares.prod(axis=0) * is_kept
    chosen = generator.choice(len(after), len(cloud), p=weights / weights.sum())
    # The mass of a cloud is its usual height times its volume, which these columns now add to.
    widths = np.sqrt(2 * np.pi * np.e) * coordinates.unwrapped(after[chosen])[:, own].std(axis=0)
    gain = log_prior[chosen].mean() - old_prior.mean() + np.log(widths).sum()
    return Mode(mode.point, float(mode.log_mass + gain), coordinates.to_points(after[chosen]))


def _without(
    posterior: Posterior, orbits: list[Orbit], point: Array, generator: np.random.Generator
) -> Mode | None:
    priors = (posterior.prior[one.strength] for one in orbits)
    inside = np.array([one.cumulative(np.array([2 * one.low])) for one in priors])
    start = _with_masses(posterior, point[None], orbits, np.clip(inside, _LIGHTEST, 0.5))
    held = unshared_columns(posterior, orbits)
    for summit in summits_from(posterior, start, generator, 1, held):
        height = summit.misfit.coordinates.evaluate(summit.position[None])[1][0]
        if height > posterior.log_likelihood(point) - 2 * MARGIN:
            return _scattered(summit, orbits, generator)
    return None


def absences(posterior: Posterior, modes: list[Mode], generator: np.random.Generator) -> list[Mode]:
    """Of each companion in turn, together with those that were better left out before it."""
    best, absent, found = max(modes, key=lambda one: one.log_mass), list[Orbit](), list[Mode]()
    for orbit in reversed(posterior.system.orbits):
        if not can_park(posterior, orbit) or len(absent) + 1 == len(posterior.system.orbits):
            continue
        mode = _without(posterior, [*absent, orbit], best.point, generator)
        if mode and np.isfinite(mode.log_mass):
            found.append(mode)
            if mode.log_mass > best.log_mass:
                best, absent = mode, [*absent, orbit]
    return found
