"""A quicker model, where a fast inner orbit sets the step but hardly feels the others.

That orbit is left undisturbed, so the rest can take long steps. Every draw is then put to the true
model, and the posterior stays exact; see chains/independence.py.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.dynamics.steps import ladder_days, n_body_of

_LEAST_SAVING, _LARGEST_ERROR = 2.5, 0.8
"""The factor in the step that is worth it, and the scatter in ln likelihood that is bearable."""
_OF_THE_STEP = 0.5
"""The error that its step may add, over that of leaving the orbit undisturbed."""
_RUNGS = (3, 4, 5, 7, 9)


class StandIn(NamedTuple):
    n_apart: int
    step_days: float
    bias: Array
    """By which it falls short in each measured value."""

    def of(self, posterior: Posterior) -> Posterior:
        source = replace(n_body_of(posterior), step_days=self.step_days, n_apart=self.n_apart)
        return posterior.imitated(source, self.bias)


def _scatter(differences: Array) -> float:
    low, high = np.quantile(np.nan_to_num(differences, nan=0.0, posinf=99, neginf=-99), [0.1, 0.9])
    return float(high - low) / 2.56


def find_stand_in(posterior: Posterior, points: Array) -> StandIn | None:
    """The quickest that is good enough about these draws, if there is one."""
    system, points = posterior.system, points[:: len(points) // LANES or 1][:LANES]
    periods, source = posterior.parameters(points), n_body_of(posterior)
    names = sorted(system.companions, key=lambda name: np.median(periods[f"{name}.period"]))
    options = [
        (n_apart, steps)
        for n_apart in reversed(range(1, len(names) - 1))
        if (steps := ladder_days(posterior, points, names[n_apart:])[[*_RUNGS]])[2]
        > _LEAST_SAVING * source.step_days
    ]
    if not options:
        return None
    exact, heights = posterior.predict(points), posterior.evaluate(points)[1]
    for n_apart, steps in options:
        found = []
        for days in steps.tolist():
            rough = posterior.predict(points, replace(source, step_days=days, n_apart=n_apart))
            bias = np.median(np.nan_to_num(exact - rough)[:, system.linear.present], axis=0)
            one = StandIn(n_apart, days, bias)
            found.append((one, one.of(posterior).evaluate(points)[1]))
        finest = found[-1][1]
        if (least := _scatter(finest - heights)) < _LARGEST_ERROR:
            bearable = _OF_THE_STEP * max(least, _LARGEST_ERROR / 4)
            return next(one for one, own in found if _scatter(own - finest) < bearable)
    return None
