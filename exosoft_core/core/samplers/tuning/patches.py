"""Patches a mixture where the posterior of companions that pull on each other stands far above it.

Chaos draws a posterior out into thin, curved sheets, and too few draws lie on any one to fit a
component. So each patch is a broad component, moved to a sheet and thinned only a little. One as
thin as the sheet would free the chain that stuck there, but would miss the rest of the sheet, and
hardly any chain would come back.
"""

from dataclasses import replace

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.annealing.newton import slopes
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.tuning.mixture import Mixture

_GAP, _DEEPEST = 5.5, 10.0
"""Above the usual shortfall, in the log."""
_MOST_NEW, _MOST_IN_ALL, _FEWEST_DRAWS = 12, 160, 3
_SHARE_EACH, _BROAD, _MOST_THINNING = 0.008, 0.02, 3.0
_STEPS, _DAMPINGS = 3, np.array([0.5, 1.5, 5.0, 15.0])
"""Of the climb from a draw. A damping is in units of the broad component's precision."""


def _heights(coordinates: Coordinates, positions: Array) -> Array:
    return np.add(*coordinates.evaluate(positions)) - coordinates.log_cusps(positions)


def patch_at(coordinates: Coordinates, mixture: Mixture, position: Array) -> Mixture:
    """Its centre climbs a little, which takes off what is mere chance in that position."""
    weights = mixture.weights / mixture.weights.sum()
    broad = mixture.select(weights >= min(_BROAD, weights.max()))
    factor = broad.factors[broad.shares(position[None]).argmax()]
    for _ in range(_STEPS):
        with np.errstate(all="ignore"):
            gradient, precision = (
                np.nan_to_num(one[0]) for one in slopes(coordinates, position[None])
            )
            steepness, directions = np.linalg.eigh(factor.T @ precision @ factor)
            axes = factor @ directions
            steps = gradient @ axes / (abs(steepness) + _DAMPINGS[:, None]) @ axes.T
            tried = np.vstack([position, position + steps])
            position = tried[np.nan_to_num(_heights(coordinates, tried), nan=-np.inf).argmax()]
    scatter = axes / np.clip(steepness, 1, _MOST_THINNING**2) @ axes.T
    return replace(mixture, weights=np.ones(1), centres=position[None], scatters=scatter[None])


def patched(
    coordinates: Coordinates,
    mixture: Mixture,
    positions: Array,
    log_likelihood: Array,
    generator: np.random.Generator,
) -> Mixture:
    """From draws of the posterior."""
    heights = coordinates.log_prior(positions) + log_likelihood - coordinates.log_cusps(positions)
    gaps = heights - mixture.log_density(positions)
    heights -= np.median(gaps[np.isfinite(gaps)])
    for _ in range(min(_MOST_NEW, _MOST_IN_ALL - len(mixture))):
        is_short = (gaps := heights - mixture.log_density(positions)) > _GAP
        if is_short.sum() < _FEWEST_DRAWS:
            break
        positions, heights = positions[is_short], heights[is_short]
        chances = np.exp(np.minimum(gaps[is_short], _DEEPEST) / 2)
        chosen = generator.choice(positions, p=chances / chances.sum())
        mixture = mixture.joined(patch_at(coordinates, mixture, chosen), _SHARE_EACH)
    return mixture
