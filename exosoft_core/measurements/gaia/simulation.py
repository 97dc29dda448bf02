"""The transits that Gaia's scanning law gives a star."""

from dataclasses import replace

import numpy as np

from exosoft_core.assembly.simulated import Simulator
from exosoft_core.core.model.observations import Observations
from exosoft_core.measurements.gaia.core.releases import FIRST_MJD, LAST_MJD, in_release
from exosoft_core.measurements.gaia.entry import SimulatedGaiaKeys
from exosoft_core.measurements.scans.simulation import scan_rows, set_errors
from exosoft_core.measurements.scans.simulation.law import Law, Segment
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import SimulatedData

# The phases are fitted to the forecasts of ESA's GOST, as tabulated in gaiascanlaw.
LAW = Law(
    aspect_deg=45.0,
    speed=4.220745,
    spin_deg_per_day=1439.052,
    fields_deg=((53.25, -0.061), (-53.25, 0.061)),
    width_deg=0.69,
    segments=(
        Segment(FIRST_MJD, 56925.5, 179.29, 152.6),
        Segment(56925.5, 57793.2, 129.5, 203.5),
        Segment(57793.2, 58680.3, 55.81, 93.5),
        Segment(58680.3, 59059.5, 240.63, 291.0, sense=-1),
        Segment(59059.5, LAST_MJD["DR5"], 232.18, 42.5),
    ),
)
LOST_SHARE = 0.1
"""Of the transits outside the known gaps."""
_DISTANCE = 1.01  # Gaia circled L2


def blank_rows(
    name: str, entry: SimulatedData, true: SystemSettings, generator: np.random.Generator
) -> Observations:
    own = entry.own(SimulatedGaiaKeys)
    assert own.position is not None
    release = own.release or "DR4"
    begun = tuple(one for one in LAW.segments if one.start_mjd < LAST_MJD[release])
    mjd, angles = replace(LAW, segments=begun).transits(*own.position)
    kept = in_release(mjd, release) & (generator.random(len(mjd)) > LOST_SHARE)
    return scan_rows(name, entry, mjd[kept], angles[kept], _DISTANCE)


SIMULATION = Simulator(blank_rows, set_errors)
