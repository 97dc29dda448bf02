"""Synthetic measurements of a system with given elements."""

import numpy as np

from exosoft_core.errors import InputError
from exosoft_core.model.arrays import Array
from exosoft_core.model.posterior import Posterior
from exosoft_core.model.residuals import Residuals, residuals
from exosoft_core.model.terms.hgca import MOTIONS
from exosoft_core.model.truth import true_posterior, true_values
from exosoft_core.observations.table import Observations
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.simulation import EpochSpan, SimulatedData, Simulation

_MISSION_EPOCHS_MJD = np.array([48348.5625, 52868.53125, 57388.5])  # J1991.25, between, J2016.0
_COLUMNS = {
    "rv": ("rv",),
    "hgca": ("pmra", "pmdec"),
    "ra_dec": ("ra", "dec"),
    "sep_pa": ("sep", "pa"),
}


def _epochs(entry: SimulatedData, generator: np.random.Generator) -> Array:
    span = entry.epochs
    if not isinstance(span, EpochSpan):
        return np.array(span)
    if span.spacing == "even":
        return np.linspace(span.start, span.end, span.count)
    return np.sort(generator.uniform(span.start, span.end, span.count))


def blank_rows(
    name: str, entry: SimulatedData, companions: list[str], generator: np.random.Generator
) -> Observations:
    """The rows that `entry` asks for, with ones for their values and the absolute error."""
    columns = _COLUMNS[entry.coordinates if entry.kind == "astrometry" else entry.kind]
    cells: dict[str, object] = {"kind": entry.kind, "body": entry.body or "primary"}
    cells |= {"time": _epochs(entry, generator), "instrument": entry.instrument or name}
    for column in columns:
        cells |= {column: 1.0, f"{column}_err": entry.noise.absolute or 1.0}
    if entry.kind == "rv":
        cells["relative_to"] = entry.relative_to
    elif entry.corr:
        cells["corr"] = entry.corr
    if entry.kind == "hgca":
        cells |= {
            "instrument": MOTIONS,
            "time": _MISSION_EPOCHS_MJD,
            "time_dec": _MISSION_EPOCHS_MJD,
        }
    if entry.kind == "astrometry" and entry.body in (None, "primary"):
        if entry.body or len(companions) != 1:
            raise InputError(f"simulation.data.{name}: say in `body` which companion is imaged.")
        cells["body"] = companions[0]
    return Observations.from_columns(**cells)


def with_values(
    observations: Observations, found: Residuals, values: Array, first_row: int = 0
) -> Observations:
    """The observations with `values`, ordered as `found` is, from `first_row` on."""
    columns = {name: column.copy() for name, column in observations.columns.items()}
    for name in np.unique(found.column).tolist():
        chosen = (found.column == name) & (found.row >= first_row)
        columns[name][found.row[chosen]] = values[chosen]
    return Observations(columns, observations.warnings)


def _set_errors(
    entry: SimulatedData, rows: slice, exact: Observations, offsets: dict[str, float]
) -> None:
    cells = {name: column[rows] for name, column in exact.columns.items()}  # views, to write into
    for name in _COLUMNS[entry.coordinates if entry.kind == "astrometry" else entry.kind]:
        if name == "pa":
            cells["pa_err"][:] = np.degrees(cells["sep_err"] / cells["sep"])
        elif entry.noise.fraction is not None:
            owner = f"{cells['instrument'][0]}.offset" if name == "rv" else f"barycentre.{name}"
            offset = offsets.get(owner, 0.0) * (entry.relative_to == "observer")
            cells[f"{name}_err"][:] = entry.noise.fraction * np.abs(cells[name] - offset).mean()
            if not cells[f"{name}_err"][0] > 0:
                raise InputError(
                    f"simulation: the true {name} is 0, so give its noise with a unit."
                )


def _model(posterior: Posterior, truth: dict[str, float]) -> Residuals:
    linear = np.array([truth.get(name, 0.0) for name in posterior.linear_names])
    return residuals(posterior, np.empty(0), linear)


def simulate(
    simulation: Simulation, settings: SystemSettings, measured: Observations
) -> tuple[Observations, dict[str, float]]:
    """The measured rows followed by the simulated ones, and the true values by name."""
    generator = np.random.default_rng(simulation.seed)
    companions = list(settings.companions)
    parts = [
        blank_rows(name, entry, companions, generator) for name, entry in simulation.data.items()
    ]
    blank, start = Observations.join([measured, *parts]), len(measured)
    found = _model(true_posterior(simulation.truth, settings, blank), simulation.truth)
    exact = with_values(blank, found, found.model, len(measured))
    for entry, part in zip(simulation.data.values(), parts, strict=True):
        _set_errors(entry, slice(start, start := start + len(part)), exact, simulation.truth)
    posterior = true_posterior(simulation.truth, settings, exact)
    found = _model(posterior, simulation.truth)
    noisy = with_values(exact, found, found.draw(generator), len(measured))
    return noisy, true_values(posterior, simulation.truth)
