"""The paper's simulated annealing, of one block of chains."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.lanes import lane_generators, probe_widths

WIDTH_IN_SIGMAS = 3.9
"""The step at which 30 % of proposals are accepted along one axis of a Gaussian."""
_SWEEPS = 12
_CLOUD = 24


def cool(
    coordinates: Coordinates,
    points: Array,
    hottest: Array,
    n_stages: int,
    generator: np.random.Generator,
) -> tuple[Array, Array, Array]:
    """Cools LANES chains, each from its own temperature and along its own principal axes.

    Gives each one's best point, a rough log of the mass about it, and its last states.
    """
    kernel, size = coordinates.posterior.kernel, points.shape[1]
    position, lanes = coordinates.to_positions(points), lane_generators(generator)
    axes = np.ascontiguousarray(
        probe_widths(coordinates, position, 1 / hottest)[:, None] * np.eye(size)
    )
    ceiling = np.where(coordinates.circular, 0.3, np.inf)
    heat = np.clip(np.linspace(1, -0.35, n_stages * _SWEEPS), 0, 1).reshape(n_stages, _SWEEPS)
    for stage in (*heat, np.zeros(_CLOUD)):
        widths = np.full((LANES, size), WIDTH_IN_SIGMAS)
        adaptation = 0.5 if len(stage) == _SWEEPS else 0.2
        coolness = hottest ** -stage[:, None]
        trail, log_prior, log_likelihood, _ = kernel.walk(
            coordinates.kernel, position, lanes, len(stage), 1, axes, widths, coolness, adaptation
        )
        # The trail shows where the ridge runs, and the tuned steps how thick it is.
        steps = axes * widths[..., None] / WIDTH_IN_SIGMAS
        spread = np.moveaxis(trail - trail.mean(axis=0), 0, 1) / np.sqrt(len(stage))
        rows = np.concatenate([steps, spread], axis=1) / np.sqrt(2)
        rows *= np.minimum(
            1, ceiling / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        )
        axes = np.ascontiguousarray(np.linalg.qr(rows, mode="r"))
    entropy = np.log(np.abs(np.diagonal(axes, axis1=1, axis2=2)) + 1e-300).sum(axis=1)
    entropy += size / 2 * np.log(2 * np.pi * np.e)
    clouds, density = coordinates.to_points(np.moveaxis(trail, 0, 1)), log_prior + log_likelihood
    return clouds[np.arange(LANES), density.argmax(axis=0)], density.mean(axis=0) + entropy, clouds
