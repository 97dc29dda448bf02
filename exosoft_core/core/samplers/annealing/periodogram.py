"""A Keplerian periodogram. At a given period, eccentricity and phase, velocities are linear in two
amplitudes and positions in the four Thiele-Innes constants, so least squares does the rest."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel import compiled
from exosoft_core.core.samplers.cores import in_parallel

OVERSAMPLING = 5
MOST_FREQUENCIES = 400_000
_BATCH, _MOST_WHITENED = 4096, 200_000


class Solution(NamedTuple):
    amplitudes: Array
    """[trial, part, 2]: K (cos omega, sin omega), or for east and north what multiplies X and Y."""
    nuisance: Array
    """[trial, column]: the first series' coefficients of the design."""
    chi2: Array


def _orthonormal(design: Array) -> tuple[Array, Array]:
    """A basis of the columns, and the matrix that makes it of them. Disjoint columns stay so."""
    rows = np.hstack([design.T, np.eye(design.shape[1])])
    size, kept = len(design), list[Array]()
    for row in rows:
        length = np.linalg.norm(row[:size])
        for earlier in kept:
            row -= earlier * (earlier[:size] @ row[:size])
        if (left := np.linalg.norm(row[:size])) > 1e-8 * length:
            kept.append(row / left)
    both = np.reshape(kept, (len(kept), rows.shape[1]))
    return both[:, :size].T, both[:, size:]


class Channel:
    """Series measured at the same epochs with the same noise: RVs, or both sky coordinates.

    `noise` is their errors, or else a function that whitens columns. With `directions`, the one
    series is a sum of the two sky coordinates, each times its column.
    """

    def __init__(
        self,
        days: Array,
        noise: Array | Callable[[Array], Array],
        series: Array,
        velocity: bool,
        design: Array | None = None,
        directions: Array | None = None,
    ):
        self.days, self.velocity, self.size = np.ascontiguousarray(days), velocity, series.size
        self.noise, self._n_series = noise, series.shape[1]
        self._directions = np.ones((len(days), 1)) if directions is None else directions
        design = np.empty((len(days), 0)) if design is None else design
        basis, self._to_design = _orthonormal(self._whiten(design))
        scaled = self._whiten(series)
        self._along = basis.T @ scaled
        left = scaled - basis @ self._along
        self._chi2, self._projected = float(np.sum(left**2)), np.hstack([left, basis])

    def _whiten(self, columns: Array) -> Array:
        return self.noise(columns) if callable(self.noise) else columns / self.noise[:, None]

    def _sums(self, trials: Array) -> tuple[Array, Array]:
        """For each trial, its whitened columns times each other, and times series and basis."""
        count, (n_epochs, parts) = len(trials), self._directions.shape
        if callable(self.noise):
            nothing = np.empty((n_epochs, 0))
            shapes = compiled.scan(trials, self.days, nothing, nothing, self.velocity)
            columns = shapes.reshape(count, 1, 2, -1) * self._directions.T[:, None]
            white = self._whiten(columns.reshape(-1, n_epochs).T).T
            products = (white @ self._projected).reshape(count, 2 * parts, -1)
            white = white.reshape(count, 2 * parts, -1)
            return np.einsum("tie,tje->tij", white, white), products
        scaled = self._whiten(self._directions)
        weights = (scaled[:, :, None] * scaled[:, None]).reshape(n_epochs, -1)
        series = (scaled[:, :, None] * self._projected[:, None]).reshape(n_epochs, -1)
        weights, series = np.ascontiguousarray(weights), np.ascontiguousarray(series)
        sums = compiled.scan(trials, self.days, weights, series, self.velocity)
        squares = sums[:, : 3 * parts**2].reshape(count, parts, parts, 3)[..., [[0, 1], [1, 2]]]
        products = sums[:, 3 * parts**2 :].reshape(count, parts, -1, 2).swapaxes(2, 3)
        shape = count, 2 * parts, -1
        return squares.swapaxes(2, 3).reshape(shape), products.reshape(shape)

    def solve(self, trials: Array) -> Solution:
        """The best fit for each row of (turns per day, eccentricity, phase)."""
        squares, products = self._sums(trials)
        data, overlap = products[..., : self._n_series], products[..., self._n_series :]
        ridge = 1e-9 * np.einsum("tii->t", squares) + 1e-150  # for when the columns are alike
        normal = squares - np.einsum("tib,tjb->tij", overlap, overlap)
        np.einsum("tii->ti", normal)[...] += ridge[:, None]
        found = _solved(normal, data)
        explained = np.einsum("tis,tis->t", found, data)
        shared = np.einsum("tib,ti->tb", overlap, found[..., 0])
        return Solution(
            found.swapaxes(1, 2).reshape(len(trials), -1, 2),
            (self._along[:, 0] - shared) @ self._to_design,
            np.maximum(self._chi2 - explained, 0),
        )

    def gain(self, trials: Array) -> Array:
        """Roughly the gain in log likelihood, if the errors may be underestimated."""
        batch = _MOST_WHITENED // len(self.days) + 1 if callable(self.noise) else _BATCH
        starts = range(0, len(trials), batch)
        chi2 = np.concatenate(
            in_parallel(lambda at: self.solve(trials[at : at + batch]).chi2, starts)
        )
        return self.size / 2 * np.log((self._chi2 + self.size / 2) / (chi2 + self.size / 2))


def _solved(normal: Array, data: Array) -> Array:
    if normal.shape[1] > 2:
        return np.asarray(np.linalg.solve(normal, data), float)
    uu, uv, vv = normal[:, 0, :1], normal[:, 0, 1:], normal[:, 1, 1:]  # ten times as fast
    solved = [vv * data[:, 0] - uv * data[:, 1], uu * data[:, 1] - uv * data[:, 0]]
    return np.stack(solved, axis=1) / np.maximum(uu * vv - uv**2, 1e-300)[:, None]


def _score(channels: Sequence[Channel], trials: Array) -> Array:
    gain = np.sum([channel.gain(trials) for channel in channels], axis=0)
    # An eccentric orbit can chase single outliers, and has less of the prior for it.
    return gain + 2 * np.log1p(-trials[:, 1])


def _best_of_each_peak(
    trials: Array, scores: Array, span_days: float, count: int
) -> NDArray[np.intp]:
    cycles = trials[:, 0] * span_days
    peak = np.floor(1.5 * cycles + 2 * np.log(cycles))
    order = np.argsort(-scores)[: 64 * count]
    return order[np.sort(np.unique(peak[order], return_index=True)[1])[:count]]


def find_peaks(
    channels: Sequence[Channel],
    blind: Array,
    count: int,
    generator: np.random.Generator,
    tries: int = 24,
    oversampling: float = OVERSAMPLING,
) -> tuple[Array, Array]:
    """Up to `count` trials in different peaks, best first, and their scores.

    `blind` are trials drawn from the prior. They also set the ranges of the search. Each peak is
    refined in twelve steps of so many `tries`.
    """
    low, high = blind.min(axis=0), blind.max(axis=0)
    span = max(float(np.ptp(np.concatenate([channel.days for channel in channels]))), 1.0)
    size = int(min((high[0] - low[0]) * span * oversampling, MOST_FREQUENCIES)) + 1
    grid = np.zeros((size, 3))
    grid[:, 0] = low[0] + (np.arange(size) + generator.random()) * (high[0] - low[0]) / size
    starts = []
    for trials in (grid, blind):
        starts.append(trials[_best_of_each_peak(trials, _score(channels, trials), span, 2 * count)])
    best = np.concatenate(starts)
    best[:, 1] = np.clip(best[:, 1], low[1], high[1])
    scores = _score(channels, best)
    for step, width in enumerate(np.geomspace(1, 0.01, 12)):
        if step == 5:  # most peaks have shown by now that they lead nowhere
            kept = _best_of_each_peak(best, scores, span, count)
            best, scores = best[kept], scores[kept]
        extent = np.column_stack(
            [np.minimum(0.3 / span, 0.3 * best[:, 0]), np.full((len(best), 2), 0.4)]
        )
        tried = best + width * extent * generator.standard_normal((tries, *best.shape))
        tried[..., :2] = np.clip(np.abs(tried[..., :2]), low[:2], high[:2])
        gained = _score(channels, tried.reshape(-1, 3)).reshape(len(tried), -1)
        winner = gained.argmax(axis=0), np.arange(len(best))
        best = np.where((gained[winner] > scores)[:, None], tried[winner], best)
        scores = np.maximum(gained[winner], scores)
    kept = _best_of_each_peak(best, scores, span, count)
    return best[kept], scores[kept]
