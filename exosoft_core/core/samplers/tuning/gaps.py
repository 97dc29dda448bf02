"""The gap search: chains that are drawn to where a proposal falls short of the posterior.

There a sampling chain would stick. These run ahead along ridges and sit in minor modes, so that
the proposal covers places which its own population is too small to reach.
"""

from dataclasses import dataclass, replace

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.annealing.newton import curvatures
from exosoft_core.core.samplers.coordinates.system import ANY_ORBIT, Coordinates
from exosoft_core.core.samplers.lanes import probe_widths
from exosoft_core.core.samplers.tuning.mixture import Mixture
from exosoft_core.core.samplers.tuning.population import Population, move
from exosoft_core.core.samplers.tuning.proposal import Proposal

_GREED = 1.0
_NOTABLE_GAP = 3.5
_REMEMBERED = 1024


@dataclass
class GapSearch:
    generator: np.random.Generator
    effort: int
    leads: Array
    """Points worth a look in every round: where the annealing chains ended."""
    thoroughness: int = 2
    """Sets both the number of chains and their steps, at 1 or 2."""
    moving: int = ANY_ORBIT
    """The orbits whose coordinates the proposal covers. All else is the same in every chain."""
    gap: float = np.inf
    """By how much, in the log, the proposal last fell short."""

    def __post_init__(self) -> None:
        self._last = self._memory = self.leads[:0]

    def _explore(self, proposal: Proposal, population: Population) -> Population:
        coordinates, coolness = proposal.coordinates, population.coolness
        known = np.concatenate(
            [
                coordinates.to_positions(np.concatenate([self.leads, self._last])),
                population.positions[-1],
            ]
        )
        log_prior, log_likelihood = coordinates.evaluate(known)
        density = log_prior + coolness * log_likelihood
        excess = np.where(
            density > _floor(population), density - proposal.mixtures[0].log_density(known), -np.inf
        )
        start = known[np.argsort(-excess)[: self.thoroughness * LANES * self.effort]]
        thinning = 1 if self.gap < _NOTABLE_GAP + 1 else 2 * self.thoroughness
        return move(
            proposal, start, self.generator, coolness=coolness, greed=_GREED, thinning=thinning
        )

    def report(
        self, proposal: Proposal, population: Population, count: int
    ) -> tuple[Mixture, Array]:
        """Up to `count` components for the worst gaps, and positions that a fit should cover."""
        coordinates, explorers = proposal.coordinates, self._explore(proposal, population)
        relevant = explorers.log_density > _floor(population)
        gaps = np.where(relevant, explorers.excess - np.median(population.excess), -np.inf)
        order = np.argsort(-gaps[-1])
        self.gap = float(gaps[-1, order[len(order) // 32]])
        self._last = coordinates.to_points(explorers.positions[-1, order[::2]])
        notable = coordinates.to_points(explorers.positions[-4:][gaps[-4:] > _NOTABLE_GAP])
        self._memory = np.concatenate([self._memory, notable])
        remembered = self.generator.permutation(self._memory)[: _REMEMBERED * self.effort]
        centres = explorers.positions[-1, order[: 3 * len(order) // 4 : 3]]
        build = _components_at if self.thoroughness > 1 else _curved_components_at
        added = build(coordinates, proposal.mixtures[0], centres, population.coolness, self.moving)
        visited = explorers.positions[-4:][relevant[-4:]]
        return added.distinct(count, 2.0 if self.thoroughness > 1 else 0.3), np.concatenate(
            [visited, coordinates.to_positions(remembered)]
        )


def _floor(population: Population) -> float:
    """No chain would ever be found where the posterior is lower than this."""
    return float(np.quantile(population.log_density[-1], 0.002)) - 4


def _components_at(
    coordinates: Coordinates, mixture: Mixture, centres: Array, coolness: float, moving: int
) -> Mixture:
    """Shaped like the nearest component, but thinner wherever the posterior is."""
    whiteners = mixture.whiteners[mixture.shares(centres).argmax(axis=0)]
    widths = probe_widths(
        coordinates, centres, np.full(len(centres), coolness), mixture.columns, moving
    )
    needed, centres = (2 * widths) ** -2.0, centres[:, mixture.columns]
    sharper = np.maximum(0, needed - 30 * np.sum(whiteners**2, axis=1))
    rows = np.concatenate(
        [np.sqrt(2) * whiteners, np.sqrt(sharper)[:, None] * np.eye(centres.shape[1])], axis=1
    )
    factors = np.linalg.inv(np.linalg.qr(rows, mode="r"))
    return replace(
        mixture, weights=np.ones(len(centres)), centres=centres, scatters=factors @ factors.mT
    )


def _curved_components_at(
    coordinates: Coordinates, mixture: Mixture, centres: Array, coolness: float, moving: int
) -> Mixture:
    """The nearest component, moved and thinned only in the ways in which each centre is unusual.

    In many dimensions, a point is two sigma out in most of them by chance. Where a small jitter
    pins a few precise RVs, the thin directions lie along no axis, so they come from the curvature.
    """
    centres, columns = centres[::2], mixture.columns
    with np.errstate(all="ignore"):
        precisions = np.nan_to_num(curvatures(coordinates, centres)[:, columns][:, :, columns])
    nearest = mixture.select(mixture.shares(centres).argmax(axis=0))
    offsets = centres[:, columns] - nearest.centres
    offsets -= mixture.circular * np.rint(offsets)
    shifts, scatters = [], []
    for offset, scatter, factor, precision in zip(
        offsets, nearest.scatters, nearest.factors, precisions, strict=True
    ):
        far = offset**2 > 4 * np.diag(scatter)
        shift = scatter[:, far] @ np.linalg.lstsq(scatter[far][:, far], offset[far])[0]
        steepness, directions = np.linalg.eigh(factor.T @ precision @ factor)
        thin, axes = steepness > 4, factor @ directions
        left = np.linalg.solve(axes, offset - shift)
        shifts.append(shift + axes @ np.where(thin | (abs(left) > 3), left, 0))
        scatters.append(axes * np.where(thin, 2 / np.maximum(steepness, 4), 1) @ axes.T)
    moved = nearest.centres + shifts
    return replace(mixture, weights=np.ones(len(moved)), centres=moved, scatters=np.array(scatters))
