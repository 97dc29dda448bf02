"""The summits to which points lead under `dynamics`, and the probability about each."""

from collections.abc import Sequence

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.modes import Mode
from exosoft_core.core.samplers.annealing.newton import climb, curvatures
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.dynamics.descent import descend
from exosoft_core.core.samplers.dynamics.misfit import (
    Misfit,
    Tangent,
    descent_coordinates,
    noise_columns,
)
from exosoft_core.core.samplers.dynamics.searching import MARGIN

MOST_MODES, _CLOUD, _CORRECTIONS = 10, 256, 2
_OF_NOTE = 12.0


def distinct(misfit: Misfit, positions: Array, most: int) -> list[Tangent]:
    """Of these, which have the best first."""
    found = list[Tangent]()
    while len(positions) and len(found) < most:
        found.append(tangent := Tangent(misfit, positions[0]))
        offsets = positions - tangent.position
        along = (offsets - misfit.coordinates.circular * np.rint(offsets)) @ tangent.duals.T
        positions = positions[np.sum(along**2, axis=1) > 4 + along.shape[1]]
    return found


def _with_noise_fitted(coordinates: Coordinates, position: Array) -> Array:
    position = coordinates.to_positions(coordinates.to_points(position))
    if not len(columns := noise_columns(coordinates.posterior)):
        return position
    return np.vstack([climb(coordinates, position[None], along=columns), position])[0]


def mode_about(tangent: Tangent, generator: np.random.Generator) -> Mode:
    """Its cloud are draws of the Gaussian, moved onto the curved ridge, or else brought in."""
    coordinates, centre, count = tangent.misfit.coordinates, tangent.position, _CLOUD
    # With exactly the Gaussian's covariance, which so few draws would miss in many dimensions.
    normal = np.linalg.qr(generator.standard_normal((count, len(centre))))[0] * np.sqrt(count)
    straight = centre + normal[:, : len(tangent.axes)] @ tangent.axes
    log_volume = tangent.log_volume
    if len(columns := noise_columns(coordinates.posterior)):
        factor = np.linalg.cholesky(
            np.linalg.inv(curvatures(coordinates, centre[None], columns)[0])
        )
        straight[:, columns] += normal[:, -len(columns) :] @ factor.T
        log_volume += np.log(np.sqrt(2 * np.pi) * np.diag(factor)).sum()
    summit, cloud = coordinates.evaluate(centre[None])[1][0], straight.copy()
    low = np.arange(count)
    for shrinking in (1.0, 0.6, 0.5, 0.3):
        straight[low] = cloud[low] = centre + shrinking * (straight[low] - centre)
        for _ in range(_CORRECTIONS):
            cloud[low] = (
                straight[low] - np.nan_to_num(tangent.departures(cloud[low])[0]) @ tangent.axes
            )
        log_prior, log_likelihood = coordinates.evaluate(cloud[low])
        low = low[~(np.isfinite(log_prior) & (log_likelihood > summit - len(centre) - 10))]
        if len(low) < count // 8:
            break
    kept = np.delete(cloud, low, axis=0) if len(low) < count else centre[None]
    log_mass = summit + np.median(coordinates.log_prior(kept)) + log_volume
    points = coordinates.to_points(np.resize(kept, cloud.shape))
    return Mode(coordinates.to_points(centre), float(log_mass), points)


def summits_from(
    posterior: Posterior,
    points: Array,
    generator: np.random.Generator,
    effort: int,
    held: Sequence[int] = (),
) -> list[Tangent]:
    """To which these points lead, with the noise fitted. The columns `held` stay as they are."""
    coordinates = descent_coordinates(posterior)
    (misfit := Misfit(coordinates, points[0])).hold(held)
    positions, costs = descend(misfit, coordinates.to_positions(points), 8, margin=MARGIN)
    points = coordinates.to_points(positions)
    points = points if held else Seeder(posterior, generator, 1).in_order(points)
    if not len(points := points[np.isfinite(posterior.log_prob(points))]):
        return []
    positions = coordinates.to_positions(points)
    for _ in range(2):
        best = _with_noise_fitted(coordinates, positions[0])
        positions[:, noise_columns(posterior)] = best[noise_columns(posterior)]
        (misfit := Misfit(coordinates, coordinates.to_points(best), is_fitted=True)).hold(held)
        positions, costs = descend(misfit, positions, 8, margin=_OF_NOTE)
    return distinct(misfit, positions[costs < costs[0] + _OF_NOTE], MOST_MODES * effort)
