"""The proposal of `auto`: fitted mixtures, and the order in which their moves are made."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.coordinates.system import ANY_ORBIT, Coordinates
from exosoft_core.core.samplers.tuning.mixture import Mixture

_JOINT_MOVES = 5


class Move(NamedTuple):
    """As in the kernel's interface.h."""

    mixture: int
    local: bool
    moving: int = ANY_ORBIT


@dataclass(frozen=True)
class Proposal:
    """A mixture over all coordinates, and perhaps one for each companion's."""

    coordinates: Coordinates
    mixtures: list[Mixture]
    moves: list[Move]
    """One pass."""
    factors: tuple[int, ...] = ()
    """Mixtures whose product covers all the coordinates, if that fits better than the first."""

    @classmethod
    def around(
        cls, coordinates: Coordinates, mixture: Mixture, positions: Array, acceptance: float
    ) -> "Proposal":
        """The poorer the fit, the more it leans on local moves and on those of one companion."""
        n_local = 1 if acceptance > 0.25 else 2
        moves = [Move(0, False)] * (_JOINT_MOVES - n_local) + [Move(0, True)] * n_local
        mixtures = [mixture.floored()]
        if len(coordinates.posterior.system.orbits) > 1 and acceptance < 0.3:
            for block in coordinates.blocks():
                moves += [Move(len(mixtures), local) for local in (False, False, True)]
                mixtures.append(mixture.marginal(block).fitted(positions, 3).floored())
        return cls(coordinates, mixtures, moves)

    def advance(
        self,
        position: Array,
        lanes: NDArray[np.uint64],
        n_kept: int,
        thinning: int,
        coolness: float = 1.0,
        greed: float = 0.0,
    ) -> tuple[Array, Array, Array, Array]:
        """Moves LANES chains in place; see independence.h. `coolness` is 1 / temperature."""
        mixtures = [mixture.kernel for mixture in self.mixtures]
        first = self.moves[0]
        moves = [first, *[first._replace(local=True)] * 4] if greed else self.moves
        return self.coordinates.posterior.kernel.run_proposal(
            self.coordinates.kernel,
            position,
            lanes,
            n_kept,
            thinning,
            mixtures,
            moves,
            coolness,
            greed,
        )
