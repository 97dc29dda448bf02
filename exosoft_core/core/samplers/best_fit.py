"""The point that fits the data best."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.coordinates.system import Coordinates

_ROUNDS = 150
_SETTLED = 1e-6
"""In the log. The climbers are then within a thousandth of a sigma of each other."""
_PRIOR_WEIGHT = 1e-3


def _measured(posterior: Posterior, points: Array) -> Array:
    priors = posterior.prior.priors
    centres, sigmas = np.array([prior.declaration.measured or (0, np.inf) for prior in priors]).T
    return -0.5 * np.sum(((points - centres) / sigmas) ** 2, axis=1)


def fit_heights(posterior: Posterior, points: Array) -> Array:
    """ln of the likelihood times the `measured` Gaussians."""
    return posterior.evaluate(points)[1] + _measured(posterior, points)


def best_fit(coordinates: Coordinates, points: Array, generator: np.random.Generator) -> Array:
    """Climbs from the best of these posterior draws, by differential evolution.

    The summit is that of the likelihood times the `measured` Gaussians, within the priors' bounds.
    The priors' shapes count only enough to settle what the data leave open.
    """

    def height(positions: Array) -> Array:
        log_prior, log_likelihood = coordinates.evaluate(positions)
        measured = _measured(coordinates.posterior, coordinates.to_points(positions))
        return np.nan_to_num(log_likelihood + measured + _PRIOR_WEIGHT * log_prior, nan=-np.inf)

    positions = coordinates.to_positions(points[:: len(points) // 4096 + 1])
    with np.errstate(all="ignore"):  # steps may leave the prior
        positions = positions[np.resize(np.argsort(-height(positions)), LANES)]
        heights = height(positions)
        for _ in range(_ROUNDS):
            leaders = np.argsort(-heights)[generator.integers(LANES // 8, size=LANES)]
            first, second = generator.integers(LANES, size=(2, LANES))
            pulls = np.array([positions[leaders] - positions, positions[first] - positions[second]])
            pulls -= coordinates.circular * np.rint(pulls)
            tried = positions + generator.uniform(0.3, 1.0, (LANES, 1)) * pulls.sum(axis=0)
            reached = height(tried)
            positions = np.where((reached > heights)[:, None], tried, positions)
            heights = np.maximum(reached, heights)
            if heights.max() - np.median(heights) < _SETTLED:
                break
    return coordinates.to_points(positions[heights.argmax()][None])[0]
