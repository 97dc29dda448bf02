"""Coordinates in which a posterior is nearly Gaussian. The kernel's charts.h leads back.

Each parameter is first laid on the real line, or on a circle of length 1. Then, for a companion:

- on a short arc, the six elements become a position and a velocity at the mean imaging epoch;
- otherwise e and omega become sqrt(e) (cos, sin), the phase becomes a mean longitude, and with RVs
  the mass becomes the semi-amplitude.

Where twin orbits cannot be told apart, both have the same coordinates.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from exosoft_core.model.angles import unwrap
from exosoft_core.model.arrays import Array
from exosoft_core.model.constants import DAYS_PER_YEAR, SOLAR_GM_AU_YR
from exosoft_core.model.elements import position_and_velocity
from exosoft_core.model.kernel import compiled
from exosoft_core.model.posterior import Posterior
from exosoft_core.model.priors.prior import Prior
from exosoft_core.model.system import Orbit

_STATE = ("period", "eccentricity", "inclination", "ascending_node", "omega", "phase")


class Choice(NamedTuple):
    """What suits one companion. Whatever its free parameters rule out is passed over."""

    state: bool = False
    eccentricity_vector: bool = True
    retrograde: bool = False
    pivot_yr: float = 0.0
    """When the phase is taken, counted from the middle of the data."""


class _Kind(IntEnum):
    LINEAR, LOG, LOGIT, LOG_LOGIT, COSINE_LOGIT = range(5)


class _Scale(NamedTuple):
    kind: _Kind = _Kind.LINEAR
    origin: float = 0.0
    span: float = 1.0

    def apply(self, x: Array) -> Array:
        if self.kind in (_Kind.LOG, _Kind.LOG_LOGIT):
            x = np.log(x)
        elif self.kind == _Kind.COSINE_LOGIT:
            x = np.cos(np.radians(x))
        place = (x - self.origin) / self.span
        if self.kind < _Kind.LOGIT:
            return place
        place = np.clip(place, 1e-14, 1 - 1e-14)
        return np.log(place / (1 - place))


def _scale(prior: Prior) -> _Scale:
    declared, low, high = prior.declaration, prior.low, prior.high
    if declared.turn:
        return _Scale(span=declared.turn)
    if declared.key in ("parallax", "primary.mass", "mass", "period"):
        return _Scale(_Kind.LOG)  # not a logit, which would bend Kepler's third law
    if declared.key == "inclination":
        first, last = np.cos(np.radians([high, low]))
        return _Scale(_Kind.COSINE_LOGIT, first, last - first)
    if declared.measured is not None:
        return _Scale(_Kind.LINEAR, *declared.measured)
    if low > 0 and prior.index < 0:
        return _Scale(_Kind.LOG_LOGIT, np.log(low), np.log(high / low))
    return _Scale(_Kind.LOGIT, low, high - low)


def can_use_state(posterior: Posterior, orbit: Orbit) -> bool:
    imaged = orbit.name in posterior.system.reach.image_epochs and not posterior.prior_only
    return imaged and all(orbit[key] in posterior.names for key in _STATE)


class Chart:
    """One coordinate for each of the posterior's names, in their order."""

    def __init__(self, posterior: Posterior, choices: Sequence[Choice]):
        self.posterior, self.choices = posterior, tuple(Choice(*one) for one in choices)
        self._scales = {prior.name: _scale(prior) for prior in posterior.prior.priors}
        circular = {prior.name for prior in posterior.prior.priors if prior.declaration.turn}
        self._combinations: list[dict[str, Any]] = []
        for orbit, choice in zip(posterior.system.orbits, self.choices, strict=True):
            how = self._combine(orbit, choice)
            self._combinations.append(how)
            vector = ("eccentricity", "omega") if how["eccentricity_vector"] else ()
            for key in _STATE if how["state"] else vector:
                self._scales[orbit[key]] = _Scale()
                circular.discard(orbit[key])
        self.circular = np.array([name in circular for name in posterior.names], dtype=bool)
        self.kernel = compiled.Chart(
            [one._asdict() for one in self._scales.values()], self._combinations
        )

    def _combine(self, orbit: Orbit, choice: Choice) -> dict[str, Any]:
        posterior, system = self.posterior, self.posterior.system

        def free(*keys: str) -> bool:
            return all(orbit[key] in posterior.names for key in keys)

        state = bool(choice.state) and can_use_state(posterior, orbit)
        face_on = system.layout.fixed.get(orbit["inclination"]) in (0, 180)
        by_velocity = system.reach.in_depth and not (state or face_on or posterior.prior_only)
        pivot_mjd = system.reference_mjd + free("phase") * choice.pivot_yr * DAYS_PER_YEAR
        first_double = min(system.reach.double_lined, default=None) == orbit.name
        return {
            "state": state,
            "epoch_mjd": system.reach.image_epochs[orbit.name] if state else pivot_mjd,
            "twinned": orbit.twinned,
            "node_sense": orbit.twinned * (-1.0 if choice.retrograde else 1.0),
            "eccentricity_vector": not state
            and bool(choice.eccentricity_vector)
            and free("eccentricity", "omega"),
            "longitude": free("omega", "phase"),
            "amplitude": by_velocity and free("mass"),
            "double_lined": by_velocity and first_double and system.primary_mass in posterior.names,
        }

    def blocks(self) -> list[list[int]]:
        """The coordinates of each companion, and then of all the rest."""
        names, orbits = self.posterior.names, self.posterior.system.orbits
        keys = ("mass", *_STATE[:-1], "timing")
        own = [[names.index(orbit[key]) for key in keys if orbit[key] in names] for orbit in orbits]
        rest = [i for i in range(len(names)) if not any(i in block for block in own)]
        return [block for block in (*own, rest) if block]

    def evaluate(self, coordinates: Array) -> tuple[Array, Array]:
        """The log prior, as a density in these coordinates, and the log likelihood."""
        rows = np.ascontiguousarray(coordinates)
        log_likelihood = np.empty(len(rows))
        return self.posterior.kernel.evaluate(
            rows, self.kernel, log_likelihood=log_likelihood
        ), log_likelihood

    def to_points(self, coordinates: Array) -> Array:
        rows = np.ascontiguousarray(coordinates).reshape(-1, coordinates.shape[-1])
        points = np.empty_like(rows)
        self.posterior.kernel.evaluate(rows, self.kernel, parameters=points)
        return points.reshape(coordinates.shape)

    def to_coordinates(self, points: Array) -> Array:
        system = self.posterior.system
        values = self.posterior.values(points.reshape(-1, points.shape[-1]))
        combined, total_mass = dict(values), values[system.primary_mass]
        for orbit, how in zip(system.orbits, self._combinations, strict=True):
            total_mass = total_mass + values[orbit.mass]
            if orbit.timing == "phase":
                years = (how["epoch_mjd"] - system.reference_mjd) / DAYS_PER_YEAR
                values[orbit["phase"]] = values[orbit["phase"]] + years / values[orbit["period"]]
                combined[orbit["phase"]] = values[orbit["phase"]]
            if how["state"]:
                combined |= _state(orbit, how, values, total_mass)
                continue
            combined |= _angles(orbit, how, values)
            sine = np.sin(np.radians(values[orbit["inclination"]]))
            if how["amplitude"]:
                size = np.cbrt(total_mass**2 * values[orbit["period"]])
                root = np.sqrt(1 - values[orbit["eccentricity"]] ** 2)
                combined[orbit.mass] = values[orbit.mass] * sine / (size * root)
            if how["double_lined"]:
                combined[system.primary_mass] = values[system.primary_mass] * sine**3
        columns = [scale.apply(combined[name]) for name, scale in self._scales.items()]
        return np.column_stack(columns).reshape(points.shape)

    def unwrapped(self, coordinates: Array) -> Array:
        """A copy in which each circular coordinate is cut opposite its mean."""
        copy = coordinates.copy()
        for column in np.flatnonzero(self.circular):
            copy[..., column] = unwrap(copy[..., column], 1.0)
        return copy


def _state(
    orbit: Orbit, how: dict[str, Any], values: dict[str, Array], total_mass: Array
) -> dict[str, Array]:
    period, e, inclination, node, omega, phase = (values[orbit[key]] for key in _STATE)
    (north, east, depth), velocity = position_and_velocity(
        total_mass, period, e, inclination, node, omega, phase
    )
    projected = np.hypot(north, east)
    circular_speed = np.sqrt(SOLAR_GM_AU_YR * total_mass / np.hypot(projected, depth))
    away = np.arcsinh(depth / projected) + 1j * velocity[2] / circular_speed
    if how["twinned"]:
        away = away**2 / np.maximum(np.abs(away), 1e-300)
    on_sky = (part * values["parallax"] for part in (north, east, velocity[0], velocity[1]))
    return dict(zip((orbit[key] for key in _STATE), (away.real, away.imag, *on_sky), strict=True))


def _angles(orbit: Orbit, how: dict[str, Any], values: dict[str, Array]) -> dict[str, Array]:
    node = values[orbit["ascending_node"]]
    periastron = values[orbit["omega"]] + how["node_sense"] * node
    found = {orbit["omega"]: periastron, orbit["ascending_node"]: node * (1 + how["twinned"])}
    if how["longitude"]:
        found[orbit["phase"]] = values[orbit["phase"]] + periastron / 360
    if how["eccentricity_vector"]:
        vector = np.sqrt(values[orbit["eccentricity"]]) * np.exp(1j * np.radians(periastron))
        found |= {orbit["eccentricity"]: vector.real, orbit["omega"]: vector.imag}
    return found


def _pivot_yr(orbit: Orbit, values: dict[str, Array], span_yr: float) -> float:
    """When the phase is best known, as at an observed periastron. There the ridge is straightest."""
    period, phase, omega = (values[orbit[key]][:256] for key in ("period", "phase", "omega"))
    pivot = 0.0
    for reach in span_yr * np.array([0.5, 0.03, 0.002]):
        years = pivot + reach * np.linspace(-1, 1, 33)
        turns = np.array([phase, phase + omega / 360])[:, None] + years[:, None] / period
        pivot = float(years[np.abs(np.exp(2j * np.pi * turns).mean(axis=-1)).max(axis=0).argmax()])
    return pivot


def suitable_charts(posterior: Posterior, points: Array) -> list[Chart]:
    """The chart of elements that suits these points, and that of states if any arc is short."""
    system, values = posterior.system, posterior.values(points)
    span_yr = (system.span_mjd[1] - system.span_mjd[0]) / DAYS_PER_YEAR
    elements, states = [], []
    for orbit in system.orbits:
        low, high = np.quantile(values[orbit["eccentricity"]], [0.02, 0.98])
        retrograde = bool(np.median(values[orbit["inclination"]]) > 90)
        pivot_yr = _pivot_yr(orbit, values, span_yr) if orbit.timing == "phase" else 0.0
        elements.append(Choice(False, bool(low < 0.3 * high), retrograde, pivot_yr))
        short_arc = np.mean(values[orbit["period"]] > span_yr) > 0.1
        states.append(elements[-1]._replace(state=short_arc and can_use_state(posterior, orbit)))
    return [
        Chart(posterior, choices) for choices in dict.fromkeys([tuple(elements), tuple(states)])
    ]
