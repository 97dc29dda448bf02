"""A synthetic row of the catalogue."""

from collections.abc import Mapping

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.assembly import simulated
from exosoft_core.assembly.simulated import Simulator
from exosoft_core.core.model.observations import Observations
from exosoft_core.measurements.hgca.core.declaration import MOTIONS
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import SimulatedData

_EPOCHS_MJD = np.array([48348.5625, 52868.53125, 57388.5])  # J1991.25, between, J2016.0
_COLUMNS = ["pmra", "pmdec"]


def blank_rows(
    name: str, entry: SimulatedData, true: SystemSettings, generator: np.random.Generator
) -> Observations:
    cells = simulated.usual_cells(name, entry, _COLUMNS, ["primary"], "primary")
    cells |= {"instrument": MOTIONS, "time": _EPOCHS_MJD, "time_dec": _EPOCHS_MJD}
    return Observations.from_columns(**cells, corr=entry.corr)


def set_errors(
    name: str, entry: SimulatedData, cells: Mapping[str, Array], truth: Mapping[str, float]
) -> None:
    for column in _COLUMNS:
        zero = truth.get(f"barycentre.{column}", 0.0)
        simulated.set_relative_error(name, entry, cells, column, zero)


SIMULATION = Simulator(blank_rows, set_errors)
