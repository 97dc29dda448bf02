"""The periodogram of a fit's residuals, under its noise and with its parameters free to adjust.

At each frequency a wave has linear coefficients. Their normal equations are `overlap` @ x = `pull`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.noise.model import Covariance
from exosoft_core.counting.adjustment import Adjustment
from exosoft_core.counting.series import Series

BLIND = 1e-6
"""A wave of which the fit's freedoms leave less than this share of the power cannot be seen."""
_FEWEST_NIGHTS = 10
_CELLS = 2_000_000
_LEAST_SCATTER = 0.25
"""Of the variance that the noise model expects. Noiseless data hold no signal in their rounding."""


@dataclass(frozen=True)
class Spectrum:
    series: Series
    adjustment: Adjustment
    frequencies: Array
    pull: Array
    """[coefficient, frequency]"""
    overlap: Array
    """[coefficient, coefficient, frequency]"""
    redundancy: float = 1.0
    """How many values count as one; see `redundancy_of`."""

    @cached_property
    def dof(self) -> float:
        return float(self.adjustment.spare[self.series.entries].sum()) / self.redundancy

    @cached_property
    def chi2(self) -> float:
        found = np.sum(self.adjustment.residual[self.series.entries] ** 2)
        # Too strong a process whitens away the slow noise only, so no one scale would mend it.
        white = all(one.is_diagonal for one in covering(self.series, self.adjustment))
        return max(float(found), (_LEAST_SCATTER if white else 1) * self.dof * self.redundancy)

    @cached_property
    def floor(self) -> float:
        """The least overlap that counts."""
        return BLIND * float(self.series.weights.sum()) / self.series.n_coefficients

    @cached_property
    def power(self) -> Array:
        """The share of chi-square that the best wave takes away."""
        size = self.series.n_coefficients
        overlap = self.overlap + self.floor * np.eye(size)[:, :, None]
        pull, gain = self.pull, np.zeros(len(self.frequencies))
        for _ in range(size):  # elimination, at all frequencies at once
            pivot = np.maximum(overlap[0, 0], self.floor)
            gain += pull[0] ** 2 / pivot
            ratios = overlap[1:, 0] / pivot
            pull = pull[1:] - ratios * pull[0]
            overlap = overlap[1:, 1:] - ratios[:, None] * overlap[0, 1:]
        return np.minimum(gain / self.chi2, 1 - 1e-12)

    def amplitude(self, place: int) -> float:
        """Of the best wave: its semi-amplitude, or the semi-major axis of its ellipse."""
        overlap = self.overlap[..., place] + self.floor * np.eye(self.series.n_coefficients)
        coefficients = np.linalg.solve(overlap, self.pull[:, place])
        return float(np.linalg.norm(coefficients.reshape(-1, 2), 2))


def covering(series: Series, adjustment: Adjustment) -> list[Covariance]:
    inside = np.zeros(len(adjustment.columns), bool)
    inside[series.entries] = True
    return [one for one in adjustment.fitted.covariances if inside[one.entries].any()]


def redundancy_of(series: Series, adjustment: Adjustment) -> float:
    """The variance of the nights' sums over that of independent values, if that is clearly over 1.

    Exposures of one night share the star's granulation and the instrument's zero point. Unless the
    noise model knows it, they would count as independent witnesses of every peak.
    """
    terms = adjustment.residual[series.entries] * np.sqrt(series.weights)
    sums, squares = (np.bincount(series.nights, one) for one in (terms, terms**2))
    excess = sums**2 - squares
    if len(sums) < _FEWEST_NIGHTS or excess.sum() <= 2.5 * np.linalg.norm(excess):
        return 1.0
    most = adjustment.spare[series.entries].sum() / (series.n_coefficients + 2)
    return float(np.clip(1 + excess.sum() / squares.sum(), 1, max(most, 1)))


def at(
    series: Series, adjustment: Adjustment, frequencies: Array, redundancy: float = 1.0
) -> Spectrum:
    """Directly, which suits a few frequencies."""
    n_entries, pulls, overlaps = len(adjustment.columns), [], []
    pieces = min(len(frequencies), 1 + n_entries * len(frequencies) // _CELLS)
    for some in np.array_split(frequencies, pieces):
        waves = adjustment.remainder(series.waves(some, n_entries).reshape(n_entries, -1))
        waves = waves.T.reshape(len(some), series.n_coefficients, -1)
        pulls.append(waves @ adjustment.residual)
        overlaps.append(waves @ waves.mT)
    pull, overlap = np.concatenate(pulls).T, np.concatenate(overlaps).transpose(1, 2, 0)
    return Spectrum(series, adjustment, frequencies, pull, overlap, redundancy)
