"""The normal equations of a trial orbit's linear coefficients, and their solution."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.periodogram.adjustment import Adjustment

BLIND = 1e-6
"""Fourier sums cannot see a wave of which the freedoms leave less than this share of the power."""


@dataclass(frozen=True)
class Equations:
    """For each trial, `overlap` @ x = `pull`, once the adjustment's freedoms are eliminated.

    A `floor` is added to the overlap, for waves that the freedoms or each other make up.
    """

    pull: Array
    """[coefficient, trial]"""
    overlap: Array
    """[coefficient, coefficient, trial]"""

    @classmethod
    def of(cls, adjustment: Adjustment, waves: Array) -> "Equations":
        """By direct sums over waves [value, trial, coefficient], under any noise."""
        left = adjustment.remainder(waves.reshape(len(waves), -1))
        left = left.reshape(len(left), *waves.shape[1:])
        pull = np.tensordot(adjustment.residual, left, 1).T
        overlap = np.empty((len(pull), *pull.shape))
        for a, b in zip(*np.triu_indices(len(pull)), strict=True):
            overlap[a, b] = overlap[b, a] = np.einsum("vt,vt->t", left[..., a], left[..., b])
        return cls(pull, overlap)

    @classmethod
    def joined(cls, parts: list["Equations"]) -> "Equations":
        pulls, overlaps = [one.pull for one in parts], [one.overlap for one in parts]
        return cls(np.concatenate(pulls, axis=-1), np.concatenate(overlaps, axis=-1))

    def __getitem__(self, trials: slice) -> "Equations":
        return Equations(self.pull[:, trials], self.overlap[..., trials])

    def _pivots(self, floor: Array | float) -> Iterator[tuple[Array, Array, Array]]:
        """Elimination at all trials at once, which is many times as fast as LAPACK at each."""
        pull, overlap = self.pull, self.overlap
        while len(pull):
            pivot = np.maximum(overlap[0, 0], 0) + floor
            ratios = overlap[1:, 0] / pivot
            yield pull[0], pivot, ratios
            pull = pull[1:] - ratios * pull[0]
            overlap = overlap[1:, 1:] - ratios[:, None] * overlap[0, 1:]

    def gain(self, floor: Array | float) -> Array:
        """What the best wave of each trial takes from chi-square."""
        return np.sum([pull**2 / pivot for pull, pivot, _ in self._pivots(floor)], axis=0)

    def solution(self, floor: Array | float) -> Array:
        """[coefficient, trial]"""
        found = self.pull[:0]
        for pull, pivot, ratios in reversed(list(self._pivots(floor))):
            found = np.vstack([pull / pivot - np.sum(ratios * found, axis=0), found])
        return found
