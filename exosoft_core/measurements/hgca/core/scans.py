"""A mission's position and proper motion as a weighted sum of its scans (Brandt et al. 2021)."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.observations import Observations, Rows
from exosoft_core.errors import InputError
from exosoft_core.measurements.gaia.core.releases import in_release
from exosoft_core.measurements.scans.core.geometry import scan_directions

# The catalogue's blend of the two reductions of Hipparcos (Brandt 2018, ApJS 239, 31).
_BLEND = {"1997": 0.4, "2007": 0.6, "": 1.0}


def mission_scans(observations: Observations, release: str) -> list[Rows]:
    """Those of Hipparcos, and those of Gaia that went into the release."""
    rows = observations.of_kind("hgca_scans")
    forecast = rows["reduction"] == ""
    used = forecast & in_release(rows["time"], release)
    if forecast.any() and not used.any():
        raise InputError(
            f"data.{rows['instrument'][forecast][0]}: none of these transits is in Gaia {release}. "
            "Ask GOST for July 2014 to June 2017."
        )
    return [rows.select(~forecast), rows.select(used)]


def solution_weights(scans: Rows, epochs_mjd: Array) -> Array:
    """[scan, (east, north, and their rates per day)] of a five-parameter fit.

    The positions are those at `epochs_mjd`, which has one time for RA and one for Dec.
    """
    weights = np.zeros((len(scans), 4))
    reductions = np.unique(scans["reduction"]).tolist()
    for reduction in reductions:
        own = scans["reduction"] == reduction
        directions = scan_directions(scans["scan_angle"][own])
        errors = np.nan_to_num(scans["abscissa_err"][own], nan=1.0)[:, None]
        days = scans["time"][own, None] - epochs_mjd
        design = np.column_stack([directions, directions * days, scans["parallax_factor"][own]])
        if np.linalg.matrix_rank(design) < 5:
            raise InputError(
                f"data.{scans['instrument'][own][0]}: these {own.sum()} scans are too few to fix a "
                "position, a proper motion and a parallax. Give those of the whole mission."
            )
        share = _BLEND[reduction] / sum(_BLEND[one] for one in reductions)
        weights[own] = share * np.linalg.pinv(design / errors)[:4].T / errors
    return weights
