"""Many chains moved at once by a proposal, while it is still being fitted."""

from dataclasses import dataclass

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.cores import in_parallel
from exosoft_core.core.samplers.lanes import lane_generators
from exosoft_core.core.samplers.tuning.proposal import Proposal

SNAPSHOTS = 8


@dataclass(frozen=True)
class Population:
    positions: Array
    """[snapshot, chain, coordinate], the latest last."""
    log_density: Array
    log_likelihood: Array
    acceptances: Array
    """Of each move of a pass."""

    @property
    def flat(self) -> Array:
        return self.positions.reshape(-1, self.positions.shape[-1])


def move(
    proposal: Proposal,
    start: Array,
    generator: np.random.Generator,
    *,
    coolness: float = 1.0,
    greed: float = 0.0,
    snapshots: int = SNAPSHOTS,
    thinning: int = 1,
) -> Population:
    """Moves a whole number of blocks of chains on from `start`."""
    blocks = [
        (one.copy(), lane_generators(generator)) for one in np.split(start, len(start) // LANES)
    ]
    parts = in_parallel(
        lambda one: proposal.advance(*one, snapshots, thinning, coolness, greed), blocks
    )
    positions, log_prior, log_likelihood = (
        np.concatenate([part[i] for part in parts], axis=1) for i in range(3)
    )
    acceptances = np.mean([part[3] for part in parts], axis=(0, 1)) / (snapshots * thinning)
    return Population(positions, log_prior + coolness * log_likelihood, log_likelihood, acceptances)
