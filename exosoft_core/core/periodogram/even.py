"""The equations of circular orbits at even steps of frequency, by fast Fourier sums."""

from itertools import product

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.periodogram.adjustment import Adjustment
from exosoft_core.core.periodogram.block import Block
from exosoft_core.core.periodogram.equations import Equations
from exosoft_core.core.periodogram.fourier import Transform
from exosoft_core.core.periodogram.series import Series

_MOST_PAIRED, _SKETCHES, _BATCH = 1200, 64, 4


class EvenSums:
    """At the frequencies of a transform, but for so many of the `first`."""

    def __init__(self, series: Series, transform: Transform, first: int):
        self.series, self.transform = series, transform
        self._used, self._count = slice(first, None), transform.count - first
        self._spread = transform.spread(series.days)

    def _sums(self, columns: Array) -> Array:
        """[coefficient, column, frequency]: each wave times each column."""
        sums = (self.transform(self._spread, columns.T * axis) for axis in self.series.directions.T)
        return np.array([part[:, self._used] for one in sums for part in (one.real, one.imag)])

    def _outer_sum(self, columns: Array) -> Array:
        total = np.zeros((self.series.n_coefficients,) * 2 + (self._count,))
        for first in range(0, columns.shape[1], _BATCH):
            sums = self._sums(columns[:, first : first + _BATCH])
            total += np.einsum("acf,bcf->abf", sums, sums)
        return total

    def _unadjusted(self, block: Block) -> Array:
        """The overlap with nothing free, from the sums and differences of pairs of times."""
        days, axes, transform = self.series.days, self.series.directions.T, self.transform
        if (weights := block.weights) is not None:
            first = second = np.arange(len(days))
        else:
            inverse = block.solve(np.eye(len(days)))
            first, second = np.nonzero(np.abs(inverse) > 1e-10 * inverse.diagonal().min())
            weights = inverse[first, second]
        spreads = [transform.spread(days[first] + way * days[second]) for way in (1, -1)]
        overlap = np.empty((len(axes), 2, len(axes), 2, self._count))
        for a, b in product(range(len(axes)), repeat=2):
            values = weights * axes[a, first] * axes[b, second] / 2
            plus = transform(spreads[0], values[None])[0, self._used]
            minus = (
                values.sum()
                if first is second
                else transform(spreads[1], values[None])[0, self._used]
            )
            both, apart = plus + minus, plus - minus
            overlap[a, :, b] = [[both.real, apart.imag], [both.imag, -apart.real]]
        return overlap.reshape(2 * len(axes), 2 * len(axes), -1)

    def _sketched(self, adjustment: Adjustment) -> Array:
        """The overlap to about 15 %, as the covariance of the pulls of simulated noise."""
        generator, block = np.random.default_rng(0), adjustment.block
        noise = np.transpose([block.draw(generator) for _ in range(_SKETCHES)])
        whitened = adjustment.whiten(noise)
        whitened[block.size :] = generator.standard_normal(whitened[block.size :].shape)
        noise -= adjustment.given @ (adjustment.mixing @ (adjustment.basis.T @ whitened))
        return self._outer_sum(block.solve(noise)) / _SKETCHES

    def equations(
        self, adjustment: Adjustment, earlier: tuple[Adjustment, Equations] | None = None
    ) -> Equations:
        """`earlier` has the first of the same freedoms, whose sums are then not made again."""
        block = adjustment.block
        if len(self.series) > _MOST_PAIRED and block.weights is None:
            overlap = self._sketched(adjustment)
        else:
            done = earlier[0].basis.shape[1] if earlier else 0
            overlap = earlier[1].overlap if earlier else self._unadjusted(block)
            freedoms = adjustment.given @ adjustment.mixing[:, done:]
            overlap = overlap - self._outer_sum(block.solve(freedoms))
        return Equations(self._sums(block.solve(adjustment.left[:, None]))[:, 0], overlap)
