"""A search that adds one companion at a time, at the peaks of what the others leave.

It suits companions that show only in the primary's motion, where each is nearly independent of the
rest. Annealing them all at once would cost many times more.
"""

from collections.abc import Iterator

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.annealing.channels import probed
from exosoft_core.core.samplers.annealing.mirrors import mirror_images
from exosoft_core.core.samplers.annealing.newton import Summit, climb, summits
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.coordinates.choice import plain_coordinates
from exosoft_core.core.samplers.coordinates.labels import columns_of

CLOUD = 256
_PEAKS, _MOST_SUMMITS, _MOST_LOOKS = 6, 12, 4
_NEGLIGIBLE = 15.0


def suits(posterior: Posterior, started: bool) -> bool:
    """Whether to search like this. `started` says that there is an earlier fit to begin from."""
    system = posterior.system
    if posterior.prior_only or not probed(posterior):
        return False
    if started:
        return True
    costly = any(noise.parameters for noise in system.noises)
    unseen = not (system.sensitivity.on_sky or system.sensitivity.double_lined)
    return unseen and (len(system.orbits) > 1 or bool(system.added) or costly)


class _Modes:
    """The summits found so far of one posterior, the heaviest first."""

    def __init__(self, posterior: Posterior, generator: np.random.Generator, effort: int):
        self.posterior, self.generator, self.effort = posterior, generator, effort
        self.seeder = Seeder(posterior, generator, effort, is_fitted=True, quick=True)
        self.coordinates = plain_coordinates(posterior)
        self.found: list[Summit] = []

    @property
    def points(self) -> Array:
        if not self.posterior.names:
            return np.empty((1, 0))
        positions = [one.position for one in self.found]
        return self.coordinates.to_points(np.reshape(positions, (-1, len(self.posterior.names))))

    def climb_from(self, seeds: Array) -> None:
        if not seeds.size:
            return
        coordinates, best = (
            self.coordinates,
            max((one.height for one in self.found), default=-np.inf),
        )
        with np.errstate(all="ignore"):  # steps may leave the prior
            ends = climb(coordinates, coordinates.to_positions(self.seeder.in_order(seeds)), best)
            ends = coordinates.to_positions(coordinates.to_points(ends))  # in order again
            every = sorted(self.found + summits(coordinates, ends), key=lambda one: -one.height)
        distinct: list[Summit] = []
        for one in every:
            if np.isfinite(one.log_mass) and not any(
                other.covers(one, coordinates.circular) for other in distinct
            ):
                distinct.append(one)
        distinct.sort(key=lambda one: -one.log_mass)
        heavy = [one for one in distinct if one.log_mass > distinct[0].log_mass - _NEGLIGIBLE]
        self.found = heavy[: _MOST_SUMMITS * self.effort]

    def carried_over(self, fewer: Posterior, points: Array) -> Array:
        """Points of another posterior. What it lacks is put in the middle of its prior."""
        values = fewer.parameters(points)
        for prior in self.posterior.prior.priors:
            values.setdefault(prior.name, prior.quantile(np.full(len(points), 0.5)))
        return np.column_stack([values[name] for name in self.posterior.names])

    def peaks(self, orbit: Orbit, base: Array, count: int) -> tuple[Array, float]:
        """`base` with this orbit at the peaks of what the others leave, and the best score."""
        orbits = self.posterior.system.orbits
        points, scores = self.seeder.peaks(orbit, base, orbits, count * self.effort)
        best = scores.max(initial=-np.inf)
        return points[scores > 0.6 * best - _NEGLIGIBLE / 2], best

    def resonances(self, orbit: Orbit, base: Array) -> Iterator[Array]:
        """An eccentric orbit may be two rounder ones, with periods in the ratio of two."""
        posterior, keys = self.posterior, ("period", "strength", "eccentricity", "phase")
        if not all(orbit[key] in posterior.names for key in keys):
            return
        for other in posterior.system.orbits:
            values = posterior.parameters(np.tile(base, (16, 1)))
            if other == orbit or other.by_amplitude != orbit.by_amplitude:
                continue
            share = values[other["eccentricity"]][0]
            values[orbit["period"]] = values[other["period"]] / 2
            values[orbit.strength] = share * values[other.strength]
            values[orbit["phase"]] = np.arange(16) / 16
            values[orbit["eccentricity"]] = np.full(16, 0.05)
            values[other["eccentricity"]] = values[other["eccentricity"]] / 5
            if share > 0.1:
                points = self.seeder.inside_prior(values)
                yield points[[posterior.evaluate(points)[1].argmax()]]

    def noise_seeds(self, base: Array) -> Array:
        """`base` with the best of many draws of the parameters that belong to no orbit."""
        posterior = self.posterior
        points = posterior.draw_prior(512 * self.effort, self.generator)
        for orbit in posterior.system.orbits:
            points[:, columns_of(posterior, orbit)] = base[columns_of(posterior, orbit)]
        return points[np.argsort(-posterior.evaluate(points)[1])[: _PEAKS * self.effort]]

    def look_again(self) -> bool:
        """Tries each companion elsewhere, given the others. Whether that found nothing better."""
        posterior, before, base = self.posterior, self.found[0].log_mass, self.points[0]
        seeds = [mirror_images(posterior, self.points[:2], 12)]
        for orbit in posterior.system.orbits:
            points = self.peaks(orbit, base, _PEAKS)[0]
            first = columns_of(posterior, orbit)[:1]  # the period, if that is free
            same = np.isclose(points[:, first], base[first], rtol=1e-4, atol=0).all(axis=1)
            seeds.append(points[~same])
        if len(posterior.system.layout.free) > len(self.coordinates.jitters) and any(
            noise.parameters for noise in posterior.system.noises
        ):
            seeds.append(self.noise_seeds(base))
        self.climb_from(np.concatenate(seeds))
        return self.found[0].log_mass < before + 3

    def cloud(self, summit: Summit) -> Array:
        """Draws of its Gaussian, each brought in until the posterior is not far lower there."""
        size, factor = len(summit.position), np.linalg.cholesky(summit.covariance)
        offsets = self.generator.standard_normal((CLOUD, size)) @ factor.T
        for shrinking in (0.7, 0.7, 0.5, 0.3, 0.1, 0.0):
            heights = np.add(*self.coordinates.evaluate(summit.position + offsets))
            if (low := ~(heights > summit.height - size - 10)).any():
                offsets[low] *= shrinking
        return self.coordinates.to_points(summit.position + offsets)


def _with_one_more(whole: Posterior, modes: _Modes) -> _Modes:
    """Adds whichever of the missing companions has the strongest signal."""
    fewer, bases = modes.posterior, modes.points[: 1 + modes.effort]
    present, options, seeder = fewer.system.companions, [], Seeder(whole, modes.generator, 1)
    waiting = [one for one in whole.system.orbits if one.name not in present]
    # Companions with like priors would all find the same peak.
    for orbit in {seeder.likeness(one): one for one in reversed(waiting)}.values():
        posterior = whole if len(waiting) == 1 else whole.with_only([*present, orbit.name])
        more = _Modes(posterior, modes.generator, modes.effort)
        own = next(one for one in posterior.system.orbits if one.name == orbit.name)
        carried = more.carried_over(fewer, bases)
        options.append((*more.peaks(own, carried[0], 2 * _PEAKS), more, own, carried))
    seeds, _, more, own, carried = max(options, key=lambda option: option[1])
    others = [more.peaks(own, base, _PEAKS // 2)[0] for base in carried[1:]]
    more.climb_from(
        np.concatenate([seeds, *others, *more.resonances(own, carried[0]), carried[:1]])
    )
    return more


def search_one_by_one(
    posterior: Posterior,
    generator: np.random.Generator,
    effort: int = 1,
    start: tuple[Posterior, Array] | None = None,
    known: Annealed | None = None,
) -> Annealed | None:
    """`start` is a posterior with fewer companions, and its draws. None if no summit is found."""
    if start is None:
        modes = _Modes(posterior.with_only([]), generator, effort)
        modes.climb_from(modes.noise_seeds(np.empty(0)) if modes.posterior.names else np.empty(0))
    else:
        modes, draws = _Modes(start[0], generator, effort), start[1][:: len(start[1]) // 1024 + 1]
        likeliest = draws[[start[0].evaluate(draws)[1].argmax()]]
        modes.climb_from(np.concatenate([likeliest, generator.permutation(draws)[: 3 * effort]]))
    while len(modes.points) and len(modes.posterior.system.orbits) < len(posterior.system.orbits):
        modes = _with_one_more(posterior, modes)
    if known is not None:
        modes.climb_from(known.best_points[:_MOST_SUMMITS])
    if not modes.found:
        return None
    rounds = 1
    while not (agreed := modes.look_again()) and rounds < _MOST_LOOKS:
        rounds += 1
    clouds = np.array([modes.cloud(one) for one in modes.found])
    masses = np.array([one.log_mass for one in modes.found])
    return Annealed(clouds, masses, modes.points, agreed, rounds, one_by_one=True)
