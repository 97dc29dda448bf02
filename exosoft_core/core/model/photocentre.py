"""Where a system's light is centred, about its barycentre."""

from collections.abc import Mapping

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.system import System
from exosoft_core.core.orbits.elements import semi_major_axis_au


def photocentre_shares(system: System, values: Mapping[str, Array]) -> Array:
    """[orbit, point]: the photocentre's orbit over the companion's. A dark one's is negative."""
    masses, inner = system.masses(values)
    lights, periods = (
        np.reshape([values[orbit[key]] for orbit in system.orbits], masses.shape)
        for key in ("flux_ratio", "period")
    )
    within = 1 + np.sum(lights * (periods <= periods[:, None]), axis=1)
    return np.asarray((lights - within * masses / (inner + masses)) / (1 + lights.sum(axis=0)))


def photocentre_axes(system: System, values: Mapping[str, Array]) -> dict[str, Array]:
    """By name, the semi-major axis in mas of each of the photocentre's orbits."""
    parts = photocentre_shares(system, values), np.add(*system.masses(values))
    return {
        orbit["photocentre_axis"]: abs(share)
        * semi_major_axis_au(total, values[orbit["period"]])
        * values["parallax"]
        for orbit, share, total in zip(system.orbits, *parts, strict=True)
    }


def opposite_mass_ratio(ratio: Array, flux_ratio: Array) -> Array:
    """The other mass ratio that gives the photocentre the same orbit, with omega turned by 180
    degrees, at the same period and primary's mass; NaN if there is none."""
    light = flux_ratio / (1 + flux_ratio)

    def size(ratios: Array) -> Array:
        return np.asarray((ratios / (1 + ratios) - light) * np.cbrt(1 + ratios))

    # The size rises with the ratio from -light, and has passed +light by the upper end.
    wanted, low, high = -size(ratio), 0 * ratio, 0 * ratio + 30 * (1 + flux_ratio)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = np.where(size(middle) < wanted, (middle, high), (low, middle))
    return np.where(wanted > -light, high, np.nan)
