"""Tests of whether residuals, in sigmas, are white and Gaussian. Each gives a p-value."""

import numpy as np
from scipy import special

from exosoft_core.arrays import Array

FEWEST_ROWS = 12
_SHUFFLES, _NEIGHBOURS, _MOST_ROWS = 1999, 16, 600
_DECAYS_DAYS, _PERIODS_DAYS = np.geomspace(0.01, 1000, 11), np.geomspace(3, 100, 15)


def _scores(values: Array) -> Array:
    """The normal deviates that have the same ranks, so that no outlier counts for much."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(special.ndtri((counts.cumsum() - counts / 2) / len(values))[which])


def _templates(lag_days: Array) -> Array:
    """[pair, template]: correlations that fade, and others that also turn, as a star's spots do."""
    turns = lag_days[:, None] / _PERIODS_DAYS
    fading = np.exp(-np.minimum(lag_days[:, None] / _DECAYS_DAYS, 50))
    return np.hstack([fading, np.exp(-np.minimum(turns**2 / 2, 50)) * np.cos(2 * np.pi * turns)])


def correlation_in_time(mjd: Array, sigmas: Array) -> tuple[float, float]:
    """The chance that shuffled rows match a template so well, and the best one's time scale."""
    order = np.argsort(mjd, kind="stable")[max(len(mjd) - _MOST_ROWS, 0) // 2 :][:_MOST_ROWS]
    mjd, scores = mjd[order], _scores(sigmas[order])
    shuffled = np.random.default_rng(0).permuted(np.tile(scores, (_SHUFFLES, 1)), axis=1)
    rows, scales = np.vstack([scores, shuffled]), np.append(_DECAYS_DAYS, _PERIODS_DAYS)
    sums, pairs = np.zeros((len(rows), len(scales))), np.zeros(len(scales))
    for step in range(1, min(_NEIGHBOURS + 1, len(mjd))):
        templates = _templates(mjd[step:] - mjd[:-step])
        sums += (rows[:, step:] * rows[:, :-step]) @ templates
        pairs += np.sum(templates**2, axis=0)
    if not (tried := (pairs >= 2) & (sums.std(axis=0) > 1e-9)).any():
        return 1.0, np.nan
    excess = (sums - sums.mean(axis=0))[:, tried] / sums.std(axis=0)[tried]
    highest = excess.max(axis=1)
    return float(np.mean(highest >= highest[0])), float(scales[tried][excess[0].argmax()])


def correlation_with(indicator: Array, sigmas: Array) -> tuple[float, float]:
    """The chance of so strong a correlation of ranks, of either sign, and its coefficient."""
    if not (np.ptp(indicator) and np.ptp(sigmas)):
        return 1.0, 0.0
    coefficient = float(np.corrcoef(_scores(indicator), _scores(sigmas))[0, 1])
    unexplained = max(1 - coefficient**2, 0.0)
    return float(special.betainc(len(sigmas) / 2 - 1, 0.5, unexplained)), coefficient


def heavy_tails(sigmas: Array) -> tuple[float, float]:
    """The chance of so high a kurtosis, by Anscombe & Glynn (1983), and the kurtosis."""
    n, squares = len(sigmas), (sigmas - sigmas.mean()) ** 2
    if not squares.any():
        return 1.0, np.nan
    kurtosis = float(np.mean(squares**2) / np.mean(squares) ** 2)
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    excess = max(kurtosis - 3 * (n - 1) / (n + 1), 0) / np.sqrt(variance)
    skew = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9))
    skew *= np.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    shape = 6 + 8 / skew * (2 / skew + np.sqrt(1 + 4 / skew**2))
    root = np.cbrt((1 - 2 / shape) / (1 + excess * np.sqrt(2 / (shape - 4))))
    return float(special.ndtr((root - 1 + 2 / (9 * shape)) * np.sqrt(4.5 * shape))), kurtosis
