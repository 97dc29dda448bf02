"""What the simulators of the two missions share."""

from collections.abc import Mapping

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.assembly import simulated
from exosoft_core.core.model.observations import Observations
from exosoft_core.errors import InputError
from exosoft_core.measurements.scans.core.geometry import triad
from exosoft_core.measurements.scans.entry import SimulatedScanKeys
from exosoft_core.measurements.scans.reader.parallax import earth_au, parallax_factors
from exosoft_core.settings.simulation import SimulatedData

_LIGHT_DAYS_PER_AU = 499.005 / 86_400


def scan_rows(
    name: str, entry: SimulatedData, mjd: Array, angle_deg: Array, distance: float = 1.0
) -> Observations:
    """`distance` is the observer's from the Sun over the Earth's."""
    own = entry.own(SimulatedScanKeys)
    assert own.position is not None
    cells = simulated.usual_cells(name, entry, ["abscissa"], ["primary"], "primary")
    simulated.refuse_correlation(name, entry)
    axes = triad(*own.position)
    light_time = distance * _LIGHT_DAYS_PER_AU * earth_au(mjd) @ axes[2]
    return Observations.from_columns(
        **cells | {"time": mjd + light_time},
        scan_angle=angle_deg,
        parallax_factor=distance * parallax_factors(mjd, angle_deg, axes[:2]),
        origin_ra=own.position[0],
        origin_dec=own.position[1],
        systemic_velocity=np.nan if own.systemic_velocity is None else own.systemic_velocity,
    )


def set_errors(
    name: str, entry: SimulatedData, cells: Mapping[str, Array], truth: Mapping[str, float]
) -> None:
    if entry.noise.fraction is not None:
        raise InputError(
            f"simulation.data.{name}: a scan's size depends on where it is measured from, so a "
            "percentage of it means nothing. Give the noise of one transit in mas."
        )
