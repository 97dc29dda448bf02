"""The quantities that a fit reports: its parameters, and what follows from them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.photocentre import photocentre_axes
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit, System
from exosoft_core.core.orbits import elements
from exosoft_core.core.orbits.angles import circular_mean, wrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR

Values = dict[str, Array]


def phase_at_reference(system: System, orbit: Orbit, values: Values) -> Array:
    """The mean anomaly at the middle of the data, in turns, whichever timing the orbit has."""
    timing = values[orbit["timing"]]
    if orbit.timing == "phase":
        return timing
    turns = (system.reference_mjd - timing) / (values[orbit["period"]] * DAYS_PER_YEAR)
    if orbit.timing == "periastron_time":
        return turns
    return turns + elements.conjunction_phase(values[orbit["eccentricity"]], values[orbit["omega"]])


class Quantities:
    """Names and computes the reported quantities.

    Which of two twin orbits and which passage is reported depends on where the posterior lies, so
    `draws` settle that once, for themselves and for any other point.
    """

    def __init__(self, posterior: Posterior, draws: Array):
        self._posterior, self._system = posterior, posterior.system
        self._centres: dict[str, float] = {}
        self._typical = posterior.values(draws[:: len(draws) // 20_000 + 1])
        self._derive(dict(self._typical))

    def __call__(self, points: Array, linear: Array) -> Values:
        """Each quantity, fixed ones too, for each row of `points` and of the linear terms."""
        reported = self._derive(self._posterior.values(points, linear))
        if self._posterior.prior_only:
            for name, gaussian in self._system.layout.integrated.items():
                if gaussian is None:
                    del reported[name]
        return reported

    def _centre(self, name: str, find: Callable[[], float]) -> float:
        if name not in self._centres:
            self._centres[name] = find()
        return self._centres[name]

    def _derive(self, values: Values) -> Values:
        system = self._system
        reported = {name: values[name] for name in ("parallax", system.primary_mass)}
        masses, inner = system.masses(values)
        self._turn_to_reported_twins(values)
        for orbit, inner_mass in zip(system.orbits, inner, strict=True):
            reported |= self._masses(orbit, values, inner_mass)
            reported |= self._angles(orbit, values)
            reported |= self._times(orbit, values)
            if orbit.mass.endswith(".mass"):
                reported["total_mass"] = inner_mass + values[orbit.mass]
        if system.sensitivity.measures_parallax:
            reported |= photocentre_axes(system, values)
        if system.added and "total_mass" in reported:
            reported["total_mass"] = values[system.primary_mass] + masses.sum(axis=0)
        reported |= {name: values[name] for name in values if name not in reported}
        hidden = system.layout.implied | {orbit["phase"] for orbit in system.orbits}
        if not system.has_stellar_mass:
            hidden |= {orbit[key] for orbit in system.orbits for key in ("mass", "semi_major_axis")}
        return {name: reported[name] for name in reported if name not in hidden}

    def _masses(self, orbit: Orbit, values: Values, inner_mass: Array) -> Values:
        system = self._system
        mass, period, e = (values[orbit[key]] for key in ("mass", "period", "eccentricity"))
        sine, total = np.sin(np.radians(values[orbit["inclination"]])), inner_mass + mass
        amplitude = elements.relative_amplitude(total, period, e) * mass / total * sine
        massless = system.layout.fixed.get(orbit.strength) == 0 and not orbit.by_amplitude
        found = {orbit.mass: mass}
        if orbit.name in system.sensitivity.double_lined and not orbit.on_sky:
            found["primary.minimum_mass"] = values[system.primary_mass] * sine**3
            found[orbit["minimum_mass"]] = mass * sine**3
        elif not massless and orbit["minimum_mass"] not in found:
            found[orbit["minimum_mass"]] = elements.mass_from_amplitude(
                amplitude, inner_mass, period, e
            )
        if orbit.name in system.sensitivity.double_lined:
            found[orbit["mass_ratio"]] = mass / values[system.primary_mass]
        found |= {orbit["period"]: period, orbit["eccentricity"]: e}
        if system.primary_mass == "primary.mass":  # else this would be a sin i
            found[orbit["semi_major_axis"]] = elements.semi_major_axis_au(total, period)
        if not massless:
            found[orbit["semi_amplitude"]] = (
                values[orbit.strength] if orbit.by_amplitude else amplitude
            )
        if not massless and (orbit.by_amplitude or system.rests_on_stellar_prior):
            found[orbit["mass_function"]] = elements.mass_function(amplitude, period, e)
        return found

    def _turn_to_reported_twins(self, values: Values) -> None:
        """The innermost of the orbits that turn together chooses for them all."""
        for orbit in self._system.orbits:
            node, group = orbit["ascending_node"], self._system.turning_with(orbit)
            if orbit.twinned and orbit == group[0]:
                centre = self._centre(node, partial(circular_mean, values[node], 180.0))
                turned = wrap(values[node], 180.0, centre) - values[node]
                for name in (one[key] for one in group for key in ("ascending_node", "omega")):
                    values[name] = (values[name] + turned) % 360

    def _angles(self, orbit: Orbit, values: Values) -> Values:
        node, omega = orbit["ascending_node"], orbit["omega"]
        found = {name: values[name] for name in (orbit["inclination"], node, omega)}
        for name in (node, omega):
            declared = self._system.layout.declared(name)
            if declared is not None and not declared.bounded:
                found[name] = found[name] % 360
        return found | {orbit["omega_primary"]: (values[omega] + 180) % 360}

    def _times(self, orbit: Orbit, values: Values) -> Values:
        phase = phase_at_reference(self._system, orbit, values)
        transit = elements.conjunction_phase(values[orbit["eccentricity"]], values[orbit["omega"]])
        return {
            orbit[key]: self._passage(orbit, key, turns, values)
            for key, turns in (("periastron_time", phase), ("conjunction_time", phase - transit))
        }

    def _passage(self, orbit: Orbit, key: str, turns_since: Array, values: Values) -> Array:
        """The passage that the target singles out, or else that nearest the middle of the data."""
        name = orbit[key]
        if key == orbit.timing:
            declared = self._system.layout.declared(name)
            period_days = np.median(self._typical[orbit["period"]]) * DAYS_PER_YEAR
            if declared is None or declared.measured or declared.high - declared.low <= period_days:
                return values[name]
        centre = self._centre(name, lambda: (circular_mean(turns_since, 1.0) + 0.5) % 1 - 0.5)
        days = wrap(turns_since, 1.0, centre) * values[orbit["period"]] * DAYS_PER_YEAR
        return self._system.reference_mjd - days
