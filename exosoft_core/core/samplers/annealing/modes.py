"""The modes found so far, and the two ways from a seed to a mode: to cool, or to climb."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.cooling import cool
from exosoft_core.core.samplers.annealing.newton import Summit, climb, summits
from exosoft_core.core.samplers.coordinates.choice import plain_coordinates
from exosoft_core.core.samplers.coordinates.system import Coordinates

_NEGLIGIBLE = 30.0
_MOST_SUMMITS, _MOST_RIVALS, _CLOUD = 12, 96, 256


class Mode(NamedTuple):
    point: Array
    log_mass: float
    extent: Array | Summit
    """Points about it, or the Gaussian that fits it."""


class Modes:
    """Of one posterior, the heaviest first."""

    def __init__(self, posterior: Posterior, generator: np.random.Generator, effort: int):
        self.posterior, self.generator, self.effort = posterior, generator, effort
        self.found: list[Mode] = []

    @cached_property
    def _plain(self) -> Coordinates:
        return plain_coordinates(self.posterior)

    @property
    def points(self) -> Array:
        if not self.posterior.names:
            return np.empty((1, 0))
        return np.reshape([one.point for one in self.found], (-1, len(self.posterior.names)))

    @property
    def log_masses(self) -> Array:
        return np.array([one.log_mass for one in self.found])

    def add(self, modes: Iterable[Mode]) -> None:
        every = sorted([*self.found, *modes], key=lambda one: -one.log_mass)
        self.found = [one for one in every if one.log_mass >= every[0].log_mass - _NEGLIGIBLE]

    def cool_from(self, seeds: Array, hottest: Array, coordinates: Coordinates) -> None:
        """Each chain counts as a mode, so that several together can outline a curved ridge."""
        n_stages = 12 + 2 * self.effort
        for start in range(0, len(seeds), LANES):
            chosen = np.arange(start, start + LANES) % len(seeds)
            cooled = cool(coordinates, seeds[chosen], hottest[chosen], n_stages, self.generator)
            self.add(map(Mode, *cooled))

    def climb_from(self, seeds: Array) -> None:
        if not seeds.size:
            return
        coordinates = self._plain
        known = [one.extent for one in self.found if isinstance(one.extent, Summit)]
        best = max((one.height for one in known), default=-np.inf)
        with np.errstate(all="ignore"):  # steps may leave the prior
            ends = climb(coordinates, coordinates.to_positions(seeds), best)
            ends = coordinates.to_positions(coordinates.to_points(ends))  # in order again
            every = sorted(known + summits(coordinates, ends), key=lambda one: -one.height)
        distinct: list[Summit] = []
        for one in every:
            if np.isfinite(one.log_mass) and not any(
                other.covers(one, coordinates.circular) for other in distinct
            ):
                distinct.append(one)
        leads = self.posterior.system.leads.values()
        most = _MOST_SUMMITS * self.effort + sum(
            min(2 * len(one.ephemerides) - 2, _MOST_RIVALS) for one in leads
        )
        heaviest = sorted(distinct, key=lambda one: -one.log_mass)[:most]
        self.found = [one for one in self.found if not isinstance(one.extent, Summit)]
        self.add(Mode(coordinates.to_points(one.position), one.log_mass, one) for one in heaviest)

    def trial_of_the_best(self) -> tuple[Array, Array]:
        """Draws of the best summit's Gaussian, and how far the log posterior falls below it."""
        summit = self.found[0].extent
        assert isinstance(summit, Summit)
        normal = self.generator.standard_normal((_CLOUD, len(summit.position)))
        positions = summit.position + normal @ np.linalg.cholesky(summit.covariance).T
        with np.errstate(all="ignore"):  # draws may leave the prior
            heights, points = (
                np.add(*self._plain.evaluate(positions)),
                self._plain.to_points(positions),
            )
        expected = summit.height - np.sum(normal**2, axis=1) / 2
        return points[np.isfinite(heights)], np.where(
            np.isfinite(heights), expected - heights, np.inf
        )

    def _drawn_about(self, summit: Summit) -> Array:
        """Draws of its Gaussian, each brought in until the posterior is not far lower there."""
        size, factor = len(summit.position), np.linalg.cholesky(summit.covariance)
        offsets = self.generator.standard_normal((_CLOUD, size)) @ factor.T
        low = np.arange(_CLOUD)
        for shrinking in (0.7, 0.7, 0.5, 0.3, 0.1, 0.0):
            heights = np.add(*self._plain.evaluate(summit.position + offsets[low]))
            low = low[~(heights > summit.height - size - 10)]
            offsets[low] *= shrinking
        return self._plain.to_points(summit.position + offsets)

    def clouds(self) -> Array:
        """[mode, state, parameter]: points about each."""
        extents = (one.extent for one in self.found)
        clouds = [self._drawn_about(one) if isinstance(one, Summit) else one for one in extents]
        shortest = min(map(len, clouds))
        return np.array([one[:shortest] for one in clouds])
