"""What the sampling loop asks of a Markov chain method."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.lanes import lane_generators
from exosoft_core.core.samplers.tuning.tuned import Tuned

State = dict[str, NDArray[Any]]
"""All that is needed to carry on, the random generator included."""


class Advance(NamedTuple):
    positions: Array
    """[kept, chain, coordinate]"""
    log_likelihood: Array
    acceptance: float


class Method(ABC):
    """One replica's chains. Unless it `frees_stuck_chains`, nothing adapts while they run."""

    most_thinning: ClassVar[tuple[int, ...]]
    """For each attempt, the passes between kept draws at which it is given up."""

    def __init__(self, tuned: Tuned):
        self.tuned = tuned

    @property
    def steps_per_pass(self) -> int:
        """How many proposals a chain gets in one pass."""
        return 1

    def start(self, generator: np.random.Generator) -> State:
        return {
            "position": self.tuned.positions[:LANES].copy(),
            "lanes": lane_generators(generator),
        }

    @property
    def mixes_slowly(self) -> bool:
        """Whether it is known beforehand that its draws must be thinned."""
        return False

    @property
    def frees_stuck_chains(self) -> bool:
        """Whether it mends its own proposal as it runs, so that a longer run is their cure."""
        return False

    def mended(self, points: Array, log_likelihood: Array) -> Tuned:
        """What to go on with, after a round of these draws has mixed too slowly to be kept."""
        return self.tuned

    def reinforced(self, points: Array, generator: np.random.Generator) -> Tuned:
        """With any moves that are worth their cost only after the first such round."""
        return self.tuned

    def _exact(self, positions: Array, log_likelihood: Array, acceptance: float) -> Advance:
        """The kernel's chains may move in single precision. What is stored is in double."""
        if (coordinates := self.tuned.coordinates).rough:
            flat = positions.reshape(log_likelihood.size, -1)
            log_likelihood = coordinates.evaluate(flat)[1].reshape(log_likelihood.shape)
        return Advance(positions, log_likelihood, acceptance)

    @abstractmethod
    def advance(self, state: State, n_kept: int, thinning: int) -> Advance:
        """Makes `n_kept` times `thinning` passes, and updates `state` in place."""
