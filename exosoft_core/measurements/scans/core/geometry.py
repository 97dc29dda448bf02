"""Directions on the sky."""

import numpy as np

from exosoft_core.arrays import Array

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
