"""Each kernel's correlation and its derivatives; modes.h and matrix.h are the same in C."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from exosoft_core.arrays import Array

# The squared exponential as one exponential and one damped sine (Delisle et al. 2022).
_ENVELOPE_RATE, _ENVELOPE_TURNING = 1.0907260149419182, 1.326644517327145


class Correlation(ABC):
    @abstractmethod
    def at(self, lag_days: Array, highest: int = 0) -> list[Array]:
        """The correlation, and its derivatives up to the `highest`, which is 2 at most."""

    @property
    def steepness(self) -> float:
        """The rms of the process's derivative, per day."""
        return float(np.sqrt(-self.at(np.zeros(1), 2)[2][0]))


class QuasiPeriodic(Correlation):
    def __init__(self, period_days: float, decay_days: float, smoothness: float):
        self.frequency = np.pi / period_days
        self.envelope, self.contrast = 0.5 / decay_days**2, 0.5 / smoothness**2

    def at(self, lag_days: Array, highest: int = 0) -> list[Array]:
        angle = self.frequency * lag_days
        value = np.exp(-self.envelope * lag_days**2 - self.contrast * np.sin(angle) ** 2)
        if not highest:
            return [value]
        once = -2 * self.envelope * lag_days - self.contrast * self.frequency * np.sin(2 * angle)
        twice = -2 * (self.envelope + self.contrast * self.frequency**2 * np.cos(2 * angle))
        return [value, once * value, (twice + once**2) * value]


class Modes(Correlation):
    """A sum of the first elements of exp(A lag) weights, for blocks A of two states or three.

    A block of two is [[-rate, 1], [-square, -rate]]; one of three is a Jordan block.
    """

    def __init__(self, rates: ArrayLike, squares: ArrayLike, weights: ArrayLike):
        self.rates, self.squares = np.atleast_1d(rates), np.atleast_1d(squares)
        self.count, self.size = np.shape(weights)
        self.weights = np.ravel(weights)
        self.first = 1.0 * (np.arange(len(self.weights)) % self.size == 0)
        self.generator = self._matrix(-self.rates, np.ones(self.count), -self.squares)

    def _matrix(self, diagonal: Array, above: Array, corner: Array) -> Array:
        """[..., state, state], from three arrays [..., mode]."""
        matrix = np.zeros((*diagonal.shape[:-1], len(self.weights), len(self.weights)))
        first = np.flatnonzero(self.first)
        for state in range(self.size):
            matrix[..., first + state, first + state] = diagonal
            if state:
                matrix[..., first + state - 1, first + state] = above
        matrix[(..., first + 1, first) if self.size == 2 else (..., first, first + 2)] = corner
        return matrix

    def _flow(self, lag_days: Array) -> tuple[Array, Array, Array]:
        days, frequency = lag_days[..., None], np.sqrt(np.abs(self.squares))
        if self.squares[0] < 0:
            slow, gap = np.exp((frequency - self.rates) * days), -np.expm1(-2 * frequency * days)
            even, odd = slow * (1 - gap / 2), slow * gap / (2 * frequency)
        else:
            fading, angle = np.exp(-self.rates * days), frequency * days
            even, odd = fading * np.cos(angle), fading * days * np.sinc(angle / np.pi)
        return even, odd, -self.squares * odd if self.size == 2 else odd * days / 2

    def transitions(self, lag_days: Array) -> Array:
        """[lag, state, state]: exp(A lag), for lags that are not negative."""
        return self._matrix(*self._flow(lag_days))

    def at(self, lag_days: Array, highest: int = 0) -> list[Array]:
        flow, weights, found = self._flow(np.abs(lag_days)), self.weights, []
        for order in range(highest + 1):
            total = np.sum([flow[i] @ weights[i :: self.size] for i in range(self.size)], axis=0)
            found.append(total * np.sign(lag_days) if order == 1 else total)
            weights = self.generator @ weights
        return found


def _harmonic_shares(smoothness: float, harmonics: int) -> Array:
    """I_k(1 / (4 smoothness^2)), normalised. Their ratios are a continued fraction."""
    ratios = [0.0]
    for k in range(harmonics + 64, 0, -1):
        ratios.append(1 / (8 * k * smoothness**2 + ratios[-1]))
    shares = np.cumprod([1.0, *ratios[::-1][:harmonics]])
    return shares / (2 * shares.sum() - 1)


def _linear_quasi_periodic(period: float, decay: float, smoothness: float, harmonics: int) -> Modes:
    order, side = np.array([(k, side) for k in range(harmonics + 1) for side in (-1, 0, 1)][1:]).T
    rate, steady = _ENVELOPE_RATE / decay, 2 / 3 * (1 + _ENVELOPE_TURNING**-2)
    frequency = 2 * np.pi * order / period + side * _ENVELOPE_TURNING * rate
    height = np.where(side, 1 - steady, np.where(order, 2 * steady, steady))
    weights = np.column_stack([height, side * frequency / _ENVELOPE_TURNING])
    shares = _harmonic_shares(smoothness, harmonics)[order, None]
    return Modes(np.full(len(order), rate), frequency**2, shares * weights)


def _rotation(period: float, quality: float, excess: float, fraction: float) -> Modes:
    qualities, frequency = np.array([quality + excess, quality]), np.array([2, 4]) * np.pi / period
    rates = frequency / (2 * np.sqrt(qualities * (1 + qualities)))
    shares = np.array([1, fraction]) / (1 + fraction)
    return Modes(rates, frequency**2, np.column_stack([shares, shares * rates]))


def correlation(kernel: str, values: Sequence[float], harmonics: int) -> Correlation:
    """`values` are those of the kernel's parameters, in the order of KERNELS, and in days."""
    if kernel == "quasi_periodic":
        return QuasiPeriodic(*values)
    if kernel == "quasi_periodic_linear":
        return _linear_quasi_periodic(values[0], values[1], values[2], harmonics)
    if kernel == "rotation":
        return _rotation(*values)
    if kernel == "oscillator":
        undamped = 2 * np.pi / values[0]
        rate = undamped / (2 * values[1])
        return Modes(rate, undamped**2 - rate**2, [[1, rate]])
    size = 2 if kernel == "matern32" else 3
    rate = np.sqrt(2 * size - 1) / values[0]
    return Modes(rate, 0.0, [[1, rate, 2 / 3 * rate**2][:size]])
