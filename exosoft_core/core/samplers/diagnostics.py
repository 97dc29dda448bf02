"""Diagnostics of draws, for deciding when to stop and for the verdict. Arrays are [replica, draw].

The effective sample sizes and R-hat are those of Vehtari et al. (2021).
"""

from functools import lru_cache
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.angles import unwrap
from exosoft_core.core.priors.parameters import kind_of

RHAT_LIMIT = 1.01
TAILS = (0.05, 0.95)
SHORTEST_CHAIN = 8
"""In autocorrelation times. A shorter chain may only be showing where it started."""
_LEVELS = np.array([0.02, 0.16, 0.5, 0.84, 0.98])
_BATCHES = 32
_DIRECT_LAGS = 32


def on_a_line(name: str, draws: Array) -> Array:
    """The draws of a named quantity; an angle's are cut opposite their mean."""
    turn = kind_of(name).turn
    return draws if turn is None else unwrap(draws, turn)


def is_constant(draws: Array) -> bool:
    return bool(np.ptp(draws) <= 1e-13 * np.abs(draws.flat[0]))


def _autocovariance(centred: Array, n_lags: int) -> Array:
    length = centred.shape[1]
    if n_lags > _DIRECT_LAGS:
        padded = 1 << (2 * length - 1).bit_length()  # other lengths can be ten times slower
        spectrum = np.abs(np.fft.rfft(centred, padded)) ** 2
        return np.fft.irfft(spectrum.sum(axis=0))[:n_lags] / centred.size
    sums = [
        np.einsum("ij,ij->", centred[:, lag:], centred[:, : length - lag]) for lag in range(n_lags)
    ]
    return np.array(sums, dtype=float) / centred.size


def _halves(values: Array) -> Array:
    half = values.shape[1] // 2
    return np.concatenate([values[:, :half], values[:, -half:]])


def effective_size(values: Array) -> float:
    """Of the mean: Geyer's initial monotone sequence, over the two halves of each replica."""
    halves = _halves(values)
    length, means = halves.shape[1], halves.mean(axis=1, keepdims=True)
    centred, most = halves - means, 2 * max((length - 1) // 2, 1)
    for n_lags in (8, _DIRECT_LAGS, most):
        covariance = _autocovariance(centred, min(n_lags, most))
        within, total = covariance[0] * length / (length - 1), covariance[0] + means.var(ddof=1)
        if total == 0:
            return float(halves.size)
        correlation = 1 - (within - covariance) / total
        correlation[0] = 1
        pairs = correlation.reshape(-1, 2).sum(axis=1)
        if pairs.min() <= 0:
            break
    end = int(np.append(pairs[:-1] <= 0, True).argmax())
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(correlation[2 * end], 0)
    return float(halves.size / max(time, 1 / np.log10(halves.size)))


@lru_cache(maxsize=1)
def _score_table(count: int) -> Array:
    """For each whole and half rank. Single precision is half the memory, and twice the speed."""
    return ndtri((np.arange(2 * count - 1) / 2 + 5 / 8) / (count + 1 / 4)).astype(np.float32)


def _normal_scores(values: Array) -> tuple[Array, Array]:
    """The Gaussian quantile of each value's rank, which equal values share; and all, sorted."""
    order = np.argsort(values, axis=None)
    ordered = values.ravel()[order]
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    scores: NDArray[Any] = np.empty(values.shape, np.float32)
    shared = _score_table(values.size)[edges[:-1] + edges[1:] - 1]
    scores.ravel()[order] = shared.repeat(np.diff(edges))
    return scores, ordered


def _disagree(scores: Array) -> bool:
    """Whether the replicas put different shares below the pooled quantiles, beyond chance."""
    length = scores.shape[1] // _BATCHES
    if length < 2:
        return False
    batches = scores[:, : length * _BATCHES].reshape(len(scores), _BATCHES, length)
    for level in _LEVELS:
        below = np.count_nonzero(batches < np.float32(ndtri(level)), axis=2) / length
        error = np.sqrt(below.var(axis=1, ddof=1).mean() / _BATCHES)
        if np.ptp(below.mean(axis=1)) > 0.01 + 7 * error:
            return True
    return False


class Examination(NamedTuple):
    ess_bulk: float
    ess_tail: float
    disputed: bool
    """Whether the replicas disagree."""

    @property
    def ess(self) -> float:
        return min(self.ess_bulk, self.ess_tail)


def examine(draws: Array) -> Examination:
    if draws.shape[1] < 4:
        return Examination(0.0, 0.0, False)
    scores, ordered = _normal_scores(draws)
    # By value and not by rank, so that a chain stuck on a quantile is all on one side of it.
    quantiles = [ordered[int(level * (draws.size - 1))] for level in TAILS]
    tail = min(effective_size((draws <= quantile).astype(np.float32)) for quantile in quantiles)
    return Examination(effective_size(scores), tail, _disagree(scores))


def _in_time_order(draws: Array, chains: int) -> Array:
    """Each replica's draws step by step, so that its two halves are the early and the late ones."""
    replicas, length = draws.shape
    each = max(chains // replicas, 1)
    return draws if length % each else draws.reshape(replicas, each, -1).mT.reshape(draws.shape)


def gelman_rubin(values: Array) -> float:
    """Infinite or NaN where no replica moves."""
    with np.errstate(all="ignore"):
        between = values.mean(axis=1, dtype=float).var(ddof=1)
        between /= values.var(axis=1, ddof=1, dtype=float).mean()
    return float(np.sqrt(1 - 1 / values.shape[1] + between))


def split_rhat(draws: Array, chains: int) -> float:
    """The greater of the rank-normalised and the folded R-hat, between early and late steps."""
    halves = _halves(_in_time_order(draws, chains))
    scores, ordered = _normal_scores(halves)
    median = (ordered[(halves.size - 1) // 2] + ordered[halves.size // 2]) / 2
    return max(gelman_rubin(scores), gelman_rubin(_normal_scores(np.abs(halves - median))[0]))


def median_likelihood_burn_in(log_likelihood: Array, median: float) -> int | None:
    """How many of the states [state, chain] pass before every chain has reached the median.

    This is the paper's burn-in, after Tegmark et al. (2004). None if some chain never gets there.
    """
    reached = log_likelihood >= median - 1e-9 * abs(median)
    return int(reached.argmax(axis=0).max()) + 1 if reached.any(axis=0).all() else None


def ess_without_stuck(draws: Array, chains: int) -> float:
    """Without the twentieth of each replica's chains that stay longest in a tail."""
    by_chain = draws.reshape(len(draws), chains // len(draws), -1)
    low, high = np.quantile(draws, TAILS)
    stays = np.maximum((by_chain <= low).mean(axis=2), (by_chain > high).mean(axis=2))
    kept = np.sort(stays.argsort(axis=1)[:, : ceil(0.95 * stays.shape[1])], axis=1)
    return examine(np.take_along_axis(by_chain, kept[..., None], 1).reshape(len(draws), -1)).ess
