"""Where the star itself will be."""

from collections.abc import Mapping

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.paths import Paths
from exosoft_core.core.motion.schedule import PHOTOCENTRE
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.measurements.scans.core.along_scan import recession, scans_of
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.forecast.form import Draws


def barycentre(values: Mapping[str, Array], epoch_mjd: float, mjd: Array) -> Array:
    """[point, epoch]: its straight path from the origin of the scans, as north + i east in mas."""
    start = values["barycentre.dec_offset"] + 1j * values["barycentre.ra_offset"]
    rate = values["barycentre.pmdec"] + 1j * values["barycentre.pmra"]
    return np.asarray(start[:, None] + np.outer(rate, mjd - epoch_mjd) / DAYS_PER_YEAR)


def star_offsets(stored: Analysed, mjd: Array, rows: Draws) -> dict[str, Array]:
    """[point, epoch] in mas, with no parallax; nothing unless the fit has scans."""
    posterior, points = stored.posterior, stored.points[rows]
    if not (terms := scans_of(posterior.system.terms)):
        return {}
    frame, values = terms[0].frame, posterior.values(points, stored.linear[rows])
    found: dict[str, Array] = {}
    orbits = Paths(posterior, points, PHOTOCENTRE).offsets_mas(mjd)
    if posterior.system.orbits:
        found |= {"photocentre.ra_orbit": orbits.imag, "photocentre.dec_orbit": orbits.real}
    if not posterior.prior_only:
        years = (mjd - frame.epoch_mjd) / DAYS_PER_YEAR
        receded = np.outer(values["parallax"], recession(frame.velocity or 0.0) * years)
        path = (barycentre(values, frame.epoch_mjd, mjd) + orbits) / (1 + receded)
        found |= {"photocentre.ra_path": path.imag, "photocentre.dec_path": path.real}
    return found
