"""Synthetic positions of companions."""

from collections.abc import Mapping

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.assembly import simulated
from exosoft_core.assembly.simulated import Simulator
from exosoft_core.core.model.observations import Observations, Rows
from exosoft_core.errors import InputError
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import SimulatedData


def _columns(entry: SimulatedData) -> list[str]:
    """A lone angle comes with its separation, which sets its error, until the noise is drawn."""
    return ["sep", "pa"] if entry.coordinates.endswith("pa") else entry.coordinates.split("_")


def blank_rows(
    name: str, entry: SimulatedData, true: SystemSettings, generator: np.random.Generator
) -> Observations:
    bodies = list(true.companions)
    only = bodies[0] if len(bodies) == 1 else None
    cells = simulated.usual_cells(name, entry, _columns(entry), bodies, only)
    cells["time"] = simulated.epochs(entry, generator)
    if "_" not in entry.coordinates:
        simulated.refuse_correlation(name, entry)
    elif entry.corr:
        cells["corr"] = entry.corr
    return Observations.from_columns(**cells)


def set_errors(
    name: str, entry: SimulatedData, cells: Mapping[str, Array], truth: Mapping[str, float]
) -> None:
    for column in _columns(entry):
        if column == "pa":
            cells["pa_err"][:] = np.degrees(cells["sep_err"] / cells["sep"])
        else:
            simulated.set_relative_error(name, entry, cells, column)
    if entry.coordinates == "pa":
        cells["sep"][:] = cells["sep_err"][:] = np.nan


def check(rows: Rows) -> None:
    if (rows["sep"] <= 0).any():
        raise InputError(
            "simulation: the noise made a separation negative. Lower it, or use `ra_dec`."
        )


SIMULATION = Simulator(blank_rows, set_errors, check)
