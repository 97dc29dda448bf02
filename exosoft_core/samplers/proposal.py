"""Fits a proposal to the posterior, by turns with moving a population of chains by it.

The chains start where annealing left them. Leaps drain the modes that matter little and fill the
others in their right proportions, and each fit sees more of the posterior than the last.
"""

from dataclasses import dataclass, replace

import numpy as np

from exosoft_core.model.arrays import Array
from exosoft_core.model.kernel.compiled import LANES
from exosoft_core.model.posterior import Posterior
from exosoft_core.samplers.annealing import Annealed
from exosoft_core.samplers.charts import Chart, suitable_charts
from exosoft_core.samplers.lanes import lane_generators, probe_widths
from exosoft_core.samplers.mixture import Mixture, around_clouds

Moves = list[tuple[int, bool]]
"""Rows of (which mixture, whether the move is local)."""

_BLOCKS = 12
_SNAPSHOTS = 8
_HEATING = (0.6, 0.35, 0.2, 0.2, 0.35, 0.6)


@dataclass(frozen=True)
class Proposal:
    """A mixture over all coordinates, and perhaps one for each companion's."""

    chart: Chart
    mixtures: list[Mixture]
    moves: Moves

    def leap(
        self, position: Array, lanes: np.ndarray, n_kept: int, thinning: int, coolness: float = 1.0
    ) -> tuple[Array, ...]:
        """Moves LANES chains in place; see `compiled.Model.leap`."""
        mixtures = [mixture.kernel for mixture in self.mixtures]
        return self.chart.posterior.kernel.leap(
            self.chart.kernel, position, lanes, n_kept, thinning, mixtures, self.moves, coolness
        )


@dataclass(frozen=True)
class _Population:
    positions: Array
    """[snapshot, chain, coordinate], the latest last."""
    log_density: Array
    acceptance: float = 0.0

    @property
    def flat(self) -> Array:
        return self.positions.reshape(-1, self.positions.shape[-1])


def _with_moves(chart: Chart, mixture: Mixture, positions: Array, acceptance: float) -> Proposal:
    """The poorer the fit, the more it is helped by local moves and by leaps of one companion."""
    n_local = 1 if acceptance > 0.25 else 2
    moves: Moves = [(0, False)] * (5 - n_local) + [(0, True)] * n_local
    mixtures = [mixture]
    if len(chart.posterior.system.orbits) > 1 and acceptance < 0.3:
        for block in chart.blocks():
            moves += [(len(mixtures), False), (len(mixtures), False), (len(mixtures), True)]
            mixtures.append(mixture.marginal(block).fitted(positions, 3))
    return Proposal(chart, mixtures, moves)


def _covering(chart: Chart, clouds: Array, most: int) -> Mixture:
    """Components about enough of the annealed chains to reach them all, the likeliest first."""
    every = around_clouds(chart.to_coordinates(clouds), chart.circular)
    near = every.distances(every.centres) < 25 * len(chart.circular)
    chosen: list[int] = []
    for chain in range(len(every)):
        if len(chosen) < most and not near[chosen, chain].any():
            chosen.append(chain)
    chosen += [chain for chain in range(len(every)) if chain not in chosen][
        : max(0, 6 - len(chosen))
    ]
    return every.select(np.array(chosen))


class _Fitter:
    def __init__(self, posterior: Posterior, generator: np.random.Generator, effort: int):
        self.posterior, self.generator, self.effort = posterior, generator, effort
        self.most = 24 * effort

    def move(
        self, proposal: Proposal, start: Array, coolness: float = 1.0, snapshots: int = _SNAPSHOTS
    ) -> _Population:
        parts = [
            proposal.leap(block.copy(), lane_generators(self.generator), snapshots, 1, coolness)
            for block in np.split(start, len(start) // LANES)
        ]
        positions, log_prior, log_likelihood = (
            np.concatenate([part[i] for part in parts], axis=1) for i in range(3)
        )
        acceptance = float(np.mean([part[3][:, 0] for part in parts])) / snapshots
        return _Population(positions, log_prior + coolness * log_likelihood, acceptance)

    def improve(
        self, chart: Chart, mixture: Mixture, population: _Population, coolness: float = 1.0
    ) -> Proposal:
        """Adds components where the posterior most exceeds the mixture, and fits them all."""
        positions = population.flat
        if len(mixture) >= self.most:
            mixture = mixture.select(np.argsort(-mixture.weights)[: self.most - self.effort])
        count = min(self.most - len(mixture), 3 * self.effort)
        excess = population.log_density - mixture.log_density(positions).reshape(
            population.log_density.shape
        )
        # A chain that stays where the mixture is thin is stuck there; one visit may be chance.
        worst = np.argsort(-excess[-3:].min(axis=0))[: 4 * count]
        centres = population.positions[-1, self.generator.choice(worst, count, replace=False)]
        precisions = np.linalg.matrix_transpose(w := mixture.whiteners[mixture.owners(centres)]) @ w
        needed = (2 * probe_widths(chart, centres, np.full(count, coolness))) ** -2.0
        sharper = np.maximum(0, needed - 30 * np.einsum("kii->ki", precisions))
        scatters = np.linalg.inv(2 * precisions + sharper[:, None] * np.eye(positions.shape[1]))
        added = replace(
            mixture, weights=np.ones(count), centres=centres, scatters=(scatters + scatters.mT) / 2
        )
        mixture = mixture.joined(added, 0.1).fitted(positions, 3)
        return _with_moves(chart, _floored(mixture), positions, population.acceptance)

    def misfit(self, proposal: Proposal, population: _Population) -> float:
        """The Kullback-Leibler divergence plus the log evidence, so the same in any chart."""
        return float(
            np.mean(
                population.log_density[-4:].ravel()
                - proposal.mixtures[0].log_density(
                    population.flat[-4 * population.positions.shape[1] :]
                )
            )
        )

    def choose_chart(self, annealed: Annealed) -> tuple[Proposal, _Population]:
        """Moves the population in each chart in turn, and keeps the chart that fits it best."""
        chances = np.exp((annealed.log_masses - annealed.log_masses[0]) / 5)
        chains = self.generator.choice(
            len(chances), _BLOCKS * LANES * self.effort, p=chances / chances.sum()
        )
        points = annealed.clouds[
            chains, self.generator.integers(annealed.clouds.shape[1], size=len(chains))
        ]
        seen = annealed.clouds[chains, -_SNAPSHOTS * 3 :: 3].reshape(-1, points.shape[1])
        proposals = []
        for chart in suitable_charts(self.posterior, points):
            positions = chart.to_coordinates(seen)
            mixture = _covering(chart, annealed.clouds, self.most).fitted(positions, 3)
            proposals.append(_with_moves(chart, _floored(mixture), positions, 0.0))
        for _ in range(4):
            results = []
            for proposal in proposals:
                chart = proposal.chart
                population = self.move(proposal, chart.to_coordinates(points))
                points = chart.to_points(population.positions[-1])
                results.append(
                    (
                        self.misfit(proposal, population),
                        self.improve(chart, proposal.mixtures[0], population),
                        population,
                    )
                )
            proposals = [proposal for _, proposal, _ in results]
        return min(results, key=lambda result: result[0])[1:]

    def temper(self, proposal: Proposal, population: _Population) -> tuple[Proposal, _Population]:
        """Heats and cools a copy, to find what lies beyond the modes and tails seen so far."""
        heated, hot = proposal, population
        for coolness in _HEATING:
            for _ in range(2):
                hot = self.move(heated, hot.positions[-1], coolness)
                heated = self.improve(proposal.chart, heated.mixtures[0], hot, coolness)
        start = np.where(
            np.arange(hot.positions.shape[1])[:, None] % 2,
            hot.positions[-1],
            population.positions[-1],
        )
        both = proposal.mixtures[0].joined(heated.mixtures[0], 0.3)
        proposal = _with_moves(proposal.chart, both, population.flat, 0.0)
        population = self.move(proposal, start)
        return self.improve(proposal.chart, both.fitted(population.flat, 2), population), population

    def refine(self, proposal: Proposal, population: _Population) -> tuple[Proposal, _Population]:
        """Until the fit has stopped improving and the population has stopped drifting."""
        misfits = []
        for _ in range(16 + 8 * self.effort):
            population = self.move(proposal, population.positions[-1])
            misfits.append(self.misfit(proposal, population))
            if (
                len(misfits) > 3
                and abs(misfits[-4] - misfits[-1]) < 0.1
                and population.acceptance > 0.5 / len(misfits) ** 0.5
            ):
                break
            proposal = self.improve(proposal.chart, proposal.mixtures[0], population)
        return proposal, population


def _floored(mixture: Mixture) -> Mixture:
    """Rare modes are proposed more often than they deserve, so that chains can enter and leave."""
    return replace(mixture, weights=mixture.weights / mixture.weights.sum() + 0.05 / len(mixture))


def fit_proposal(
    posterior: Posterior, annealed: Annealed, generator: np.random.Generator, effort: int
) -> tuple[Proposal, Array]:
    """The frozen proposal, and positions in its chart that are distributed as the posterior."""
    fitter = _Fitter(posterior, generator, effort)
    proposal, population = fitter.refine(*fitter.choose_chart(annealed))
    if effort > 1:
        proposal, population = fitter.refine(*fitter.temper(proposal, population))
    population = fitter.move(proposal, population.positions[-1], snapshots=3 * _SNAPSHOTS)
    mixture = _floored(proposal.mixtures[0].fitted(population.flat, 4))
    return _with_moves(
        proposal.chart, mixture, population.flat, population.acceptance
    ), population.positions[-1]
