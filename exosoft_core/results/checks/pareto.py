"""Pareto-smoothed importance weights (Vehtari et al. 2024)."""

import numpy as np
from scipy.special import softmax

from exosoft_core.arrays import Array

_PRIOR_DRAWS, _PRIOR_SHAPE = 10, 0.5


def _fitted_tail(excesses: Array) -> tuple[float, float]:
    """The shape and scale of a generalised Pareto law, from ascending values.

    The estimate is that of Zhang & Stephens (2009): a posterior mean of -shape / scale on a grid.
    """
    count = len(excesses)
    nodes = 30 + int(np.sqrt(count))
    quartile = excesses[int(count / 4 + 0.5) - 1]
    rates = 1 / excesses[-1] + (1 - np.sqrt(nodes / (np.arange(nodes) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-np.outer(rates, excesses)).mean(axis=1)
    rate = softmax(count * (np.log(-rates / shapes) - shapes - 1)) @ rates
    shape = np.log1p(-rate * excesses).mean()
    return (count * shape + _PRIOR_DRAWS * _PRIOR_SHAPE) / (count + _PRIOR_DRAWS), -shape / rate


def smoothed(log_ratios: Array, share_independent: float) -> tuple[Array, float]:
    """Weights that sum to 1, and Pareto's k. That is infinite where no tail can be fitted."""
    size = len(log_ratios)
    count = int(min(size / 5, 3 * np.sqrt(size / share_independent)))
    weights, order = np.exp(log_ratios - log_ratios.max()), np.argsort(log_ratios)
    cutoff, tail = weights[order[-count - 1]], order[size - count :]
    with np.errstate(all="ignore"):
        shape, scale = _fitted_tail(weights[tail] - cutoff) if count >= 5 else (np.inf, np.inf)
    if not np.isfinite(shape):
        return weights / weights.sum(), np.inf
    levels = (np.arange(count) + 0.5) / count
    weights[tail] = np.minimum(cutoff + scale * np.expm1(-shape * np.log1p(-levels)) / shape, 1)
    return weights / weights.sum(), float(shape)
