"""Proposals for a companion that the data barely hold, and that so roams over all periods.

Given the others, its posterior is a broad floor of weak orbits with hundreds of narrow peaks. The
proposal has a component on each peak of its periodogram, weighted by importance sampling.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.annealing.signals import FIRM_GAIN, gains
from exosoft_core.core.samplers.coordinates.labels import columns_of
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.lanes import conditional_widths
from exosoft_core.core.samplers.traits import goes_one_by_one, has_periodogram
from exosoft_core.core.samplers.tuning.mixture import Mixture, around_clouds

_LEAST_GAIN = 16.0
"""Where annealing has outlined the modes, only an orbit that is not detected needs to roam."""
_AS_WEAK = 2.0
_ROUND_PEAKS, _ECCENTRIC_PEAKS, _BROAD, _NEW = 240, 80, 12, 24
_DRAWS = 96


def are_roaming(posterior: Posterior, points: Array, most_added: int) -> NDArray[np.bool_]:
    """[point, orbit]. Of the companions that a search has added, at most about so many."""
    system = posterior.system
    if not has_periodogram(posterior):
        return np.zeros((len(points), len(system.orbits)), bool)
    found, first = gains(posterior, points), len(system.orbits) - len(system.added)
    roaming = found < (FIRM_GAIN if goes_one_by_one(posterior) else _LEAST_GAIN)
    if most_added < len(system.added):
        values, span_yr = posterior.parameters(points), np.ptp(system.span_mjd) / DAYS_PER_YEAR
        cycles = np.transpose([span_yr / values[one["period"]] for one in system.orbits[first:]])
        odds = found[:, first:] - np.log1p(cycles)
        limit = np.sort(odds, axis=1)[:, [most_added - 1]] + _AS_WEAK if most_added else -np.inf
        roaming[:, first:] &= odds <= limit
    return roaming


def roaming_proposals(
    coordinates: Coordinates,
    indices: list[int],
    base: Array,
    generator: np.random.Generator,
    effort: int,
) -> list["Roaming"]:
    """For these orbits. `base` is a point with its companions labelled by signal."""
    posterior, found = coordinates.posterior, []
    orbits, peaks = posterior.system.orbits, dict[object, Array]()
    firm = [orbit for index, orbit in enumerate(orbits) if index not in indices]
    seeder = Seeder(posterior, generator, effort, is_fitted=True, quick=True)
    for index in indices:
        orbit, columns = orbits[index], columns_of(posterior, orbits[index])
        # Companions with the same priors have the same periodogram, which is the costly part.
        priors = (posterior.prior.priors[column].declaration for column in columns)
        alike = tuple((one.key, one.plausible_range) for one in priors)
        if alike not in peaks:
            scans = (_ROUND_PEAKS, True), (_ECCENTRIC_PEAKS, False)
            both = [
                seeder.peaks(orbit, base, firm, n * effort, is_round)[0] for n, is_round in scans
            ]
            peaks[alike] = np.concatenate(both)[:, columns]
        points = np.tile(base, (len(peaks[alike]), 1))
        points[:, columns] = peaks[alike]
        found.append(Roaming(coordinates, index, base, points, generator, effort))
    return found


class Roaming:
    """The proposal for one such orbit's coordinates."""

    def __init__(
        self,
        coordinates: Coordinates,
        index: int,
        base: Array,
        peaks: Array,
        generator: np.random.Generator,
        effort: int,
    ):
        """`peaks` are copies of `base` with this orbit at each peak of its periodogram."""
        self.coordinates, self.index, self.generator = coordinates.unlabelled, index, generator
        self._labelled = coordinates
        """The other orbits may have other coordinates in the proposal that this joins."""
        posterior, self.effort, self.moving = coordinates.posterior, effort, 1 << index
        self.columns = sorted(columns_of(posterior, posterior.system.orbits[index]))
        self.mixture = self._floor(base)
        if len(found := self._placed(base, peaks)):
            self.mixture = self.mixture.joined(self._components_at(found), 0.5)

    def _placed(self, base: Array, points: Array) -> Array:
        """The positions of `base` with this orbit as in each of the points."""
        rows = np.tile(base, (len(points) + 1, 1))
        rows[1:, self.columns] = points[:, self.columns]
        found = self.coordinates.to_positions(rows)
        positions = np.tile(found[0], (len(points), 1))
        positions[:, self.columns] = found[1:, self.columns]
        return positions[np.isfinite(self.coordinates.log_prior(positions))]

    def _floor(self, base: Array) -> Mixture:
        """Components over the draws of the prior that the data mind least, in bands of period."""
        posterior, size = self.coordinates.posterior, len(self.columns)
        unit = self.generator.random((len(base), 64 * LANES))
        drawn = np.array(
            [one.quantile(u) for one, u in zip(posterior.prior.priors, unit, strict=True)]
        )
        positions = np.resize(self._placed(base, drawn.T), (len(drawn.T), len(base)))
        period = posterior.names.index(posterior.system.orbits[self.index]["period"])
        bands = np.argsort(positions[:, period])[: len(positions) // _BROAD * _BROAD].reshape(
            _BROAD, -1
        )
        heights = self.coordinates.evaluate(positions, self.moving)[1][bands]
        best = np.take_along_axis(bands, np.argsort(-heights, axis=1)[:, : 10 * size], axis=1)
        found = around_clouds(
            positions[best][..., self.columns], self.coordinates.circular[self.columns]
        )
        return replace(
            found, columns=np.array(self.columns), sparse_axis=self.columns.index(period)
        )

    def _components_at(self, positions: Array) -> Mixture:
        with np.errstate(all="ignore"):
            widths = conditional_widths(self.coordinates, positions, self.columns, self.moving)
        scatters = widths[:, None] ** 2 * np.eye(len(self.columns))
        centres = positions[:, self.columns]
        return replace(
            self.mixture, weights=np.ones(len(centres)), centres=centres, scatters=scatters
        )

    def adapt(self, points: Array) -> Array:
        """Fits the proposal, given the rest of each point. Returns them, the orbit drawn anew."""
        mixture, generator, chains = (
            self.proposal,
            self.generator,
            self._labelled.to_positions(points),
        )
        shape = len(chains) // LANES, _DRAWS, LANES
        drawn, inside = mixture.draw(int(np.prod(shape)), generator)
        order = generator.permutation(len(drawn))
        rows = np.repeat(chains.reshape(shape[0], 1, LANES, -1), _DRAWS, axis=1)
        rows[:, 1:, :, self.columns] = drawn[order].reshape(*shape, -1)[:, 1:]
        flat, inside = rows.reshape(len(drawn), -1), inside[order].reshape(shape)
        inside[:, 0] = True  # each chain's own state is among its draws, as in a Gibbs step
        excess = np.add(*self.coordinates.evaluate(flat, self.moving, rough=True))
        excess -= mixture.log_density(flat)
        excess = np.where(
            inside & np.isfinite(excess).reshape(shape), excess.reshape(shape), -1e300
        )
        weights = np.exp(np.maximum(excess - excess.max(axis=1, keepdims=True), -700))
        weights /= weights.sum(axis=1, keepdims=True)
        # A draw that outweighs all the others of its chain lies where the proposal is too thin.
        heaviest = np.argsort(-weights, axis=None)[: _NEW * self.effort]
        if len(gaps := flat[heaviest[weights.flat[heaviest] > 0.3]]):
            mixture = mixture.joined(
                self._components_at(gaps).distinct(_NEW * self.effort, 1.0), 0.05
            )
        sample = generator.choice(len(flat), len(flat) // 3, p=weights.ravel() / weights.sum())
        self.mixture = mixture.fitted(flat[sample], 2, keep=True)
        chosen = (weights.cumsum(axis=1) < generator.random((shape[0], 1, LANES))).sum(axis=1)
        moved = np.take_along_axis(rows, np.minimum(chosen, _DRAWS - 1)[:, None, :, None], axis=1)
        return self._labelled.to_points(moved.reshape(chains.shape))

    @property
    def proposal(self) -> Mixture:
        return self.mixture.floored(0.25)
