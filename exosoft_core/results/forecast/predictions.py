"""Where the companions will be, and how fast each body will recede, for draws of a fit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.motion import motion
from exosoft_core.core.model.system import System
from exosoft_core.measurements.rv.activity import affordable_draws, process_forecast, process_of
from exosoft_core.measurements.rv.core.term import RadialVelocities
from exosoft_core.measurements.scans.forecast import star_offsets
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.percentiles import percentiles, some_rows
from exosoft_core.results.store.angles import about_median

DRAWS = 20_000
_DATES_AT_ONCE = 50
Rows = NDArray[np.intp]


class Observable(NamedTuple):
    description: str
    unit: str


OBSERVABLES = {
    "ra": Observable("RA offset", "mas"),
    "dec": Observable("Dec offset", "mas"),
    "sep": Observable("Separation", "mas"),
    "pa": Observable("Position angle", "deg"),
    "rv": Observable("RV about the barycentre", "m / s"),
    "relative_rv": Observable("RV less the primary's", "m / s"),
    "measured_rv": Observable("Primary's RV with the offset", "m / s"),
    "process_rv": Observable("Part of that due to the Gaussian process", "m / s"),
    "ra_orbit": Observable("RA offset from the barycentre", "mas"),
    "dec_orbit": Observable("Dec offset from the barycentre", "mas"),
    "ra_path": Observable("RA offset from the scans' origin, with no parallax", "mas"),
    "dec_path": Observable("Dec offset from the scans' origin, with no parallax", "mas"),
}


def observable(name: str) -> Observable:
    """What a name of `predict` stands for."""
    return OBSERVABLES[name.rpartition(".")[2]]


def placed_companions(system: System) -> list[str]:
    """Those whose place on the sky the fit predicts."""
    return [orbit.name for orbit in system.orbits if orbit.on_sky]


def moving_bodies(system: System) -> list[str]:
    """Those whose RV the fit predicts. Twin orbits leave its sign open."""
    if any(orbit.twinned for orbit in system.orbits):
        return []
    known = system.sensitivity.on_sky | system.sensitivity.double_lined
    return ["primary"] * system.sensitivity.weighs + [
        one for one in system.companions if one in known
    ]


def instruments_on(system: System, body: str) -> list[str]:
    """The instruments with an offset that have measured a body's RV, the latest last."""
    rows = system.observations.of_kind("rv")
    rows = rows.select((rows["body"] == body) & (rows["relative_to"] == "observer"))
    latest_first = rows["instrument"][np.argsort(-rows["time"], kind="stable")].tolist()
    return list(dict.fromkeys(latest_first))[::-1]


def offsets_mas(stored: Analysed, body: str, mjd: Array, rows: Rows) -> tuple[Array, Array]:
    """A companion's offsets east and north of the primary, as [draw, date]."""
    moved = motion(stored.posterior, stored.points[rows], mjd, body, from_primary=True)
    return moved.east_mas.sum(axis=1), moved.north_mas.sum(axis=1)


def velocities(
    stored: Analysed, body: str, mjd: Array, rows: Rows, instrument: str | None = None
) -> Array:
    """A body's RV in m/s, as [draw, date], with any trend, and with an instrument's offset."""
    points = stored.points[rows]
    total = motion(stored.posterior, points, mjd, body, from_primary=False).velocity.sum(axis=1)
    term = stored.problem.system.terms.get("rv")
    if isinstance(term, RadialVelocities):
        values, linear = stored.posterior.values(points, stored.linear[rows]), term.trend(mjd)
        if instrument is not None:
            linear[f"{instrument}.offset"] = np.ones(len(mjd))
        for name, multipliers in linear.items():
            total += np.outer(values[name], multipliers)
    return total


def activity(
    stored: Analysed, instrument: str | None, mjd: Array, rows: Rows
) -> tuple[Array, Array]:
    """The mean and the standard deviation of any process in its RVs, as [draw, date]."""
    points, linear = stored.points[rows], stored.linear[rows]
    return process_forecast(stored.posterior, points, linear, instrument, mjd)


def predict(stored: Analysed, mjd: Array, rows: Rows) -> dict[str, Array]:
    """All that the fit predicts, as [draw, date], named `<prefix>.<key of OBSERVABLES>`.

    The position angles of one date have no jump among them, so a few may lie outside 0..360.
    """
    system, found = stored.problem.system, dict[str, Array]()
    for body in placed_companions(system):
        east, north = offsets_mas(stored, body, mjd, rows)
        angle = np.column_stack(
            [about_median(one) for one in np.degrees(np.arctan2(east, north)).T]
        )
        places = {"ra": east, "dec": north, "sep": np.hypot(east, north), "pa": angle}
        found |= {f"{body}.{key}": values for key, values in places.items()}
    for body in moving_bodies(system):
        found[f"{body}.rv"] = own = velocities(stored, body, mjd, rows)
        if body != "primary":
            found[f"{body}.relative_rv"] = own - velocities(stored, "primary", mjd, rows)
    # One deviate serves all of a draw's dates, so only each date's own distribution is right.
    deviates = np.random.default_rng(0).standard_normal((len(rows), 1))
    for instrument in instruments_on(system, "primary"):
        if f"{instrument}.offset" in stored.draws | stored.fixed:
            found[f"{instrument}.measured_rv"] = velocities(
                stored, "primary", mjd, rows, instrument
            )
            if process_of(system, instrument):
                mean, sigma = activity(stored, instrument, mjd, rows)
                found[f"{instrument}.process_rv"] = mean + sigma * deviates
                found[f"{instrument}.measured_rv"] += mean + sigma * deviates
    return found | star_offsets(stored.posterior, stored.points[rows], stored.linear[rows], mjd)


def predicted_intervals(stored: Analysed, mjd: Sequence[float]) -> list[dict[str, Any]]:
    """For each date and quantity: `mjd`, `name`, `unit`, `median` and the two intervals."""
    count = affordable_draws(stored.problem.system, DRAWS)
    rows, found, at_once = some_rows(stored, count), [], _DATES_AT_ONCE * (DRAWS // count)
    for start in range(0, len(mjd), at_once):
        dates = np.array(mjd[start : start + at_once], dtype=float)
        predicted = predict(stored, dates, rows)
        for column, date in enumerate(dates.tolist()):
            for name, values in predicted.items():
                entry = {"mjd": date, "name": name, "unit": observable(name).unit}
                found.append(entry | percentiles(values[:, column]))
    return found
