"""`emcee`: one ensemble for each replica, given the batched posterior."""

from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.chains.method import Advance, Method, State


class Ensemble(Method):
    most_thinning = (1024,)

    @cached_property
    def _population(self) -> Array:
        return self.tuned.coordinates.unwrapped(self.tuned.positions)

    @cached_property
    def _middle(self) -> Array:
        return self._population.mean(axis=0)

    def _log_prob(self, positions: Array) -> Array:
        # emcee knows no circles, so each is cut open opposite the posterior.
        beyond = (np.abs(positions - self._middle) * self.tuned.coordinates.circular > 0.5).any(
            axis=1
        )
        return np.where(beyond, -np.inf, np.add(*self.tuned.coordinates.evaluate(positions)))

    def start(self, generator: np.random.Generator) -> State:
        circular, size = self.tuned.coordinates.circular, len(self._middle)
        position = self._population[: 2 * LANES * (1 + size // 32)]
        legacy = np.random.RandomState(generator.integers(2**32, size=8))
        return {
            "position": position - circular * np.rint(position - self._middle),
            **_pack(legacy.get_state()),
        }

    def advance(self, state: State, n_kept: int, thinning: int) -> Advance:
        import emcee  # which imports SciPy: half a second that other methods need not pay

        moves = [
            (emcee.moves.StretchMove(), 0.3),
            (emcee.moves.DEMove(), 0.6),
            (emcee.moves.DEMove(gamma0=1.0), 0.1),  # whole differences hop between modes
        ]
        walkers, size = state["position"].shape
        sampler = emcee.EnsembleSampler(walkers, size, self._log_prob, moves=moves, vectorize=True)
        place, has_spare, spare = state["cursor"]
        generator = "MT19937", state["words"], int(place), int(has_spare), float(spare)
        start = emcee.State(state["position"], random_state=generator)
        last = sampler.run_mcmc(start, n_kept, thin_by=thinning, skip_initial_state_check=True)
        state.update(_pack(last.random_state), position=last.coords)
        positions = sampler.get_chain()
        log_likelihood = self.tuned.coordinates.evaluate(positions.reshape(-1, size))[1]
        return Advance(
            positions,
            log_likelihood.reshape(n_kept, walkers),
            float(sampler.acceptance_fraction.mean()),
        )


def _pack(legacy_state: object) -> State:
    assert isinstance(legacy_state, tuple)
    return {"words": legacy_state[1], "cursor": np.array(legacy_state[2:], dtype=float)}
