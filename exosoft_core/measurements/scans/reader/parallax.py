"""Where the Earth sees a star."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.observations import Rows
from exosoft_core.core.orbits.constants import JD_OF_MJD_ZERO
from exosoft_core.measurements.scans.core.geometry import scan_directions, triad


def earth_au(mjd: Array) -> Array:
    """[time, xyz] from the barycentre of the Solar System."""
    import erfa  # which sampling does without

    return np.asarray(erfa.epv00(JD_OF_MJD_ZERO, mjd)[1]["p"])


def parallax_axes(scans: Rows) -> Array:
    """[(east, north), xyz] at the star: from its origin, or else as its parallax factors imply."""
    if np.isfinite(scans["origin_ra"][0]):
        return triad(scans["origin_ra"][0], scans["origin_dec"][0])[:2]
    design = -scan_directions(scans["scan_angle"])[:, :, None] * earth_au(scans["time"])[:, None]
    # The Earth keeps to a plane, so one direction of each axis is neither known nor needed.
    axes = np.linalg.lstsq(design.reshape(-1, 6), scans["parallax_factor"], rcond=1e-2)[0]
    return np.reshape(axes, (2, 3))


def parallax_factors(mjd: Array, angle_deg: Array, axes: Array) -> Array:
    return np.asarray(-np.sum(earth_au(mjd) @ axes.T * scan_directions(angle_deg), axis=1))
