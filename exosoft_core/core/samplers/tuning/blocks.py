"""A proposal made of mixtures over blocks of coordinates, which are nearly independent."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.annealing.newton import summits
from exosoft_core.core.samplers.coordinates.labels import columns_of
from exosoft_core.core.samplers.coordinates.system import ANY_ORBIT, NO_ORBIT, Coordinates
from exosoft_core.core.samplers.tuning.gaps import GapSearch
from exosoft_core.core.samplers.tuning.mixture import Mixture, around_clouds, log_product
from exosoft_core.core.samplers.tuning.population import Population, move
from exosoft_core.core.samplers.tuning.proposal import Move, Proposal
from exosoft_core.core.samplers.tuning.roaming import Roaming

_COMPONENTS, _NEW, _REMEMBERED_ROUNDS = 10, 6, 3
_STRONG_CORRELATION = 0.6
_FEW_COORDINATES = 16
"""So many can also be fitted closely by one mixture."""


class Group(NamedTuple):
    columns: list[int]
    moving: int


def correlated_groups(coordinates: Coordinates, points: Array, orbits: list[int]) -> list[Group]:
    """The coordinates of each of these orbits, and of no orbit; joined where they vary together."""
    posterior = coordinates.posterior
    own = [columns_of(posterior, orbit) for orbit in posterior.system.orbits]
    rest = [i for i in range(len(posterior.names)) if not any(i in block for block in own)]
    groups = [*(Group(sorted(own[k]), 1 << k) for k in orbits), Group(rest, NO_ORBIT)]
    groups = [group for group in groups if group.columns]
    offsets = coordinates.unwrapped(coordinates.to_positions(points))
    offsets -= offsets.mean(axis=0)
    while len(groups) > 1:
        bases = [np.linalg.qr(offsets[:, group.columns])[0] for group in groups]
        pairs = list(combinations(range(len(groups)), 2))
        canonical = [np.linalg.norm(bases[i].T @ bases[j], 2) for i, j in pairs]
        if max(canonical) < _STRONG_CORRELATION:
            break
        i, j = pairs[int(np.argmax(canonical))]
        later, first = groups.pop(j), groups[i]
        groups[i] = Group(sorted(first.columns + later.columns), first.moving | later.moving)
    return groups


@dataclass
class _Block:
    mixture: Mixture
    moving: int
    gap_search: GapSearch
    _calm_rounds: int = 0

    @property
    def ragged(self) -> bool:
        """In more dimensions a greedy chain finds larger gaps in any fit."""
        return self.gap_search.gap > 3.5 + len(self.mixture.columns) / 8

    def refit(self, coordinates: Coordinates, positions: Array, others: Array) -> None:
        """To these positions, and to the gaps that show when all else is held as in `others`."""
        mixture, search = self.mixture, self.gap_search
        if self._calm_rounds > 1:
            self.mixture = mixture.fitted(positions, 2, keep=True)
            return
        held, proposal = np.tile(others, (512, 1)), mixture.floored()
        held[:, mixture.columns] = positions[-len(held) :, mixture.columns]
        density = np.add(*coordinates.evaluate(held, self.moving))
        # With the others held, what only they made likely has fallen out of reach.
        usual = np.resize(
            np.flatnonzero(density > np.median(density) - len(mixture.columns) - 10), len(held)
        )
        held, density = held[usual][None], density[usual][None]
        population = Population(held, density, density - proposal.log_density(held[0]), 0.0, 1.0)
        added, explored = search.report(
            Proposal(coordinates, [proposal], [Move(0, False, self.moving)]),
            population,
            (_NEW if self.ragged else 2) * search.effort,
        )
        self._calm_rounds = 0 if self.ragged else self._calm_rounds + 1
        covered = np.concatenate([positions, explored])
        most = _COMPONENTS * search.effort * (1 + 2 * self.ragged)
        self.mixture = mixture.pruned(covered[::3], most).joined(added, 0.05).fitted(covered, 3)


class Blocks:
    """Mixtures over all that is firm, over each group of it, and over each roaming orbit."""

    def __init__(
        self,
        coordinates: Coordinates,
        clouds: Array,
        summit: Array,
        groups: list[Group],
        roaming: list[Roaming],
        generator: np.random.Generator,
        effort: int,
    ):
        """`clouds` are points about each summit that matters, of which `summit` is one."""
        self.coordinates, self.roaming, self.generator = coordinates, roaming, generator
        positions, self._summit = coordinates.to_positions(clouds), coordinates.to_positions(summit)
        self._seen = [positions.reshape(-1, positions.shape[2])]
        joint = around_clouds(positions, coordinates.circular).fitted(self._seen[0], 1)

        def block(columns: list[int], moving: int) -> _Block:
            search = GapSearch(generator, effort, clouds[:0, 0], thoroughness=1, moving=moving)
            return _Block(joint.marginal(columns).distinct(_COMPONENTS, 1.0), moving, search)

        firm = sorted(column for group in groups for column in group.columns)
        self._firm = [block(firm, ANY_ORBIT)] if firm else []
        self._parts = [block(*group) for group in groups] if len(groups) > 1 else []
        self._searched = self._firm + self._parts * (len(firm) > _FEW_COORDINATES)
        self._whole, self._acceptance = joint if roaming else None, 0.0
        """Only where some orbit roams is the whole more than what is firm."""

    @property
    def ragged(self) -> bool:
        return any(one.ragged for one in self._searched)

    def _offered(self, positions: Array) -> Array:
        factors = [*(one.mixture for one in self._firm), *(one.proposal for one in self.roaming)]
        product = log_product(factors, positions)
        return np.logaddexp(product, self._whole.log_density(positions)) if self._whole else product

    def _with_strays(self, whole: Mixture, population: Population) -> Mixture:
        """With components where a roaming orbit and the firm ones can only move together."""
        last = population.positions[-1]
        excess = population.log_density[-1] - self._offered(last)
        worst = np.argsort(-excess)[:_NEW]
        with np.errstate(all="ignore"):
            found = summits(
                self.coordinates.unlabelled, last[worst[excess[worst] > np.median(excess) + 4]]
            )
        if not (found := [one for one in found if np.isfinite(one.log_mass)]):
            return whole
        centres = np.array([one.position for one in found])
        scatters = np.array([one.covariance for one in found])
        added = replace(whole, weights=np.ones(len(found)), centres=centres, scatters=scatters)
        return whole.joined(added, 0.05)

    def _refit(self, population: Population) -> None:
        self._seen = [*self._seen, population.flat][-_REMEMBERED_ROUNDS:]
        positions, self._acceptance = np.concatenate(self._seen), population.acceptance
        coordinates = self.coordinates.unlabelled if self.roaming else self.coordinates
        for block in self._searched:
            block.refit(coordinates, positions, self._summit)
        for part in self._parts if len(self._searched) == 1 else ():
            marginal = self._firm[0].mixture.marginal(part.mixture.columns.tolist())
            part.mixture = marginal.fitted(population.flat, 2, keep=True)
        if self._whole:
            self._whole = self._with_strays(self._whole, population).fitted(positions, 2, keep=True)

    def proposal(self) -> Proposal:
        """The poorer the fit of the whole, the more is left to the parts."""
        plan = [(self._whole.floored(0.2), ANY_ORBIT, 2, 1)] if self._whole else []
        plan += [(one.mixture.floored(), one.moving, 3, 1) for one in self._firm]
        plan += [(one.proposal, one.moving, 6, 1) for one in self.roaming]
        factors = tuple(range(1, len(plan)))
        if self._acceptance < 0.3:
            for part in self._parts:
                plan.append(
                    (part.mixture.floored(), part.moving, 1 + len(part.mixture.columns) // 4, 1)
                )
        moves = [
            Move(index, local, moving)
            for index, (_, moving, n_independent, n_local) in enumerate(plan)
            for local in [False] * n_independent + [True] * n_local
        ]
        return Proposal(self.coordinates, [row[0] for row in plan], moves, factors)

    def advance(self, points: Array) -> tuple[Array, float]:
        """One round of moving the chains and fitting to them. Also gives the misfit."""
        coordinates = self.coordinates
        for one in self.roaming:
            points = coordinates.to_points(one.adapt(coordinates.to_positions(points)))
        population = move(self.proposal(), coordinates.to_positions(points), self.generator)
        latest = population.positions[-4:].reshape(-1, points.shape[1])
        misfit = float(np.mean(population.log_density[-4:].ravel() - self._offered(latest)))
        self._refit(population)
        return coordinates.to_points(population.positions[-1]), misfit
