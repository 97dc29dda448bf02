"""Gives each process of the noise a move of its own, once the chains have proved slow.

Its parameters have long tails: an oscillation is damped, a harmonic takes over, or it fades into
the jitter. A mixture over all the coordinates misses those, but one over a few can follow them.
"""

from dataclasses import replace

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.noise.processes.process import Processes
from exosoft_core.core.samplers.coordinates.system import NO_ORBIT, Coordinates
from exosoft_core.core.samplers.tuning.blocks import COMPONENTS
from exosoft_core.core.samplers.tuning.mixture import Mixture
from exosoft_core.core.samplers.tuning.population import move
from exosoft_core.core.samplers.tuning.proposal import Move, Proposal

_HEATING = (0.5, 0.3, 0.3, 0.5, 0.5)


def _groups(coordinates: Coordinates) -> list[list[int]]:
    """For each process with free parameters, their columns and the jitters'."""
    posterior = coordinates.posterior
    noises = (one for one in posterior.system.noises if isinstance(one, Processes))
    own = (
        [column for column, name in enumerate(posterior.names) if name.startswith(f"{one.name}.")]
        for noise in noises
        for one in noise.latents
    )
    return [sorted({*columns, *coordinates.jitters}) for columns in own if columns]


def _heated(
    coordinates: Coordinates, mixture: Mixture, positions: Array, generator: np.random.Generator
) -> Mixture:
    """Fitted to hot chains, which move only its coordinates."""
    hot = positions[:: len(positions) // LANES][:LANES]
    moves = [Move(0, local, NO_ORBIT) for local in (False, False, True)]
    for coolness in _HEATING:
        wider = replace(mixture.floored(0.3), scatters=2 * mixture.scatters)
        population = move(Proposal(coordinates, [wider], moves), hot, generator, coolness=coolness)
        mixture, hot = mixture.fitted(population.flat, 4), population.positions[-1]
    return mixture


def with_process_moves(
    proposal: Proposal, points: Array, generator: np.random.Generator
) -> Proposal:
    """From draws of the posterior. Half of each new mixture is fitted to the heated posterior."""
    coordinates, mixtures, moves = proposal.coordinates, [*proposal.mixtures], [*proposal.moves]
    for columns in _groups(coordinates):
        positions = coordinates.to_positions(points)
        cold = mixtures[0].marginal(columns).pruned(positions, COMPONENTS).fitted(positions, 2)
        moves.append(Move(len(mixtures), False, NO_ORBIT))
        mixtures.append(
            cold.joined(_heated(coordinates, cold, positions, generator), 0.5).floored()
        )
    return replace(proposal, mixtures=mixtures, moves=moves)
