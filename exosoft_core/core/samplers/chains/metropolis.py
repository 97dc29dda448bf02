"""`metropolis`: the paper's sampler, with the widths that sigma tuning found."""

from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.chains.method import Advance, Method, State
from exosoft_core.core.samplers.lanes import walk_with_steps
from exosoft_core.core.samplers.tuning.tuned import widths_for


class Metropolis(Method):
    most_thinning = (512,)

    @cached_property
    def _steps(self) -> Array:
        tuned, generator = self.tuned, np.random.default_rng(0)
        return (tuned.widths or widths_for(tuned.coordinates, tuned.positions, generator)).steps

    @property
    def steps_per_pass(self) -> int:
        return len(self._steps)

    def advance(self, state: State, n_kept: int, thinning: int) -> Advance:
        positions, _, log_likelihood, accepted = walk_with_steps(
            self.tuned.coordinates.posterior,
            self.tuned.coordinates,
            state["position"],
            state["lanes"],
            self._steps,
            n_kept,
            thinning,
        )
        return self._exact(positions, log_likelihood, float(accepted.mean()) / (n_kept * thinning))
