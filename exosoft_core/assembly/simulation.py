"""Synthetic measurements of a system with given elements."""

from types import ModuleType

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.assembly.truth import true_linear, true_posterior, true_settings, true_values
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.model.residuals import Residuals, residuals
from exosoft_core.measurements.kinds import kind_parts
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import SimulatedData, Simulation


def _simulator(entry: SimulatedData) -> ModuleType:
    return kind_parts("simulation")[entry.kind]


def blank_rows(
    simulation: Simulation, true: SystemSettings, generator: np.random.Generator
) -> list[Observations]:
    """The rows that each entry asks for, with ones for their values and the absolute error."""
    entries = simulation.data.items()
    return [_simulator(entry).blank_rows(name, entry, true, generator) for name, entry in entries]


def with_values(
    observations: Observations, found: Residuals, values: Array, first_row: int = 0
) -> Observations:
    """The observations with `values`, ordered as `found` is, from `first_row` on."""
    columns = {name: column.copy() for name, column in observations.columns.items()}
    for name in np.unique(found.column).tolist():
        chosen = (found.column == name) & (found.row >= first_row)
        columns[name][found.row[chosen]] = values[chosen]
    return Observations(columns, observations.warnings)


def simulate(
    simulation: Simulation, settings: SystemSettings, measured: Observations
) -> tuple[Observations, dict[str, float]]:
    """The measured rows followed by the simulated ones, and the true values by name."""
    generator = np.random.default_rng(simulation.seed)
    instruments = [entry.instrument or name for name, entry in simulation.data.items()]
    true = true_settings(
        simulation.truth, settings, [*instruments, *measured["instrument"].tolist()]
    )
    parts = blank_rows(simulation, true, generator)
    blank, start = Observations.join([measured, *parts]), len(measured)
    posterior = true_posterior(true, blank)
    truth = true_values(posterior, simulation.truth)
    linear = true_linear(posterior, truth)
    found = residuals(posterior, np.empty(0), linear)
    exact = with_values(blank, found, found.model, len(measured))
    for (name, entry), part in zip(simulation.data.items(), parts, strict=True):
        rows = slice(start, start := start + len(part))
        cells = {key: column[rows] for key, column in exact.columns.items()}
        _simulator(entry).set_errors(name, entry, cells, truth)
    found = residuals(true_posterior(true, exact), np.empty(0), linear)
    noisy = with_values(exact, found, found.draw(generator), len(measured))
    for entry in simulation.data.values():
        if check := getattr(_simulator(entry), "check", None):
            check(noisy)
    return noisy, truth
