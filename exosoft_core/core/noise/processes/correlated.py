"""The covariance of Gaussian processes and white noise, at one point of the posterior.

The rows are factorised in chunks, with dense algebra inside each and the modes' states carried
from one to the next, so the time is linear in the rows. With an exact kernel there is one chunk.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.noise.model import Covariance
from exosoft_core.core.noise.processes.correlations import Correlation, Modes

_CHUNK = 48


class Epochs(NamedTuple):
    """Times at which sums of the processes and of their derivatives are taken."""

    mjd: Array
    couplings: Array
    """[epoch, process, 2]: the rms of the part that follows the process, and its derivative."""

    def select(self, which: slice | NDArray[np.intp]) -> "Epochs":
        return Epochs(self.mjd[which], self.couplings[which])


class _Chunk(NamedTuple):
    rows: slice
    start_mjd: float
    end_mjd: float
    explained: Array
    """The covariance of the states at the start that the earlier rows explain."""
    inverse: Array
    """Of the chunk's own triangle of the factor."""
    reading: Array
    """[row, state]: what the states at the start add to the whitened rows."""
    gain: Array
    """[state, row]: what the whitened rows add to the states at the end."""
    transition: Array


class Correlated(Covariance):
    is_diagonal = False

    def __init__(
        self,
        entries: NDArray[np.intp],
        error: Array,
        kernels: Sequence[Correlation],
        rows: Epochs,
        weights: Array | None = None,
    ):
        if weights is not None:
            self.weights = weights
        self._variances = error**2 if weights is None else error**2 / weights
        self.entries, self.error, self.correlation = entries, error, np.zeros(len(error))
        self.kernels, self.rows = kernels, rows
        self._scales = np.array([[1, 1 / one.steepness] for one in kernels])
        modes = [one for one in kernels if isinstance(one, Modes)]
        self._modes = modes if len(modes) == len(kernels) else []
        self._ends = np.cumsum([0, *(len(one.weights) for one in self._modes)])

    def between(self, first: Epochs, second: Epochs) -> Array:
        """The covariance of the processes alone."""
        lag, total = first.mjd[:, None] - second.mjd, np.zeros((len(first.mjd), len(second.mjd)))
        for number, kernel in enumerate(self.kernels):
            a, b = (first.couplings[:, number] * self._scales[number]).T[..., None]
            c, d = (second.couplings[:, number] * self._scales[number]).T
            value, *slopes = kernel.at(lag, 2 if b.any() or d.any() else 0)
            total += a * c * value
            if slopes:
                total += (b * c - a * d) * slopes[0] - b * d * slopes[1]
        return total

    def _transitions(self, lag_days: Array) -> Array:
        whole = np.zeros((len(lag_days), self._ends[-1], self._ends[-1]))
        for modes, low, high in zip(self._modes, self._ends, self._ends[1:], strict=False):
            whole[:, low:high, low:high] = modes.transitions(np.maximum(lag_days, 0))
        return whole

    def _links(self, epochs: Epochs, start_mjd: float, end_mjd: float) -> tuple[Array, Array]:
        """[epoch, state]: their parts in the states at the start, and in those at the end."""
        left, right = np.zeros((2, len(epochs.mjd), self._ends[-1]))
        for number, modes in enumerate(self._modes):
            own = slice(*self._ends[number : number + 2])
            a, b = (epochs.couplings[:, number] * self._scales[number]).T[..., None]
            left[:, own] = a * modes.first + b * (modes.first @ modes.generator)
            right[:, own] = a * modes.weights - b * (modes.generator @ modes.weights)
        return (
            np.einsum("ni,nij->nj", left, self._transitions(epochs.mjd - start_mjd)),
            np.einsum("nij,nj->ni", self._transitions(end_mjd - epochs.mjd), right),
        )

    @cached_property
    def _chunks(self) -> list[_Chunk]:
        count, chunks = len(self.error), []
        size = _CHUNK if self._modes else count
        explained, start = np.zeros((self._ends[-1], self._ends[-1])), self.rows.mjd[0]
        for first in range(0, count, size):
            own = self.rows.select(rows := slice(first, first + size))
            left, right = self._links(own, start, end := own.mjd[-1])
            matrix = self.between(own, own) + np.diag(self._variances[rows])
            inverse = np.linalg.inv(np.linalg.cholesky(matrix - left @ explained @ left.T))
            transition = self._transitions(np.array([end - start]))[0]
            gain = (right.T - transition @ explained @ left.T) @ inverse.T
            chunks.append(
                _Chunk(rows, start, end, explained, inverse, inverse @ left, gain, transition)
            )
            explained, start = transition @ explained @ transition.T + gain @ gain.T, end
        return chunks

    def whiten(self, columns: Array) -> Array:
        whitened, state = np.empty(columns.shape), np.zeros((self._ends[-1], *columns.shape[1:]))
        for chunk in self._chunks:
            own = np.matmul(chunk.inverse, columns[chunk.rows], out=whitened[chunk.rows])
            if self._modes:
                own -= chunk.reading @ state
                state = chunk.transition @ state + chunk.gain @ own
        return whitened

    def solve(self, columns: Array) -> Array:
        solved, pull = self.whiten(columns), np.zeros((self._ends[-1], *columns.shape[1:]))
        for chunk in reversed(self._chunks):
            own = solved[chunk.rows] - chunk.gain.T @ pull
            solved[chunk.rows] = chunk.inverse.T @ own
            pull = chunk.transition.T @ pull + chunk.reading.T @ own
        return solved

    @property
    def log_determinant(self) -> float:
        return -2 * sum(float(np.log(one.inverse.diagonal()).sum()) for one in self._chunks)

    def draw(self, generator: np.random.Generator) -> Array:
        noise, state = generator.standard_normal(len(self.error)), np.zeros(self._ends[-1])
        for chunk in self._chunks:
            own = noise[chunk.rows].copy()
            noise[chunk.rows] = np.linalg.solve(chunk.inverse, own + chunk.reading @ state)
            state = chunk.transition @ state + chunk.gain @ own
        return noise

    def _hindsight(self, whitened: Array) -> list[tuple[Array, Array]]:
        """For each chunk, the pull and the precision that later rows give the states at its end."""
        found = [(np.zeros(self._ends[-1]), np.zeros((self._ends[-1], self._ends[-1])))]
        for chunk in self._chunks[:0:-1]:
            (pull, precision), passed = found[-1], chunk.transition - chunk.gain @ chunk.reading
            pull = chunk.reading.T @ whitened[chunk.rows] + passed.T @ pull
            found.append((pull, chunk.reading.T @ chunk.reading + passed.T @ precision @ passed))
        return found[::-1]

    def process(self, residual: Array) -> Array:
        return residual - self._variances * self.solve(residual)

    @property
    def precisions(self) -> Array:
        """The diagonal of the covariance's inverse."""
        diagonal, hindsight = [], self._hindsight(np.zeros(len(self.error)))
        for chunk, (_, precision) in zip(self._chunks, hindsight, strict=True):
            onward = chunk.gain @ chunk.inverse
            diagonal.append(np.sum(chunk.inverse**2, 0) + np.sum(onward * (precision @ onward), 0))
        return np.concatenate(diagonal)

    def sigmas(self, residual: Array) -> Array:
        return self.solve(residual) / np.sqrt(self.precisions)

    def conditional(self, residual: Array, epochs: Epochs) -> tuple[Array, Array]:
        """The mean and the standard deviation at other epochs, given these residuals."""
        whitened, state = self.whiten(residual), np.zeros(self._ends[-1])
        mean, variance = np.zeros(len(epochs.mjd)), np.sum(epochs.couplings**2, axis=(1, 2))
        homes = np.searchsorted([chunk.end_mjd for chunk in self._chunks[:-1]], epochs.mjd)
        for number, (pull, precision) in enumerate(self._hindsight(whitened)):
            chunk = self._chunks[number]
            if len(which := np.flatnonzero(homes == number)):
                own = epochs.select(which)
                left, right = self._links(own, chunk.start_mjd, chunk.end_mjd)
                before = chunk.explained @ left.T
                within = chunk.inverse @ self.between(self.rows.select(chunk.rows), own)
                within -= chunk.reading @ before
                after = right.T - chunk.transition @ before - chunk.gain @ within
                mean[which] = left @ state + whitened[chunk.rows] @ within + pull @ after
                explained = left.T * before + after * (precision @ after)
                variance[which] -= explained.sum(axis=0) + np.sum(within**2, axis=0)
            state = chunk.transition @ state + chunk.gain @ whitened[chunk.rows]
        return mean, np.sqrt(np.maximum(variance, 0))
