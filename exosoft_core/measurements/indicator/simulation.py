"""A synthetic indicator, which is named after its entry."""

from collections.abc import Mapping

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.assembly import simulated
from exosoft_core.assembly.simulated import Simulator
from exosoft_core.core.model.observations import Observations
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import SimulatedData


def blank_rows(
    name: str, entry: SimulatedData, true: SystemSettings, generator: np.random.Generator
) -> Observations:
    cells = simulated.usual_cells(name, entry, ["value"], ["primary"], "primary")
    simulated.refuse_correlation(name, entry)
    cells |= {"time": simulated.epochs(entry, generator), "indicator": name}
    return Observations.from_columns(**cells)


def set_errors(
    name: str, entry: SimulatedData, cells: Mapping[str, Array], truth: Mapping[str, float]
) -> None:
    simulated.set_relative_error(name, entry, cells, "value")


SIMULATION = Simulator(blank_rows, set_errors)
