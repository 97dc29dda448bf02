"""Normalises a prior that is cut or weighted, and draws from it, by importance sampling.

The proposal is a product of histograms over the unit cube, each with bins of equal probability.
Where hardly any draw is stable, it is first led there by the draws that are least unstable.
"""

from collections.abc import Callable
from math import log

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.errors import InputError

Weigh = Callable[[Array], tuple[Array, Array]]
"""From rows of the unit cube to ln weights, and margins that must be above 0."""

_BINS, _BATCH, _ELITE = 32, 16_384, 1024
_MOST_ROUNDS, _SETTLING_ROUNDS, _MOST_BATCHES = 40, 4, 32
_GOAL, _WORST_ERROR = 0.005, 0.15
_UNIFORM_SHARE = 0.05
"""Keeps the whole cube within reach, whatever the draws have missed."""


def _effective_size(weights: Array) -> float:
    return float(weights.sum() ** 2 / np.sum(weights**2)) if weights.any() else 0.0


def _weights(logs: Array) -> Array:
    return np.exp(logs - logs.max(initial=-1e300))


class Weighting:
    """`cure` ends the message if the prior cannot be normalised."""

    def __init__(self, weigh: Weigh, size: int, cure: str):
        # A seed of its own, because the prior is the same whatever the sampler's is.
        self._weigh, self._generator = weigh, np.random.default_rng(0)
        self._edges = np.tile(np.linspace(0, 1, _BINS + 1), (size, 1))
        if not self._adapt():
            raise InputError(f"the priors leave no room for such a system. {cure}")
        self.log_share, self.error, self._pool, self._chances = self._integrate()
        """ln of the mean weight, and its standard error."""
        if not self.error < _WORST_ERROR:
            raise InputError(f"the prior is too finely cut to be normalised. {cure}")

    def _batch(self) -> tuple[Array, Array, Array, Array]:
        """[column, draw] places among the bins; the draws, their ln weights and their margins."""
        places = self._generator.random((len(self._edges), _BATCH)) * _BINS
        bins = places.astype(np.intp)
        widths = np.take_along_axis(np.diff(self._edges), bins, axis=1)
        unit = np.take_along_axis(self._edges, bins, axis=1) + widths * (places - bins)
        log_weights, margins = self._weigh(unit.T)
        return places, unit.T, log_weights + np.log(np.prod(widths * _BINS, axis=0)), margins

    def _adapt(self) -> bool:
        """Whether it found any room."""
        settled = 0
        for _ in range(_MOST_ROUNDS):
            places, _, logs, margins = self._batch()
            level = min(0.0, float(np.partition(margins, -_ELITE)[-_ELITE]))
            weights = _weights(np.where(margins > level, logs, -np.inf))
            settled += int(np.sum(margins > 0) >= _ELITE // 8)
            if level == 0 and _effective_size(weights) > 0.25 * _BATCH:
                return True
            # A few heavy draws would make a proposal of their own neighbourhoods alone.
            weights = np.minimum(weights, np.partition(weights, -16)[-16] or 1.0)
            if weights.any():
                self._refit(places[:, weights > 0], weights[weights > 0])
            if settled == _SETTLING_ROUNDS:
                break
        return bool((margins > 0).any())

    def _refit(self, places: Array, weights: Array) -> None:
        steps, noise = np.linspace(0, 1, _BINS + 1), _effective_size(weights) ** -0.5
        for edges, place in zip(self._edges, places, strict=True):
            shares = np.bincount(place.astype(np.intp), weights, _BINS) / weights.sum()
            if np.abs(shares.cumsum() - steps[1:]).max() > 1.5 * noise:
                shares = 0.8 * shares + 0.2 / _BINS
                shares = (1 - _UNIFORM_SHARE) * shares + _UNIFORM_SHARE * np.diff(edges)
                edges[1:-1] = np.interp(steps[1:-1], np.append(0, shares.cumsum()), edges)

    def _integrate(self) -> tuple[float, float, Array, Array]:
        draws, logs, error = [], np.empty(0), np.inf
        for count in range(_BATCH, (_MOST_BATCHES + 1) * _BATCH, _BATCH):
            _, unit, own, margins = self._batch()
            inside = (margins > 0) & np.isfinite(own)
            draws.append(unit[inside])
            weights = _weights(logs := np.append(logs, own[inside]))
            if weights.any():
                error = np.sqrt(max(1 / _effective_size(weights) - 1 / count, 0))
            if error < _GOAL:
                break
        if not weights.any():
            return -np.inf, np.inf, np.empty(0), np.empty(0)
        log_share = float(logs.max()) + log(weights.sum() / count)
        return log_share, float(error), np.concatenate(draws), weights / weights.sum()

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        """Rows of the unit cube, resampled by their weights. Some may repeat."""
        return self._pool[generator.choice(len(self._pool), count, p=self._chances)]
