"""Synthetic radial velocities."""

from collections.abc import Mapping

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.assembly import simulated
from exosoft_core.assembly.simulated import Simulator
from exosoft_core.core.model.observations import INDICATOR_PREFIX, Observations
from exosoft_core.errors import InputError
from exosoft_core.measurements.rv.entry import SimulatedVelocityKeys
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import SimulatedData


def blank_rows(
    name: str, entry: SimulatedData, true: SystemSettings, generator: np.random.Generator
) -> Observations:
    """Each activity indicator that the instrument has is a standard normal deviate."""
    bodies = ["primary", *true.companions]
    cells = simulated.usual_cells(name, entry, ["rv"], bodies, "primary")
    relative_to = entry.own(SimulatedVelocityKeys).relative_to
    if relative_to != "observer" and cells["body"] == "primary":
        raise InputError(f"simulation.data.{name}: `relative_to` is only for a companion's RVs.")
    simulated.refuse_correlation(name, entry)
    cells["time"] = mjd = simulated.epochs(entry, generator)
    cells["relative_to"] = relative_to
    for instrument in map(true.instruments.get, ("default", entry.instrument or name)):
        for indicator in instrument.activity if instrument else ():
            cells[INDICATOR_PREFIX + indicator] = generator.standard_normal(len(mjd))
    return Observations.from_columns(**cells)


def set_errors(
    name: str, entry: SimulatedData, cells: Mapping[str, Array], truth: Mapping[str, float]
) -> None:
    offset = truth.get(f"{cells['instrument'][0]}.offset", 0.0)
    offset *= entry.own(SimulatedVelocityKeys).relative_to == "observer"
    simulated.set_relative_error(name, entry, cells, "rv", offset)


SIMULATION = Simulator(blank_rows, set_errors)
