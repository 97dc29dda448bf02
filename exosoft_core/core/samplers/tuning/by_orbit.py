"""Fits proposals to a posterior of many imaged companions, with a mixture for each orbit.

Each short arc leaves a curved sheet of orbits. A mixture over all of them at once would need a
component for every combination of places on those sheets, and their product needs only the sum.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.coordinates.choice import suitable_coordinates
from exosoft_core.core.samplers.coordinates.normalising import normalised
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.tuning.adaptation import Earlier
from exosoft_core.core.samplers.tuning.mixture import Mixture, around_clouds, log_product
from exosoft_core.core.samplers.tuning.population import move
from exosoft_core.core.samplers.tuning.proposal import Move, Proposal

_FEWEST_IMAGED = 3
_BLOCKS, _COMPONENTS, _NEW = 8, 20, 3
_FEWEST_ROUNDS, _MOST_ROUNDS, _REMEMBERED_ROUNDS = 12, 24, 3
_NEIGHBOURS = 30


def are_many_imaged(posterior: Posterior) -> bool:
    return len(posterior.system.sensitivity.image_epochs) >= _FEWEST_IMAGED


def _around(
    centres: Array, positions: Array, columns: list[int], circular: NDArray[np.bool_]
) -> Mixture:
    """Over these columns, a component on the positions that are nearest to each centre."""
    own, circular = positions[:, columns], circular[columns]
    offsets = own - centres[:, None, columns]
    offsets -= circular * np.rint(offsets)
    distances = np.sum((offsets / (offsets[0].std(axis=0) + 1e-300)) ** 2, axis=2)
    nearest = np.argsort(distances, axis=1)[:, :_NEIGHBOURS]
    return replace(around_clouds(own[nearest], circular), columns=np.array(columns))


class _Product:
    """A mixture over all coordinates, one for each block of them, and what they were fitted to."""

    def __init__(
        self, coordinates: Coordinates, points: Array, generator: np.random.Generator, effort: int
    ):
        self.coordinates, self.generator, self.most = coordinates, generator, _COMPONENTS * effort
        positions = coordinates.to_positions(points)
        blocks = [list(range(positions.shape[1])), *coordinates.blocks()]
        self.mixtures = [
            _around(positions[: self.most // 2], positions, block, coordinates.circular).fitted(
                positions, 3
            )
            for block in blocks
        ]
        self._seen: list[Array] = []
        self._memories: list[list[Array]] = [[] for _ in blocks[1:]]

    def proposal(self) -> Proposal:
        parts = range(1, len(self.mixtures))
        moves = [Move(0, False), Move(0, True)]
        moves += [Move(part, local) for part in parts for local in (False, False, True)]
        mixtures = [one.floored() for one in self.mixtures]
        return Proposal(self.coordinates, mixtures, moves, tuple(parts))

    def _explored(self, mixture: Mixture, start: Array) -> tuple[Array, Array]:
        """Where chains go that are drawn to this mixture's gaps, and the worst of those places."""
        proposal = Proposal(self.coordinates, [mixture.floored()], [Move(0, False)])
        explorers = move(proposal, start, self.generator, greed=1.0, snapshots=4, thinning=3)
        found = explorers.positions[-1]
        excess = explorers.log_density[-1] - log_product(self.mixtures[1:], found)
        return explorers.flat, found[np.argsort(-excess)[: 4 * _NEW : 4]]

    def _refit(self, latest: Array) -> None:
        self._seen = [*self._seen, latest][-_REMEMBERED_ROUNDS:]
        positions, circular = np.concatenate(self._seen), self.coordinates.circular
        excess = np.add(*self.coordinates.evaluate(latest)) - log_product(self.mixtures[1:], latest)
        start = self.generator.permutation(latest[np.argsort(-excess)[: 8 * LANES]])[: 2 * LANES]
        refitted = [self.mixtures[0].fitted(positions, 2)]
        for mixture, memory in zip(self.mixtures[1:], self._memories, strict=True):
            explored, centres = self._explored(mixture, start)
            memory.append(explored[self.generator.permutation(len(explored))[:256]])
            covered = np.concatenate([positions, *memory])
            added = _around(centres, explored, mixture.columns.tolist(), circular)
            kept = mixture.pruned(covered[::4], self.most)
            refitted.append(kept.joined(added, 0.05).fitted(covered, 3))
        self.mixtures = refitted

    def advance(self, points: Array) -> tuple[Array, float]:
        """One round of moving the chains and fitting to them. Also gives the product's misfit."""
        coordinates = self.coordinates
        population = move(self.proposal(), coordinates.to_positions(points), self.generator)
        latest = population.positions[-4:].reshape(-1, points.shape[1])
        excess = population.log_density[-4:].ravel() - log_product(self.mixtures[1:], latest)
        self._refit(latest)
        return coordinates.to_points(population.positions[-1]), float(excess.mean())


def fit_by_orbit(
    posterior: Posterior,
    annealed: Annealed,
    generator: np.random.Generator,
    effort: int,
    earlier: Earlier | None,
) -> tuple[Proposal, Array]:
    """The frozen proposal, and positions that are distributed as the posterior."""
    masses, count = annealed.log_masses, _BLOCKS * LANES * effort
    chances = np.exp((masses - masses[0]) / 5)
    which = generator.choice(len(masses), count, p=chances / chances.sum())
    points = annealed.clouds[which, generator.integers(annealed.clouds.shape[1], size=count)]
    if earlier is not None:
        points[::2] = generator.choice(earlier.points, count // 2)
    candidates = normalised(suitable_coordinates(posterior, points), points)
    rivals, misfits = [_Product(one, points, generator, effort) for one in candidates], []
    for rounds in range(1, _MOST_ROUNDS + 1):
        found = []
        for product in rivals:
            points, misfit = product.advance(points)
            found.append(misfit)
        best = rivals[int(np.argmin(found))]
        rivals = [best] if rounds > 2 else rivals
        misfits.append(min(found))
        if rounds >= _FEWEST_ROUNDS and abs(misfits[-4] - misfits[-1]) < 0.15:
            break
    return best.proposal(), best.coordinates.to_positions(points)
