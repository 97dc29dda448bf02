"""Which charts are worth trying for a posterior that lies about some points."""

import numpy as np

from exosoft_core.model.arrays import Array
from exosoft_core.model.constants import DAYS_PER_YEAR
from exosoft_core.model.posterior import Posterior
from exosoft_core.model.system import Orbit, System
from exosoft_core.samplers.charts.chart import (
    Chart,
    Choice,
    are_free,
    elements_of,
    shows_in_velocities,
)
from exosoft_core.samplers.charts.combinations import SHAPE, Elements, Style, offset_mas


def _pivot_yr(orbit: Orbit, values: dict[str, Array], span_yr: float) -> float:
    """When the phase is best known, as at an observed periastron: the ridge is straightest."""
    period, phase, omega = (values[orbit[key]][:256] for key in ("period", "phase", "omega"))
    pivot = 0.0
    for reach in span_yr * np.array([0.5, 0.03, 0.002]):
        years = pivot + reach * np.linspace(-1, 1, 33)
        turns = np.array([phase, phase + omega / 360])[:, None] + years[:, None] / period
        pivot = float(years[np.abs(np.exp(2j * np.pi * turns).mean(axis=-1)).max(axis=0).argmax()])
    return pivot


def _for_whole_orbit(orbit: Orbit, values: dict[str, Array], span_yr: float) -> Choice:
    low, high = np.quantile(values[orbit["eccentricity"]], [0.02, 0.98])
    return Choice(
        eccentricity_vector=bool(low < 0.3 * high),
        retrograde=bool(np.median(values[orbit["inclination"]]) > 90),
        epoch_yr=_pivot_yr(orbit, values, span_yr) if orbit.timing == "phase" else 0.0,
    )


def can_anchor(posterior: Posterior, orbit: Orbit) -> bool:
    system = posterior.system
    imaged = orbit == system.orbits[0] and orbit.name in system.reach.image_epochs
    free = system.primary_mass in posterior.names and are_free(
        posterior, orbit, "ascending_node", "phase"
    )
    return imaged and free and not system.reach.double_lined


def _anchored(choice: Choice, system: System, elements: Elements) -> Choice:
    """Anchors the innermost orbit if its separation is much better known than its size."""
    years = (system.reach.image_epochs[system.companions[0]] - system.reference_mjd) / DAYS_PER_YEAR
    separation, size = np.log(
        [np.abs(offset_mas(elements, years)), np.cbrt(elements["total_mass"])]
    )
    return (
        choice._replace(anchored=True, anchor_yr=years)
        if separation.std() < 0.3 * size.std()
        else choice
    )


def for_short_arc(posterior: Posterior, orbit: Orbit) -> list[Choice]:
    """The other styles that this companion's data and free parameters allow."""
    system, choices = posterior.system, []

    def years(mjd: Array | float) -> Array:
        return np.asarray(mjd - system.reference_mjd) / DAYS_PER_YEAR

    if are_free(posterior, orbit, *SHAPE) and not posterior.prior_only:
        if orbit.name in system.reach.image_epochs:
            choices.append(
                Choice(Style.STATE, epoch_yr=float(years(system.reach.image_epochs[orbit.name])))
            )
        elif are_free(posterior, orbit, "mass"):
            choices.append(Choice(Style.PULL))
    if shows_in_velocities(posterior, orbit) and are_free(
        posterior, orbit, "mass", "omega", "phase"
    ):
        first, last = years(np.quantile(system.terms["rv"].rows["time"], [0.05, 0.95])).tolist()
        if last > first:
            choices.append(
                Choice(Style.SLOPE, epoch_yr=(first + last) / 2, window_yr=(last - first) / 2)
            )
    return choices


def suitable_charts(posterior: Posterior, points: Array) -> list[Chart]:
    """The chart of elements first, and up to two more if any orbit may outlast the data."""
    system, values = posterior.system, posterior.values(points)
    span_yr = (system.span_mjd[1] - system.span_mjd[0]) / DAYS_PER_YEAR
    options = []
    for orbit in system.orbits:
        whole = _for_whole_orbit(orbit, values, span_yr)
        if can_anchor(posterior, orbit):
            whole = _anchored(whole, system, next(elements_of(system, values)))
        short = np.mean(values[orbit["period"]] > span_yr) > 0.1
        others = (for_short_arc(posterior, orbit) if short else []) or [whole]
        options.append((whole, others[0], others[-1]))
    combined = dict.fromkeys(tuple(option[index] for option in options) for index in range(3))
    return [Chart(posterior, choices) for choices in combined]
