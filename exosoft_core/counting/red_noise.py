"""What a fitted signal still gains once the noise may be correlated as well."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.periodogram.adjustment import Adjustment
from exosoft_core.counting.grid import Gridded

_MOST_BINS, _MOST_CELLS = 300, 5_000_000
_VARIANCES = np.append(0, np.geomspace(1e-3, 1e5, 49))
"""Of the process, over that of the fit's own noise."""


def _process(series: Gridded, decay_days: float, frequency: float) -> Array:
    """[value, column]: F, where F F^T = exp(-lag / decay) cos(2 pi frequency lag), in time bins."""
    width, most = decay_days / 20, min(_MOST_BINS, max(_MOST_CELLS // len(series), 20))
    while len(np.unique(series.days // width)) > most:
        width *= 1.3
    _, bins, counts = np.unique(series.days // width, return_inverse=True, return_counts=True)
    days = np.bincount(bins, series.days) / counts
    correlation = np.exp(-np.abs(days[:, None] - days) / decay_days)
    envelope = np.asarray(np.linalg.cholesky(correlation + 1e-9 * np.eye(len(days))), float)[bins]
    if not frequency:
        return envelope
    waves = series.waves(np.array([frequency]))[:, 0]
    return np.hstack([envelope * wave[:, None] for wave in waves.T])


def deviances(
    series: Gridded, without: Adjustment, signal: Array, decay_days: float, frequency: float = 0.0
) -> Array:
    """The least -2 ln L under a further process, without the signal's columns and with them.

    The process's amplitude is fitted, and so is the scale of the fit's own noise.
    """
    process = without.remainder(_process(series, decay_days, frequency))
    sizes, turn = np.linalg.eigh(process.T @ process / series.weights.mean())
    freed = without.freeing(signal).basis[:, without.basis.shape[1] :]
    vectors = np.column_stack([without.residual, freed])
    along = turn.T @ (process.T @ vectors) / np.sqrt(series.weights.mean())
    widened = 1 + np.outer(_VARIANCES, np.maximum(sizes, 0))
    products = vectors.T @ vectors - along.T @ (along * (_VARIANCES[:, None] / widened)[..., None])
    gains = products[:, :1, 1:] @ np.linalg.solve(products[:, 1:, 1:], products[:, 1:, :1])
    chi2 = np.maximum([products[:, 0, 0], products[:, 0, 0] - gains[:, 0, 0]], 1e-12)
    return np.min(without.dof * np.log(chi2) + np.log(widened).sum(axis=1), axis=1)
