"""Climbs to the nearest summit of the posterior by Gauss-Newton steps, and measures its curvature.

With many companions this takes a hundredth of the evaluations that a random walk needs.
"""

from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.jacobian import EVERY, Columns, jacobian
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.lanes import conditional_widths

_MOST_STEPS, _MOST_VALUES = 30, 2_000_000
_HOPELESS = 20.0
"""How far below the best, in the log, a climb is given up."""
_ROUNDED = 1e-10
"""A difference that is a smaller share of its terms is mostly rounding."""
_DAMPINGS = np.array([0, 0, 0, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1, 30])
_LENGTHS = np.array([1, 2.5, 0.3, 1, 1, 1, 1, 1, 1, 1])


class Summit(NamedTuple):
    position: Array
    height: float
    precision: Array
    """The inverse of the covariance of the Gaussian that fits there."""

    @property
    def log_mass(self) -> float:
        return self.height - float(np.linalg.slogdet(self.precision / (2 * np.pi))[1]) / 2

    @property
    def covariance(self) -> Array:
        scales = np.diag(self.precision) ** -0.5
        values, vectors = np.linalg.eigh(self.precision * scales * scales[:, None])
        factor = scales[:, None] * vectors / np.sqrt(np.maximum(values, 1e-10))
        return factor @ factor.T

    def covers(self, other: "Summit", circular: Array) -> bool:
        offset = other.position - self.position
        offset -= circular * np.rint(offset)
        return bool(offset @ self.precision @ offset < 4 + len(offset) / 2)


def _profiled(whitened: list[Array], priors: Array) -> Array:
    """The information in the first columns, once the last, with these precisions, are fitted."""
    both = reduce(np.add, (one.T @ one for one in whitened))
    size = len(both) - len(priors)
    shared = both[size:, :size]
    taken = np.linalg.solve(both[size:, size:] + priors, shared)
    left = both[:size, :size] - shared.T @ taken
    if np.all(left.diagonal() >= _ROUNDED * both.diagonal()[:size]):
        return left
    # The line through a very slow orbit takes up nearly all of it. Squares cannot go negative.
    residuals = np.vstack([one[:, :size] - one[:, size:] @ taken for one in whitened])
    return residuals.T @ residuals + taken.T @ priors @ taken


def _information(coordinates: Coordinates, positions: Array, along: Columns) -> Array:
    """[position, coordinate, coordinate]: Fisher's, of the model, with the linear terms free."""
    posterior, size = coordinates.posterior.abridged, positions[:, along].shape[1]
    system, names = posterior.system, posterior.linear_names
    if posterior.prior_only:
        return np.zeros((len(positions), size, size))
    if len(positions) > 1 and len(positions) * size * posterior.kernel.n_values > _MOST_VALUES:
        return np.concatenate(
            [_information(coordinates, one, along) for one in np.array_split(positions, 2)]
        )
    rows = np.ascontiguousarray(positions)
    points, predictions = np.empty_like(rows), np.empty((len(rows), posterior.kernel.n_values))
    posterior.kernel.evaluate(rows, coordinates.kernel, parameters=points, predictions=predictions)
    derivatives = jacobian(posterior, rows, coordinates.nudges, coordinates.kernel, along)
    derivatives[~np.isfinite(derivatives)] = 0
    design, found = system.linear.matrix(names), []
    priors = np.diag([(system.layout.integrated[name] or (0, np.inf))[1] ** -2.0 for name in names])
    for point, predicted, own in zip(points, predictions, derivatives, strict=True):
        values = system.layout.fixed | dict(zip(posterior.names, point.tolist(), strict=True))
        values |= {name: values[source] for name, source in system.layout.tied.items()}
        covariances = [noise.rough_covariance(values, predicted) for noise in system.noises]
        columns = np.hstack([own.T, design])
        found.append(_profiled([one.whiten(columns[one.entries]) for one in covariances], priors))
    return np.array(found)


def _positive(matrices: Array, least: float) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return vectors * np.maximum(np.abs(values), least)[:, None] @ vectors.mT


def slopes(
    coordinates: Coordinates, positions: Array, along: Columns = EVERY
) -> tuple[Array, Array]:
    """The gradient of the log density, and a positive definite stand-in for minus its Hessian."""
    count, columns = len(positions), np.arange(positions.shape[1])[along]
    size, precisions = len(columns), _information(coordinates, positions, along)
    diagonal = np.einsum("kii->ki", precisions)  # a view
    of_noise = np.flatnonzero((diagonal == 0).all(axis=0))
    coupled = bool(set(columns[of_noise]) - set(coordinates.jitters))
    pairs = np.reshape(list(combinations(of_noise, 2)) * coupled, (-1, 2)).astype(int).T
    sizes = np.minimum(0.1 / np.sqrt(np.abs(diagonal) + 1), 0.01)
    axes = np.vstack([np.eye(size), np.eye(size)[pairs[0]] + np.eye(size)[pairs[1]]])
    rows = np.repeat(positions[:, None], 2 * len(axes) + 1, axis=1)
    rows[..., along] += sizes[:, None] * np.vstack([0 * axes[0], axes, -axes])
    log_prior, log_likelihood = (
        part.reshape(count, -1) for part in coordinates.evaluate(np.concatenate(rows))
    )
    with np.errstate(invalid="ignore"):
        heights = np.array([log_prior, log_prior + log_likelihood])
        up, down = np.split(heights[..., 1:] - heights[..., :1], 2, axis=2)
        bends = np.nan_to_num(-(up + down), posinf=0, neginf=0)
        up, down = up[1, :, :size], down[1, :, :size]
        # Beside a bound, a coordinate may only move away from it.
        rise = np.where(np.isinf(up), np.minimum(-down, 0), (up - down) / 2)
        rise = np.nan_to_num(np.where(np.isinf(down), np.maximum(up, 0), rise), posinf=0, neginf=0)
    pinned = (rise == 0) & ~np.isfinite(up + down)
    least = np.where(coordinates.circular[along], 10.0, 0.25)
    # A prior may have a cusp, as at no eccentricity, but only a measurement is really narrow.
    priors = coordinates.posterior.prior.priors
    measured = [priors[column].declaration.measured is not None for column in columns]
    added = np.clip(bends[0, :, :size] / sizes**2, least, np.where(measured, np.inf, least + 4))
    added[:, of_noise] = 0
    diagonal += added + pinned / sizes**2
    of_all = np.zeros_like(precisions)
    np.einsum("kii->ki", of_all)[...] = bends[1, :, :size]
    mixed = (bends[1, :, size:] - bends[1][:, pairs[0]] - bends[1][:, pairs[1]]) / 2
    of_all[:, pairs[0], pairs[1]] = of_all[:, pairs[1], pairs[0]] = mixed
    block = np.ix_(np.arange(count), of_noise, of_noise)
    precisions[block] += _positive((of_all / sizes[:, None] / sizes[..., None])[block], 0.25)
    return rise / sizes, precisions


def curvatures(coordinates: Coordinates, positions: Array, along: Columns = EVERY) -> Array:
    """[position, coordinate, coordinate]: the precision of the Gaussian that fits at each."""
    return slopes(coordinates, positions, along)[1]


def _heights(coordinates: Coordinates, positions: Array) -> Array:
    return np.add(*coordinates.evaluate(positions.reshape(-1, positions.shape[-1])))


def _step(coordinates: Coordinates, positions: Array, columns: Columns) -> tuple[Array, Array]:
    """The best of several damped steps from each position, and its height."""
    gradients, precisions = slopes(coordinates, positions, columns)
    scales = np.einsum("kii->ki", precisions) ** -0.5
    values, vectors = np.linalg.eigh(precisions * scales[:, None] * scales[..., None])
    along = np.einsum("kij,ki->kj", vectors, gradients * scales)[:, None]
    along = along * _LENGTHS[:, None] / (np.maximum(values, 1e-13)[:, None] + _DAMPINGS[:, None])
    tried = np.repeat(positions[:, None], len(_LENGTHS), axis=1)
    tried[..., columns] += along @ vectors.mT * scales[:, None]
    heights = _heights(coordinates, tried).reshape(len(positions), -1)
    best = np.arange(len(positions)), heights.argmax(axis=1)
    return tried[best], heights[best]


def climb(
    coordinates: Coordinates, positions: Array, to_beat: float = -np.inf, along: Columns = EVERY
) -> Array:
    """Where the climbs from these positions end, unless they are far below the best."""
    heights = _heights(coordinates, positions)
    positions, heights = positions[np.isfinite(heights)], heights[np.isfinite(heights)]
    climbing = np.arange(len(positions))
    for number in range(_MOST_STEPS):
        if not len(climbing):
            break
        tried, reached = _step(coordinates, positions[climbing], along)
        gains = np.maximum(reached - heights[climbing], 0)
        positions[climbing[gains > 0]] = tried[gains > 0]
        heights[climbing] += gains
        hope = heights[climbing] + 10 * gains > max(to_beat, heights.max()) - _HOPELESS
        climbing = climbing[(gains > 0.05) & (hope | (number < 2))]
    return positions[heights > heights.max(initial=to_beat) - _HOPELESS]


def summits(coordinates: Coordinates, positions: Array) -> list[Summit]:
    """At these positions. Where the posterior falls faster than a Gaussian, so does the fit."""
    if not len(positions):
        return []
    precisions, columns = curvatures(coordinates, positions), list(range(positions.shape[1]))
    diagonal = np.einsum("kii->ki", precisions)
    steeper = 0.7 * conditional_widths(coordinates, positions, columns) ** -2.0 - diagonal
    diagonal += np.maximum(steeper, 0) + 1e-11 * diagonal
    return list(map(Summit, positions, _heights(coordinates, positions).tolist(), precisions))
