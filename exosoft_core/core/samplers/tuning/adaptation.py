"""Fits a proposal to the posterior, by turns with moving a population of chains by it.

The chains start where annealing left them. Independence proposals drain the modes that matter
little and fill the others in their right proportions, and each fit sees more than the last.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.coordinates.choice import suitable_coordinates
from exosoft_core.core.samplers.coordinates.normalising import normalised
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.tuning.gaps import GapSearch
from exosoft_core.core.samplers.tuning.mixture import Mixture, around_clouds
from exosoft_core.core.samplers.tuning.population import SNAPSHOTS, Population, move
from exosoft_core.core.samplers.tuning.proposal import Proposal

_BLOCKS = 12
_COMPONENTS = 20
_SMALL_GAP = 4.5
_CLOSE_ACCEPTANCE, _CLOSE_GAP = 0.6, 2.0
_WORTH_A_LOOK = 12.0
"""How far below the best, in the log, an annealed chain's mass may be."""
_HEATING = (0.6, 0.35, 0.2, 0.2, 0.35, 0.6)


class Earlier(NamedTuple):
    """What a replica's last attempt leaves to its next."""

    proposal: Proposal
    points: Array


class _Adapter:
    def __init__(
        self, posterior: Posterior, annealed: Annealed, generator: np.random.Generator, effort: int
    ):
        self.posterior, self.annealed, self.generator, self.effort = (
            posterior,
            annealed,
            generator,
            effort,
        )
        leads = annealed.best_points[annealed.log_masses > annealed.log_masses[0] - _WORTH_A_LOOK]
        self.gap_search = GapSearch(generator, effort, leads)

    def improve(self, proposal: Proposal, population: Population) -> Proposal:
        """Adds components where the gap search finds gaps, and fits them all."""
        ragged = self.gap_search.gap > _SMALL_GAP
        added, explored = self.gap_search.report(
            proposal, population, (6 if ragged else 2) * self.effort
        )
        positions, mixture = np.concatenate([population.flat, explored]), proposal.mixtures[0]
        most = max(len(mixture), _COMPONENTS * (self.effort + 3 * ragged))
        mixture = mixture.pruned(positions[::3], most - len(added)).joined(added, 0.05)
        return Proposal.around(
            proposal.coordinates, mixture.fitted(positions, 3), positions, population.acceptance
        )

    def is_close(self, population: Population) -> bool:
        """Whether the proposal that made the last moves fits so well that no other is needed."""
        return population.acceptance > _CLOSE_ACCEPTANCE and self.gap_search.gap < _CLOSE_GAP

    def _covering(self, coordinates: Coordinates) -> Mixture:
        """Components about enough of the annealed chains to reach them all, the likeliest first."""
        every = around_clouds(coordinates.to_positions(self.annealed.clouds), coordinates.circular)
        distinct = every.distinct(2 * _COMPONENTS * self.effort, 25.0)
        return (
            distinct.joined(every.select(np.arange(len(every))[1:6]), 0.5)
            if len(every) > 1
            else every
        )

    def choose_coordinates(self, earlier: Earlier | None) -> tuple[Proposal, Population]:
        """Moves the population in each coordinate system, and keeps the one that fits best."""
        masses, count = self.annealed.log_masses, _BLOCKS * LANES * self.effort
        chances = np.exp((masses - masses[0]) / 5)
        seen = self.annealed.clouds[
            self.generator.choice(len(masses), count, p=chances / chances.sum()), ::3
        ]
        proposals = []
        if earlier is not None:
            seen[::2] = self.generator.choice(earlier.points, seen[::2].shape[:2])
            coordinates = earlier.proposal.coordinates
            mixture = earlier.proposal.mixtures[0].joined(self._covering(coordinates), 0.3)
            proposals.append(replace(earlier.proposal, mixtures=[mixture]))
        points = seen[np.arange(count), self.generator.integers(seen.shape[1], size=count)]
        candidates = normalised(suitable_coordinates(self.posterior, points), points)
        proposals += [
            Proposal(coordinates, [self._covering(coordinates)], []) for coordinates in candidates
        ]
        for index, proposal in enumerate(proposals):
            positions = proposal.coordinates.to_positions(seen.reshape(-1, points.shape[1]))
            proposals[index] = Proposal.around(
                proposal.coordinates, proposal.mixtures[0].fitted(positions, 3), positions, 0.0
            )
        for margin in (
            np.inf,
            1.5,
            0.7,
            0.0,
        ):  # a coordinate system that is clearly behind drops out early
            results = []
            for proposal in proposals:
                population = move(
                    proposal, proposal.coordinates.to_positions(points), self.generator
                )
                points = proposal.coordinates.to_points(population.positions[-1])
                results.append((self.improve(proposal, population), population))
                if self.is_close(population):
                    return results[-1]
            best = min(results, key=lambda pair: pair[1].misfit)
            proposals = [one for one, moved in results if moved.misfit <= best[1].misfit + margin]
        return best

    def temper(self, proposal: Proposal, population: Population) -> tuple[Proposal, Population]:
        """Heats and cools a copy, to find what lies beyond the modes and tails seen so far."""
        heated, hot = proposal, population
        for coolness in np.repeat(_HEATING, 2):
            hot = move(heated, hot.positions[-1], self.generator, coolness=coolness)
            mixture = heated.mixtures[0].fitted(hot.flat, 3)
            heated = Proposal.around(proposal.coordinates, mixture, hot.flat, 0.0)
        start = population.positions[-1].copy()
        start[::2] = hot.positions[-1, ::2]
        both = proposal.mixtures[0].joined(heated.mixtures[0], 0.3)
        population = move(
            Proposal.around(proposal.coordinates, both, population.flat, 0.0), start, self.generator
        )
        both = both.pruned(population.flat[::3], len(proposal.mixtures[0]) + _COMPONENTS)
        return Proposal.around(
            proposal.coordinates, both, population.flat, population.acceptance
        ), population

    def refine(self, proposal: Proposal, population: Population) -> tuple[Proposal, Population]:
        """Until the fit has stopped improving and the gap search finds no large gaps."""
        misfits, gaps = [], []
        for rounds in range(1, 30):
            population = move(proposal, population.positions[-1], self.generator)
            proposal = self.improve(proposal, population)
            misfits.append(population.misfit)
            gaps.append(self.gap_search.gap)
            steady = rounds > 2 and abs(misfits[-3] - misfits[-1]) < 0.1
            if steady and max(gaps[-2:]) < _SMALL_GAP + rounds / 8:
                break
        return proposal, population


def _defended(proposal: Proposal, population: Population) -> Proposal:
    """With one wide component, so that a chain which strays far down a tail soon comes back."""
    coordinates, (joint, *blocks) = proposal.coordinates, proposal.mixtures
    whole = around_clouds(
        coordinates.unwrapped(population.flat)[None],
        np.zeros_like(coordinates.circular),
        padding=0.0,
    )
    wide = replace(whole, circular=coordinates.circular, scatters=2 * whole.scatters)
    return replace(proposal, mixtures=[joint.joined(wide, 0.03), *blocks])


def fit_proposal(
    posterior: Posterior,
    annealed: Annealed,
    generator: np.random.Generator,
    effort: int,
    earlier: Earlier | None,
) -> tuple[Proposal, Array]:
    """The frozen proposal, and positions that are distributed as the posterior."""
    adapter = _Adapter(posterior, annealed, generator, effort)
    proposal, population = adapter.choose_coordinates(earlier)
    if earlier is not None:
        proposal, population = adapter.temper(proposal, population)
    elif adapter.is_close(population):  # Once more, since the gap search moves on in each round.
        population = move(proposal, population.positions[-1], generator)
        proposal = adapter.improve(proposal, population)
        if adapter.is_close(population):
            return _defended(proposal, population), population.positions[-1]
    proposal, population = adapter.refine(proposal, population)
    population = move(proposal, population.positions[-1], generator, snapshots=3 * SNAPSHOTS)
    return _defended(adapter.improve(proposal, population), population), population.positions[-1]
