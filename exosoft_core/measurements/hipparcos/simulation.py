"""The transits that Hipparcos's scanning law gives a star."""

import numpy as np

from exosoft_core.assembly.simulated import Simulator
from exosoft_core.core.model.observations import Observations
from exosoft_core.measurements.scans.entry import SimulatedScanKeys
from exosoft_core.measurements.scans.simulation import scan_rows, set_errors
from exosoft_core.measurements.scans.simulation.law import Law, Segment
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import SimulatedData

# The loops are fitted to stars' scans up to August 1992, and carried on. The spin's phase is free.
LAW = Law(
    aspect_deg=43.0,
    speed=4.481,
    spin_deg_per_day=4050.0,
    fields_deg=((29.0, 0.0), (-29.0, 0.0)),
    width_deg=0.9,
    segments=(Segment(47830.0, 49060.0, 145.0, 0.0),),
)
_FIRST_MJD, _GAP_MJD = 47857.0, (48840.0, 48930.0)
LOST_SHARE = 0.35
"""To the radiation belts and the Earth, for the satellite never left its transfer orbit."""


def blank_rows(
    name: str, entry: SimulatedData, true: SystemSettings, generator: np.random.Generator
) -> Observations:
    own = entry.own(SimulatedScanKeys)
    assert own.position is not None
    mjd, angles = LAW.transits(*own.position)
    kept = (mjd > _FIRST_MJD) & ((mjd < _GAP_MJD[0]) | (mjd > _GAP_MJD[1]))
    kept &= generator.random(len(mjd)) > LOST_SHARE
    return scan_rows(name, entry, mjd[kept], angles[kept])


SIMULATION = Simulator(blank_rows, set_errors)
