"""Mirror images of orbits, which sparse data often cannot tell from the orbits themselves.

No chain walks from an orbit to its image, and a search that found one may well miss the other.
"""

from itertools import product

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.paths import Paths
from exosoft_core.core.model.photocentre import opposite_mass_ratio
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit

_ACCELERATION_MJD = 55_200.0
"""2010, when the Hipparcos-Gaia catalogue in effect measures a star's acceleration."""


def _mirrored(
    posterior: Posterior, points: Array, orbits: list[Orbit], sense: bool, depth: bool
) -> Array:
    values = posterior.values(points)
    for orbit in orbits:
        node, omega, inclination = (
            orbit[key] for key in ("ascending_node", "omega", "inclination")
        )
        if sense:  # the same RVs and the same position at one epoch, but circling the other way
            mjd = posterior.system.sensitivity.image_epochs.get(orbit.name, _ACCELERATION_MJD)
            at = Paths(posterior, points, orbit.name, from_primary=True)
            bearing = np.angle(at.offsets_mas(np.array([mjd]))[:, 0], deg=True)
            values[node], values[inclination] = (
                2 * bearing - values[node],
                180 - values[inclination],
            )
        if depth:  # the same path on the sky, with near and far exchanged
            values[node], values[omega] = values[node] + 180, values[omega] + 180
    return np.column_stack([values[name] for name in posterior.names])


def twin_images(posterior: Posterior, points: Array, orbits: list[Orbit]) -> Array:
    """The points with the node and omega of each of these orbits turned by 180 degrees."""
    rows = points.reshape(-1, points.shape[-1])
    return _mirrored(posterior, rows, orbits, sense=False, depth=True).reshape(points.shape)


def _shines(posterior: Posterior, orbit: Orbit) -> bool:
    lit = orbit["flux_ratio"] in posterior.names or posterior.system.layout.fixed.get(
        orbit["flux_ratio"]
    )
    return bool(lit) and orbit.mass in posterior.names


def _outshone(posterior: Posterior, points: Array, orbit: Orbit) -> Array:
    """With the other mass that moves the photocentre alike, from the barycentre's other side."""
    values = posterior.parameters(points)
    primary = values[posterior.system.primary_mass]
    values[orbit.mass] = primary * opposite_mass_ratio(
        values[orbit.mass] / primary, values[orbit["flux_ratio"]]
    )
    values[orbit["omega"]] = values[orbit["omega"]] + 180
    return np.column_stack([values[name] for name in posterior.names])


def mirror_images(posterior: Posterior, points: Array, count: int) -> Array:
    """Up to `count` images that the prior allows, those of the first points first."""
    on_sky = [orbit for orbit in posterior.system.orbits if orbit.on_sky]
    groups = [[orbit] for orbit in on_sky] + [on_sky] * (len(on_sky) > 1)
    turning = (posterior.system.turning_with(orbit) for orbit in on_sky)
    groups += [
        list(one) for one in dict.fromkeys(map(tuple, turning)) if 1 < len(one) < len(on_sky)
    ]
    images = [
        _mirrored(posterior, points, group, sense, depth)
        for group, (sense, depth) in product(groups, [(True, False), (False, True), (True, True)])
    ]
    images += [_outshone(posterior, points, one) for one in on_sky if _shines(posterior, one)]
    if not images:
        return points[:0]
    rows = np.stack(images, axis=1).reshape(-1, points.shape[1])
    return rows[np.isfinite(posterior.log_prob(rows))][:count]
