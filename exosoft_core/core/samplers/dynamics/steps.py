"""Chooses the integrator's step, and checks it against half of itself."""

from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.residuals import residuals
from exosoft_core.core.motion.n_body import NBody
from exosoft_core.core.motion.steps import passage_days
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR

NEGLIGIBLE = 0.1
"""An rms change in ln likelihood. It moves the posterior by about so many sigma, at most."""
_MARGIN = 2.0
_LADDER = 4.3 * 2 ** (np.arange(24) / 4)
"""Steps in the fastest passage."""
_HOPELESS, _RUNGS_IF_HOPELESS = 100.0, 7
"""A chi-square for each value that no step could mend, and how far down the ladder that goes."""
_OFF_BEAT = 0.45
"""Beyond a whole number of steps in an orbit. Kicks at the same phases add their errors up."""
_ECCENTRIC_TAIL = 0.9


class Halving(NamedTuple):
    """How the ln likelihoods of some draws change when the step is halved."""

    draws: int
    rms: float
    """In which no change counts for more than 1, as chaos can make a few as large as it likes."""
    largest: float


def n_body_of(posterior: Posterior) -> NBody:
    source = posterior.system.motion
    assert isinstance(source, NBody)
    return source


def ladder_days(
    posterior: Posterior, points: Array, names: list[str], rungs: Array = _LADDER
) -> Array:
    """Steps that give about so many in the fastest passage of these companions, at most points."""
    values = posterior.parameters(points)
    periods = np.array([values[f"{name}.period"] * DAYS_PER_YEAR for name in names])
    passages = passage_days(periods, np.array([values[f"{name}.eccentricity"] for name in names]))
    fastest, inner = (
        np.quantile(passages.min(axis=0), 1 - _ECCENTRIC_TAIL),
        np.median(periods.min(axis=0)),
    )
    return np.asarray(inner / (np.floor(rungs * inner / fastest) + _OFF_BEAT))


def halving(posterior: Posterior, points: Array) -> Halving:
    """A draw that comes apart with one step and not with the other counts as a change of 1."""
    finer = posterior.with_dynamics({"step": n_body_of(posterior).step_days / 2})
    with np.errstate(invalid="ignore"):
        changes = abs(posterior.evaluate(points)[1] - finer.evaluate(points)[1])
    changes = np.nan_to_num(changes, nan=0.0, posinf=1.0)
    rms = np.sqrt(np.mean(np.minimum(changes, 1) ** 2))
    return Halving(len(changes), float(rms), float(changes.max()))


def is_hopeless(posterior: Posterior, points: Array) -> bool:
    """Whether all these miss the data by far. Such residuals magnify any step's error."""
    heights = posterior.evaluate(points)[1]
    if not np.isfinite(heights.max()):
        return False
    best = residuals(posterior, points[heights.argmax()])
    return best.chi2 > _HOPELESS * len(best.residual)


def suitable_step_days(
    posterior: Posterior, points: Array, longest_days: float = np.inf, is_rough: bool = False
) -> float:
    """The longest that is well within NEGLIGIBLE at these points; or else the best."""
    rungs = _LADDER[: _RUNGS_IF_HOPELESS if is_rough else None]
    ladder = ladder_days(posterior, points, posterior.system.companions, rungs)
    found = dict[float, float]()
    for days in dict.fromkeys(ladder[ladder <= max(longest_days, ladder[-1])].tolist()):
        stepped = posterior.with_dynamics({"step": days})
        is_lost = not np.isfinite(stepped.log_likelihood(points[0]))
        found[days] = halving(stepped, points).rms + is_lost
        if found[days] < NEGLIGIBLE / _MARGIN:
            return days
    return min(reversed(found), key=found.__getitem__)


def with_suitable_step(posterior: Posterior, points: Array) -> Posterior:
    """Itself, if the target gives a step or a fit has chosen one."""
    system = posterior.system
    if system.given.at("dynamics", "step") or system.step_days or not len(points):
        return posterior
    return posterior.with_dynamics({"step": suitable_step_days(posterior, points)})
