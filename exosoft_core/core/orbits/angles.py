"""Angles, in any unit with `turn` of it to the circle."""

import numpy as np

from exosoft_core.arrays import Array


def wrap(angles: Array, turn: float = 360.0, centre: float = 0.0) -> Array:
    """The same angles, within half a turn of `centre`."""
    return angles - turn * np.rint((angles - centre) / turn)


def circular_mean(angles: Array, turn: float = 360.0) -> float:
    """In 0..turn."""
    radians = (wrap(angles, turn) * (2 * np.pi / turn)).astype(np.float32)  # several times faster
    sine, cosine = np.sin(radians).sum(dtype=float), np.cos(radians).sum(dtype=float)
    return float(np.arctan2(sine, cosine) * turn / (2 * np.pi) % turn)


def unwrap(angles: Array, turn: float = 360.0) -> Array:
    """The same angles, cut opposite their mean, so that ordinary statistics apply."""
    return wrap(angles, turn, circular_mean(angles, turn))
