"""Fits a proposal to the posterior, by turns with moving a population of chains by it.

The chains start where annealing left them. Leaps drain the modes that matter little and fill the
others in their right proportions, and each fit sees more of the posterior than the last. Scouts,
which are drawn to where the proposal is too thin, show where it needs another component.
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
from exosoft_core.samplers.proposal import Proposal

_BLOCKS = 12
_SCOUT_BLOCKS = 2
_SNAPSHOTS = 8
_COMPONENTS = 32
_GREED = 1.0
_HEATING = (0.6, 0.35, 0.2, 0.2, 0.35, 0.6)


@dataclass(frozen=True)
class _Population:
    positions: Array
    """[snapshot, chain, coordinate], the latest last."""
    log_density: Array
    excess: Array
    """The log of the posterior over the mixture that moved the chains."""
    acceptance: float

    @property
    def flat(self) -> Array:
        return self.positions.reshape(-1, self.positions.shape[-1])

    @property
    def misfit(self) -> float:
        """The Kullback-Leibler divergence plus the log evidence, so the same in any chart."""
        return float(self.excess[-4:].mean())


def _covering(chart: Chart, clouds: Array, most: int) -> Mixture:
    """Components about enough of the annealed chains to reach them all, the likeliest first."""
    every = around_clouds(chart.to_coordinates(clouds), chart.circular)
    near = every.distances(every.centres) < 25 * len(chart.circular)
    chosen: list[int] = []
    for chain in range(len(every)):
        if len(chosen) < most and not near[chosen, chain].any():
            chosen.append(chain)
    spare = [chain for chain in range(len(every)) if chain not in chosen]
    return every.select(np.array(chosen + spare[: max(0, 6 - len(chosen))]))


def _components_at(chart: Chart, mixture: Mixture, centres: Array, coolness: float) -> Mixture:
    """Shaped like the nearest component, but thinner wherever the posterior is."""
    whiteners = mixture.whiteners[mixture.owners(centres)]
    precisions = whiteners.mT @ whiteners
    needed = (2 * probe_widths(chart, centres, np.full(len(centres), coolness))) ** -2.0
    sharper = np.maximum(0, needed - 30 * np.einsum("kii->ki", precisions))
    rows = np.concatenate(
        [np.sqrt(2) * whiteners, np.sqrt(sharper)[:, None] * np.eye(centres.shape[1])], axis=1
    )
    factors = np.linalg.inv(np.linalg.qr(rows, mode="r"))
    return replace(
        mixture, weights=np.ones(len(centres)), centres=centres, scatters=factors @ factors.mT
    )


@dataclass
class _Adapter:
    posterior: Posterior
    generator: np.random.Generator
    effort: int

    def move(
        self,
        proposal: Proposal,
        start: Array,
        coolness: float = 1.0,
        greed: float = 0.0,
        snapshots: int = _SNAPSHOTS,
    ) -> _Population:
        parts = [
            proposal.leap(
                block.copy(), lane_generators(self.generator), snapshots, 1, coolness, greed
            )
            for block in np.split(start, len(start) // LANES)
        ]
        positions, log_prior, log_likelihood = (
            np.concatenate([part[i] for part in parts], axis=1) for i in range(3)
        )
        density = log_prior + coolness * log_likelihood
        proposed = proposal.mixtures[0].log_density(positions.reshape(density.size, -1))
        acceptance = float(np.mean([part[3][:, 0] for part in parts])) / snapshots
        return _Population(
            positions, density, density - proposed.reshape(density.shape), acceptance
        )

    def scout(
        self, proposal: Proposal, population: _Population, coolness: float
    ) -> tuple[Array, Array]:
        """Where scouts went, and their last places by falling excess."""
        chains = np.argsort(-population.excess[-1])[: _SCOUT_BLOCKS * LANES * self.effort]
        scouts = self.move(proposal, population.positions[-1, chains], coolness, _GREED)
        # No chain would ever be found where the posterior is lower still.
        relevant = scouts.log_density > population.log_density[-1].min() - 4
        order = np.argsort(-np.where(relevant[-1], scouts.excess[-1], -np.inf))
        return scouts.positions[relevant], scouts.positions[-1, order]

    def improve(
        self, proposal: Proposal, population: _Population, coolness: float = 1.0
    ) -> Proposal:
        """Adds components where the posterior most exceeds the mixture, and fits them all."""
        chart, mixture, most = proposal.chart, proposal.mixtures[0], _COMPONENTS * self.effort
        if len(mixture) >= most:
            mixture = mixture.select(np.argsort(-mixture.weights)[: most - self.effort])
        count = min(most - len(mixture), 3 * self.effort)
        scouted, worst = self.scout(proposal, population, coolness)
        centres = worst[self.generator.choice(8 * count, count, replace=False)]
        positions = np.concatenate([population.flat, scouted])
        mixture = mixture.joined(_components_at(chart, mixture, centres, coolness), 0.1)
        return Proposal.around(
            chart, mixture.fitted(positions, 3), positions, population.acceptance
        )

    def choose_chart(self, annealed: Annealed) -> tuple[Proposal, _Population]:
        """Moves the population in each chart in turn, and keeps the chart that fits it best."""
        chances = np.exp((annealed.log_masses - annealed.log_masses[0]) / 5)
        count = _BLOCKS * LANES * self.effort
        clouds = annealed.clouds[
            self.generator.choice(len(chances), count, p=chances / chances.sum())
        ]
        points = clouds[np.arange(count), self.generator.integers(clouds.shape[1], size=count)]
        proposals = []
        for chart in suitable_charts(self.posterior, points):
            positions = chart.to_coordinates(clouds[:, ::3].reshape(-1, points.shape[1]))
            mixture = _covering(chart, annealed.clouds, _COMPONENTS * self.effort).fitted(
                positions, 3
            )
            proposals.append(Proposal.around(chart, mixture, positions, 0.0))
        for _ in range(4):
            populations = []
            for index, proposal in enumerate(proposals):
                populations.append(self.move(proposal, proposal.chart.to_coordinates(points)))
                points = proposal.chart.to_points(populations[-1].positions[-1])
                proposals[index] = self.improve(proposal, populations[-1])
        return min(zip(proposals, populations, strict=True), key=lambda pair: pair[1].misfit)

    def temper(self, proposal: Proposal, population: _Population) -> tuple[Proposal, _Population]:
        """Heats and cools a copy, to find what lies beyond the modes and tails seen so far."""
        heated, hot = proposal, population
        for coolness in np.repeat(_HEATING, 2):
            hot = self.move(heated, hot.positions[-1], coolness)
            heated = self.improve(heated, hot, coolness)
        start = population.positions[-1].copy()
        start[::2] = hot.positions[-1, ::2]
        both = proposal.mixtures[0].joined(heated.mixtures[0], 0.3)
        population = self.move(Proposal.around(proposal.chart, both, population.flat, 0.0), start)
        both = both.fitted(population.flat, 2)
        return Proposal.around(
            proposal.chart, both, population.flat, population.acceptance
        ), population

    def refine(self, proposal: Proposal, population: _Population) -> tuple[Proposal, _Population]:
        """Until the fit has stopped improving and the population has stopped drifting."""
        misfits = []
        for rounds in range(1, 16 + 8 * self.effort):
            population = self.move(proposal, population.positions[-1])
            misfits.append(population.misfit)
            steady = rounds > 3 and abs(misfits[-4] - misfits[-1]) < 0.1
            if steady and population.acceptance > 1 / np.sqrt(rounds) - 0.1:
                break
            proposal = self.improve(proposal, population)
        return proposal, population


def fit_proposal(
    posterior: Posterior, annealed: Annealed, generator: np.random.Generator, effort: int
) -> tuple[Proposal, Array]:
    """The frozen proposal, and positions in its chart that are distributed as the posterior."""
    adapter = _Adapter(posterior, generator, effort)
    proposal, population = adapter.refine(*adapter.choose_chart(annealed))
    if effort > 1:
        proposal, population = adapter.refine(*adapter.temper(proposal, population))
    population = adapter.move(proposal, population.positions[-1], snapshots=3 * _SNAPSHOTS)
    scouted = [adapter.scout(proposal, population, 1.0)[0] for _ in range(2)]
    positions = np.concatenate([population.flat, *scouted])
    mixture = proposal.mixtures[0].fitted(positions, 4)
    return Proposal.around(
        proposal.chart, mixture, positions, population.acceptance
    ), population.positions[-1]
