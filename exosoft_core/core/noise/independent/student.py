"""Student-t errors, whose heavy tails let a few bad rows count for little."""

from collections.abc import Mapping
from math import lgamma

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.noise.errors import Errors
from exosoft_core.core.noise.independent.white import White
from exosoft_core.core.noise.model import Covariance, Noise
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.priors.given import Parameter
from exosoft_core.core.priors.layout import Layout


class HeavyTailed(Covariance):
    """Gaussian errors whose variance is divided, in each row, by a draw from a gamma distribution.

    Whitening takes that divisor to be the row's weight: its mean, given the residuals.
    """

    is_diagonal = False

    def __init__(self, core: Covariance, rows: NDArray[np.intp], freedom: float, residual: Array):
        self.entries, self.error, self.correlation = core.entries, core.error, core.correlation
        self._core, self._rows, self.freedom = core, rows, freedom
        self._sizes = np.bincount(rows)
        self.weights = ((freedom + self._sizes) / (freedom + self._squares(residual)))[rows]

    def _squares(self, residual: Array) -> Array:
        squares = self._core.whiten(residual[:, None])[:, 0] ** 2
        return np.bincount(self._rows, squares).astype(float)

    def whiten(self, columns: Array) -> Array:
        return self._core.whiten(columns) * np.sqrt(self.weights[:, None])

    def solve(self, columns: Array) -> Array:
        return self._core.solve(columns) * self.weights[:, None]

    @property
    def log_determinant(self) -> float:
        return self._core.log_determinant - float(np.log(self.weights).sum())

    def draw(self, generator: np.random.Generator) -> Array:
        divisors = generator.chisquare(self.freedom, len(self._sizes)) / self.freedom
        return self._core.draw(generator) / np.sqrt(divisors[self._rows])

    def sigmas(self, residual: Array) -> Array:
        from scipy import special  # which sampling does not need

        tail = special.stdtr(self.freedom, -np.abs(residual) / self.error)
        return -np.sign(residual) * special.ndtri(np.maximum(tail, 1e-300))

    def log_likelihood(self, residual: Array) -> float:
        half, sizes = self.freedom / 2, self._sizes
        single = lgamma(half + 0.5) - lgamma(half) - np.log(np.pi * self.freedom) / 2
        heights = np.where(sizes == 1, single, -np.log(2 * np.pi))
        falls = (half + sizes / 2) * np.log1p(self._squares(residual) / self.freedom)
        return float(np.sum(heights - falls)) - self._core.log_determinant / 2


class Student(Noise):
    """The rows of one kind and one instrument. The two values of a row stray together."""

    has_heavy_tails = True

    def __init__(self, errors: Errors, freedom: Parameter | None):
        self.errors, self.places = errors, errors.places
        self.name, self._given = f"{errors.instruments[0]}.degrees_of_freedom", freedom
        self._white = White(errors)

    def pack(self, layout: Layout) -> Packed:
        slot, white = (
            layout.add(self.name, "degrees_of_freedom", self._given),
            self._white.pack(layout),
        )
        integers, numbers = (
            np.append(white.integers, slot),
            np.append(white.numbers, -2 * self.log_volume),
        )
        return Packed(f"student_{white.function}", integers, numbers)

    def covariance(self, values: Mapping[str, float], predictions: Array) -> HeavyTailed:
        errors, present = self.errors, self.errors.entries >= 0
        residual = errors.values - predictions[self.places[:, 2:] + np.arange(present.shape[1])]
        residual[errors.polar, -1] = wrap(residual[errors.polar, -1])
        core = self._white.covariance(values, predictions)
        return HeavyTailed(core, np.nonzero(present)[0], values[self.name], residual[present])
