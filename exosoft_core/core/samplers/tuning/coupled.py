"""Fits a proposal for companions that pull on each other.

The summits that a search finds may be narrow, and hold little of the mass. So a population is first
heated until it spreads no further, and then cooled. After each round the coordinates are bent anew,
and a mixture is fitted with no more components than the draws can pay for. A round lasts until each
chain has made a few independent moves, so a smooth posterior costs little and a ragged one more.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.dynamics.stand_in import find_stand_in
from exosoft_core.core.samplers.dynamics.steps import is_hopeless
from exosoft_core.core.samplers.dynamics.straightening import Straightener, plain_pulled
from exosoft_core.core.samplers.tuning.mixture import Mixture, around_clouds
from exosoft_core.core.samplers.tuning.patches import patched
from exosoft_core.core.samplers.tuning.population import move
from exosoft_core.core.samplers.tuning.proposal import Move, Proposal

_MOVES = [Move(0, local) for local in (False, True, False)]
"""It reads the same backwards, as a stand-in needs."""
_SMOOTH = 0.25
"""The acceptance of independent proposals above which a posterior counts as that."""
_HEAT = {True: 0.65, False: 0.35}
"""Inverse temperatures, by whether it is smooth."""
_JUMPS, _MOST_PASSES, _SNAPSHOTS, _LONGEST_PASS = 6, 96, 8, 12
_MOST_HOT_ROUNDS, _MOST_COLD_ROUNDS, _STEADY, _KEPT_SHARE = 8, 4, 0.3, 0.3
_MOST_COOLINGS = 12
"""Chains that are far apart in height would otherwise be cooled by ever smaller steps."""
_DRAWS_A_COORDINATE, _MOST_COMPONENTS, _WANTED_DRAWS, _APART = 25, 12, 60, 3.0
_PATCHING_ROUNDS, _FEW_PATCHES, _MOST_COPIES, _THINNEST = 6, 2, 4, 0.02
_OF_MODES, _OF_HEATED, _OF_WIDE = 0.04, 0.12, 0.02


class _Round(NamedTuple):
    points: Array
    log_likelihood: Array
    n_effective: float


def _split(
    mixture: Mixture, positions: Array, count: int, generator: np.random.Generator
) -> Mixture:
    """Fitted with so many components, by splitting the heaviest."""
    for _ in range(count):
        if (missing := count - len(mixture)) <= 0:
            break
        heaviest, shares = np.argsort(-mixture.weights)[:missing], mixture.shares(positions) + 1e-12
        members = [generator.choice(positions, p=shares[k] / shares[k].sum()) for k in heaviest]
        halves = mixture.select(heaviest)
        offsets = members - halves.centres
        centres = halves.centres + (offsets - mixture.circular * np.rint(offsets)) / 2
        mixture = mixture.joined(replace(halves, centres=centres), 0.3).fitted(positions, 2)
    return mixture.fitted(positions, 4)


class _Population:
    def __init__(
        self,
        posterior: Posterior,
        annealed: Annealed,
        points: Array,
        generator: np.random.Generator,
    ):
        self.annealed, self.points, self.generator = annealed, points, generator
        self.coolness, self.acceptance, self.rounds = 1.0, _SMOOTH, list[_Round]()
        self.posterior, cloud = posterior, annealed.clouds[0]
        self.most_passes = _SNAPSHOTS if is_hopeless(posterior, cloud[:LANES]) else _MOST_PASSES
        self.straighten(cloud)
        self.coordinates = self.straightener.coordinates(cloud, 1.0)
        self.mixture = self.about_modes()

    def straighten(self, points: Array) -> None:
        plain = plain_pulled(self.posterior, self.generator.permutation(points))
        self.straightener = Straightener(plain, self.annealed.best_points[0], self.generator)
        self.straightener.probe(points)

    def about_modes(self) -> Mixture:
        positions = self.coordinates.to_positions(self.annealed.clouds)
        mixture = around_clouds(positions, self.coordinates.circular, padding=0.0)
        weights = np.exp((self.annealed.log_masses - self.annealed.log_mass) / 3)
        # In many dimensions, few proposals of a heavier tail would be taken.
        freedom = max(mixture.freedom, len(mixture.columns) * 2 // 3)
        return replace(
            mixture, weights=weights, scatters=mixture.scatters / 1.5, least_freedom=freedom
        )

    @property
    def seen(self) -> _Round:
        points, heights, counts = zip(*self.rounds, strict=True)
        return _Round(np.concatenate(points), np.concatenate(heights), sum(counts))

    def fitted(self, seen: _Round) -> Mixture:
        """Each mode that the draws still visit keeps a component."""
        positions, modes = self.coordinates.to_positions(seen.points), self.about_modes()
        count = int(
            np.clip(
                seen.n_effective / _DRAWS_A_COORDINATE / positions.shape[1], 1, _MOST_COMPONENTS
            )
        )
        bulk = self.coordinates.unwrapped(positions[self.straightener.in_bulk(seen.points)])
        start = replace(modes.select(np.zeros(1, int)), centres=bulk.mean(axis=0)[None])
        scatter = np.atleast_2d(np.cov(bulk.T)) + 1e-3 * start.scatters
        start = (
            replace(start, scatters=scatter).joined(modes, 0.5).distinct(_MOST_COMPONENTS, _APART)
        )
        count += len(start) - 1
        mixture = _split(start.fitted(positions, 2), positions, count, self.generator)
        return replace(mixture, scatters=mixture.scatters + _THINNEST * modes.scatters[0])

    def refit(self) -> None:
        seen = self.seen
        self.coordinates = self.straightener.coordinates(seen.points, seen.n_effective)
        self.mixture = self.fitted(seen).floored(0.1).joined(self.about_modes(), _OF_MODES)

    def advance(self, effort: int, remembered: int) -> None:
        passes = min(_JUMPS / (2 * self.acceptance), self.most_passes) * effort
        thinning, coordinates = max(round(passes / _SNAPSHOTS), 1), self.coordinates
        proposal, start = (
            Proposal(coordinates, [self.mixture], _MOVES),
            coordinates.to_positions(self.points),
        )
        moved = move(proposal, start, self.generator, coolness=self.coolness, thinning=thinning)
        self.acceptance = max(float(moved.acceptances[0]), 1e-3)
        self.points, flat = coordinates.to_points(moved.positions[-1]), moved.flat
        heights = moved.log_likelihood.ravel()
        # Chains that stick make their jumps worth less than their number.
        n_effective = len(flat) * min(self.acceptance * thinning / 2, 0.5)
        self.rounds = [*self.rounds, _Round(coordinates.to_points(flat), heights, n_effective)][
            -remembered:
        ]

    def heat(self, coolness: float) -> None:
        self.mixture = replace(
            self.mixture, scatters=self.mixture.scatters * self.coolness / coolness
        )
        self.coolness, self.rounds = coolness, []

    def cool(self, is_last: bool) -> None:
        """By as much as leaves a fair share of the draws, which are drawn anew by their weights."""
        seen = self.seen
        for coolness in np.linspace(1, self.coolness, 16)[:-1].tolist():
            weights = np.exp(
                (coolness - self.coolness) * (seen.log_likelihood - seen.log_likelihood.max())
            )
            if (share := weights.mean() ** 2 / np.mean(weights**2)) > _KEPT_SHARE or is_last:
                break
        weights = np.minimum(
            weights, _MOST_COPIES * weights.mean()
        )  # or one stuck chain takes over
        chosen = self.generator.choice(len(weights), len(weights), p=weights / weights.sum())
        self.rounds = [
            _Round(seen.points[chosen], seen.log_likelihood[chosen], seen.n_effective * share)
        ]
        self.coolness, self.points = coolness, seen.points[chosen[: len(self.points)]]

    def drift(self) -> float:
        """Between the last two rounds: the most that a coordinate's mean or spread has changed."""
        every = self.straightener.plain.unwrapped(
            self.straightener.plain.to_positions(self.seen.points)
        )
        before, after = np.split(every, len(self.rounds))[-2:]
        spreads = np.array([before.std(axis=0), after.std(axis=0)]) + 1e-300
        shifts = abs(after.mean(axis=0) - before.mean(axis=0)) / spreads.mean(axis=0)
        return float(max(shifts.max(), 2 * np.log(spreads[1] / spreads[0]).max()))


def _start(
    annealed: Annealed, earlier: Array | None, count: int, generator: np.random.Generator
) -> Array:
    chances = np.exp((annealed.log_masses - annealed.log_mass) / 3)
    modes = generator.choice(len(chances), count, p=chances / chances.sum())
    points = annealed.clouds[modes, generator.integers(annealed.clouds.shape[1], size=count)]
    if earlier is not None:
        points[::2] = generator.choice(earlier, count // 2)
    return points


def fit_coupled_proposal(
    posterior: Posterior,
    annealed: Annealed,
    generator: np.random.Generator,
    effort: int,
    earlier: Array | None,
) -> tuple[Proposal, Array]:
    """The frozen proposal, and positions that are distributed as the posterior."""
    stand_in = find_stand_in(posterior, annealed.clouds[0])
    points = _start(annealed, earlier, 2 * LANES, generator)
    population = _Population(
        stand_in.of(posterior) if stand_in else posterior, annealed, points, generator
    )
    population.advance(effort, 1)
    if not (is_smooth := population.acceptance > _SMOOTH and earlier is None):
        population.points = np.tile(population.points, (2, 1))
    population.heat(_HEAT[is_smooth])
    for number in range(_MOST_HOT_ROUNDS):
        population.advance(effort, 2)
        is_spread = number > 0 and population.drift() < _STEADY
        population.refit()
        if is_spread:
            break
    heated = population.seen
    for number in range(1, _MOST_COOLINGS + 1):
        population.cool(is_last=number == _MOST_COOLINGS)
        population.refit()
        population.advance(effort, 2)
        if population.coolness == 1:
            break
    population.straighten(population.seen.points)
    for _ in range(_MOST_COLD_ROUNDS):
        population.refit()
        population.advance(effort, _MOST_COLD_ROUNDS)
        wanted = _WANTED_DRAWS * points.shape[1] * effort * (1 if is_smooth else 3)
        if population.seen.n_effective > wanted:
            break
    population.refit()
    wide = population.fitted(heated._replace(n_effective=1.0))
    mixture = population.mixture.joined(population.fitted(heated), _OF_HEATED)
    mixture = mixture.joined(replace(wide, scatters=2 * wide.scatters), _OF_WIDE)
    own = population.coordinates
    if not is_smooth:
        clouds = annealed.clouds[:, :LANES].reshape(-1, points.shape[1])
        seen = population.seen
        seen = _Round(
            np.vstack([seen.points, clouds]),
            np.append(seen.log_likelihood, population.posterior.evaluate(clouds)[1]),
            0.0,
        )
        for number in range(_PATCHING_ROUNDS):
            count = len(mixture)
            mixture = patched(
                own, mixture, own.to_positions(seen.points), seen.log_likelihood, generator
            )
            population.mixture = mixture
            if number and len(mixture) < count + _FEW_PATCHES:
                break
            population.advance(effort, 1)
            seen = population.seen
    coordinates = Coordinates(posterior, own.choices, own.knots, bend=own.bend)
    moves = _MOVES * int(np.clip(round(1 / population.acceptance) - 1, 1, _LONGEST_PASS))
    if stand_in:
        stand_in = find_stand_in(posterior, population.points) or stand_in
    proposal = Proposal(coordinates, [mixture], moves, stand_in=stand_in)
    return proposal, coordinates.to_positions(population.points)
