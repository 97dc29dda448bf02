"""Directions on the sky, and where the Earth sees a star."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.observations import Rows
from exosoft_core.core.orbits.constants import JD_OF_MJD_ZERO

MAS_PER_RADIAN = 3.6e6 * 180 / np.pi


def triad(ra_deg: Array | float, dec_deg: Array | float) -> Array:
    """[..., (east, north, outward), xyz]: the unit vectors at a point on the sky."""
    ra, dec = np.radians(ra_deg), np.radians(dec_deg)
    east = [-np.sin(ra), np.cos(ra), 0 * ra]
    north = [-np.sin(dec) * np.cos(ra), -np.sin(dec) * np.sin(ra), np.cos(dec)]
    outward = [np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]
    return np.moveaxis(np.array([east, north, outward]), (0, 1), (-2, -1))


def scan_directions(angle_deg: Array) -> Array:
    """[scan, (east, north)]"""
    return np.column_stack([np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))])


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
