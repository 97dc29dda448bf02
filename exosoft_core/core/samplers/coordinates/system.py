"""A coordinate system: each companion's elements combined, and every value then transformed."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel import compiled
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit, System
from exosoft_core.core.orbits.angles import unwrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.samplers.coordinates import projection
from exosoft_core.core.samplers.coordinates.bend import NO_BEND, Bend
from exosoft_core.core.samplers.coordinates.combinations import (
    SHAPE,
    Combination,
    Elements,
    Replaced,
    Style,
    tilt_vector,
)
from exosoft_core.core.samplers.coordinates.labels import NO_ANCHORS, Labels, columns_of
from exosoft_core.core.samplers.coordinates.transforms import (
    KNOT_EXTENT,
    LIMB_DARKENING,
    Transform,
    comb,
    transform_of,
)

ANY_ORBIT, NO_ORBIT = -1, 0
"""Sets of orbits that move, as in the kernel's interface.h: orbit k has the bit 1 << k."""
_OWN = "strength", "radius_ratio", "impact_parameter"
_NUDGE, _WORK_PER_SCREENED, _MOST_SCREENINGS = 1e-7, 200, 24
_INTEGRATED_NUDGES = {"period": 1e-8, "eccentricity": 1e-6, "omega": 1e-6, "phase": 1e-6}
_IN_VELOCITIES = Style.ELEMENTS, Style.SLOPE, Style.PROJECTED


class Choice(NamedTuple):
    """What suits one companion; `choice.py` chooses, among what its free parameters allow."""

    style: Style = Style.ELEMENTS
    retrograde: bool = False
    epoch_yr: float = 0.0
    window_yr: float = 0.0
    anchored: bool = False
    anchor_yr: float = 0.0
    duration_for: Replaced = Replaced.NOTHING
    for_climbs: bool = False
    grazes: bool = False
    in_years: bool = False
    tooth_offset: float = 0.0
    tooth_width: float = 0.0
    """In ln period, of the peak at each of a lead's periods; 0 unless there is a comb of them."""
    softening: float = 0.0
    cusp: float = 0.0
    strength_unit: float = 0.0
    """If not 0, its strength is a coordinate in this unit, and not by its logarithm."""


def elements_of(system: System, values: dict[str, Array]) -> Iterator[Elements]:
    """Of each orbit. One that is timed by a date gets a phase of 0, which is never used."""
    shared = {"primary": values[system.primary_mass], "parallax": values["parallax"]}
    total_mass, shared["radius"] = shared["primary"], values.get("primary.radius", np.ones(1))
    for orbit in system.orbits:
        if not orbit.by_amplitude:
            total_mass = total_mass + values[orbit.mass]
        own = {key: values.get(orbit[key], np.zeros(1)) for key in (*_OWN, *SHAPE)}
        yield own | shared | {"total_mass": total_mass}


def are_free(posterior: Posterior, orbit: Orbit, *keys: str) -> bool:
    return all(orbit[key] in posterior.names for key in keys)


def shows_in_velocities(posterior: Posterior, orbit: Orbit) -> bool:
    face_on = posterior.system.layout.fixed.get(orbit["inclination"]) in (0, 180)
    return posterior.system.sensitivity.in_depth and not (face_on or posterior.prior_only)


def tilted_from(system: System, orbit: Orbit) -> Orbit | None:
    """The innermost of the orbits that are nearly coplanar with this one, which it then follows."""
    if all(orbit[key] in system.layout.free for key in ("inclination", "ascending_node")):
        for plane in system.ties.coplanar:
            if plane.spread and orbit.name in plane.companions:
                first = next(one for one in system.orbits if one.name in plane.companions)
                return None if first == orbit else first
    return None


def folds_twins(system: System, orbit: Orbit) -> bool:
    """Whether this orbit's coordinates are the same for both twins, and so cover only one.

    Orbits that turn together are folded as one if their planes follow this one's.
    """
    (first, *others), tied = system.turning_with(orbit), system.layout.tied

    def follows(one: Orbit) -> bool:
        same_node = tied.get(one["ascending_node"]) == orbit["ascending_node"]
        return (same_node or tilted_from(system, one) == orbit) and one["omega"] not in tied

    return orbit.twinned and orbit == first and all(map(follows, others))


def _combination(posterior: Posterior, orbit: Orbit, choice: Choice) -> Combination:
    system, style = posterior.system, Style(int(choice.style))
    plain = style == Style.ELEMENTS
    by_velocity = style in _IN_VELOCITIES and shows_in_velocities(posterior, orbit)
    first_double = min(system.sensitivity.double_lined, default=None) == orbit.name
    leader = tilted_from(system, orbit)
    first_double &= leader is None and orbit["inclination"] not in system.layout.tied
    sense = (-1.0 if choice.retrograde else 1.0) * (
        orbit.twinned and are_free(posterior, orbit, "omega")
    )
    folded = folds_twins(system, orbit)
    sense *= folded or not choice.anchored  # or else the node's place holds a position angle
    from_transit = system.times_transits(orbit) and are_free(posterior, orbit, "phase")
    first_double &= not orbit.by_impact  # whose inclination is known only at the end
    return Combination(
        style=style,
        twinned=folded,
        eccentricity_vector=plain and are_free(posterior, orbit, "eccentricity", "omega"),
        from_transit=from_transit,
        in_years=from_transit and bool(choice.in_years),
        grazes=bool(choice.grazes),
        duration_for=Replaced(int(choice.duration_for)),
        longitude=plain and not from_transit and are_free(posterior, orbit, "omega", "phase"),
        amplitude=by_velocity and not orbit.by_impact and are_free(posterior, orbit, "mass"),
        double_lined=by_velocity and first_double and system.primary_mass in posterior.names,
        node_sense=sense,
        epoch_yr=choice.epoch_yr * are_free(posterior, orbit, "phase"),
        window_yr=choice.window_yr,
        anchored=bool(choice.anchored),
        anchor_yr=choice.anchor_yr,
        softening=choice.softening,
        cusp=choice.cusp,
        tilted_from=system.orbits.index(leader) if leader else -1,
    )


def _shears(posterior: Posterior) -> dict[str, dict[str, float]]:
    """For each sampled offset of the primary's RVs; see shears.h."""
    system, found = posterior.system, {}
    for term in system.terms.values():
        for name, multipliers in term.design.items():
            declared, own = system.layout.free.get(name), multipliers != 0
            if (
                declared
                and declared.key == "offset"
                and (term.rows["body"][own] == "primary").all()
            ):
                days = term.rows["time"][own] - system.reference_mjd
                found[name] = {
                    "slot": system.layout.slots[name],
                    "middle_days": days.mean(),
                    "spread_days": days.std(),
                }
    return found


def _limbs(posterior: Posterior) -> list[tuple[str, str]]:
    """The pairs of q1 and q2 that give way to their root and product, as u1 + u2 and u1 / 2."""
    free = posterior.system.layout.free
    owners = (name.removesuffix(".q1") for name, one in free.items() if one.key == "q1")
    pairs = ((f"{owner}.{LIMB_DARKENING[0]}", f"{owner}.{LIMB_DARKENING[1]}") for owner in owners)
    return [pair for pair in pairs if all(one in free and not free[one].measured for one in pair)]


def _screenings(posterior: Posterior) -> int:
    """As many as cost a small part of one likelihood."""
    count = posterior.kernel.work_of(ANY_ORBIT) / (_WORK_PER_SCREENED * len(posterior.names))
    return int(np.clip(count, 1, _MOST_SCREENINGS))


class Coordinates:
    """One coordinate for each of the posterior's names, in their order."""

    def __init__(
        self,
        posterior: Posterior,
        choices: Sequence[Sequence[float]],
        knots: Array | None = None,
        labels: Labels | None = None,
        rows: Array | None = None,
        bend: Bend = NO_BEND,
    ):
        """`knots` has a row for each of the columns `stretched`; `normalising.py` finds them.

        Without `labels`, the companions are in the model's order. The style PROJECTED needs `rows`.
        """
        self.labels, self.bend, system = labels, bend, posterior.system
        in_order = [one for one in system.sequences if not (labels and one in labels.groups)]
        self.posterior, self.choices = (
            posterior,
            tuple(Choice(*cast(Choice, one)) for one in choices),
        )
        self.is_coupled = any(one.softening for one in self.choices)
        """Whether it is made for orbits that can only move together, as they pull on each other."""
        pairs = zip(posterior.system.orbits, self.choices, strict=True)
        self._combinations = {
            orbit: _combination(posterior, orbit, choice) for orbit, choice in pairs
        }
        styles = {orbit: how.style for orbit, how in self._combinations.items()}
        self._projected = [orbit for orbit, style in styles.items() if style == Style.PROJECTED]
        self.rows = rows if rows is not None and self._projected else np.empty((0, 3))
        untransformed = {
            orbit[key] for orbit, how in self._combinations.items() for key in how.untransformed
        }
        shears = _shears(posterior) if labels else {}
        self._sheared = [posterior.names.index(name) for name in shears]
        untransformed |= shears.keys()
        priors, for_climbs = posterior.prior.priors, any(one.for_climbs for one in self.choices)
        self._transforms = {
            one.name: Transform() if one.name in untransformed else transform_of(one, for_climbs)
            for one in priors
        }
        for orbit, choice in zip(system.orbits, self.choices, strict=True):
            if choice.strength_unit:
                self._transforms[orbit.strength] = Transform(span=choice.strength_unit)
            if choice.tooth_width:
                teeth = np.log(system.leads[orbit.name].periods_days / DAYS_PER_YEAR)
                self._transforms[orbit["period"]] = comb(
                    teeth + choice.tooth_offset, choice.tooth_width
                )
        self.jitters = [i for i, one in enumerate(priors) if one.declaration.key.endswith("jitter")]
        led = [one.strength for one in system.orbits if one.name in system.leads and not one.signed]
        led = [] if self.is_coupled else led
        self.stretched = self.jitters + [i for i, one in enumerate(priors) if one.name in led]
        """With the strength of each orbit whose transits hold all else, however weak it is."""
        self._limbs = [] if for_climbs else _limbs(posterior)
        self.knots = np.empty((len(self.stretched), 0)) if knots is None else knots
        for column, row in zip(self.stretched, self.knots, strict=True):
            name = priors[column].name
            self._transforms[name] = self._transforms[name]._replace(knots=tuple(row))
        self.circular = np.array(
            [bool(one.declaration.turn) and one.name not in untransformed for one in priors], bool
        )
        self.circular[np.flatnonzero(bend.circular)] = False
        self.rough = system.schedule.is_rough or any(one.is_rough for one in system.noises)
        """Whether chains may use single precision: for Kepler's equation, tails or transits."""
        self.rough |= any(term.is_rough for term in system.terms.values())
        self.kernel = compiled.Coordinates(
            list(self._transforms.values()),
            KNOT_EXTENT,
            [one._asdict() for one in self._combinations.values()],
            system.ordered_slots(in_order),
            list(labels.for_kernel()) if labels else [],
            list(shears.values()),
            projection.for_kernel(self.rows, list(map(system.orbits.index, self._projected))),
            [[system.layout.slots[name] for name in pair] for pair in self._limbs],
            self.rough,
            bend.for_kernel(),
            _screenings(posterior) * self.is_coupled,
        )

    @cached_property
    def nudges(self) -> Array:
        """The steps of derivatives. An integration leaves more rounding to outgrow."""
        keys = (name.rpartition(".")[2] for name in self.posterior.names)
        if self.posterior.system.has_dynamics:
            return np.array([_INTEGRATED_NUDGES.get(key, 100 * _NUDGE) for key in keys])
        return np.full(len(self.posterior.names), _NUDGE)

    def log_cusps(self, positions: Array) -> Array:
        """ln of the factor by which proposals favour round orbits; see independence.h."""
        total = np.zeros(positions.shape[:-1])
        for orbit, choice in zip(self.posterior.system.orbits, self.choices, strict=True):
            if choice.cusp:
                e = self.to_points(positions)[
                    ..., self.posterior.names.index(orbit["eccentricity"])
                ]
                total += np.log1p((choice.cusp / np.maximum(e, 1e-100)) ** 2) / 2
        return total

    @cached_property
    def unlabelled(self) -> "Coordinates":
        """The same, but companions that are alike keep whatever labels they come with."""
        if self.is_coupled:  # and then they have none
            return self
        labels = Labels(self.posterior, NO_ANCHORS)
        return Coordinates(self.posterior, self.choices, self.knots, labels, self.rows)

    def blocks(self) -> dict[int, list[int]]:
        """The coordinates of each companion and of all the rest, by the set of orbits that move."""
        if self.is_coupled:
            return {ANY_ORBIT: list(range(len(self.posterior.names)))}
        orbits = enumerate(self.posterior.system.orbits)
        own = {1 << index: sorted(columns_of(self.posterior, orbit)) for index, orbit in orbits}
        rest = sorted(set(range(len(self.posterior.names))).difference(*own.values()))
        return {moving: columns for moving, columns in (own | {NO_ORBIT: rest}).items() if columns}

    def log_prior(self, positions: Array) -> Array:
        """As a density in these coordinates."""
        return self.posterior.kernel.evaluate(np.ascontiguousarray(positions), self.kernel)

    def evaluate(
        self, positions: Array, moving: int = ANY_ORBIT, rough: bool = False
    ) -> tuple[Array, Array]:
        """The `log_prior` and the log likelihood.

        It is quicker if, from one block of lanes to the next, only the `moving` orbits change;
        and if it may be as `rough` as a chain's.
        """
        rows = np.ascontiguousarray(positions)
        log_likelihood = np.empty(len(rows))
        log_prior = self.posterior.kernel.evaluate(
            rows, self.kernel, log_likelihood=log_likelihood, moving=moving, rough=rough
        )
        return log_prior, log_likelihood

    def to_points(self, positions: Array) -> Array:
        rows = np.ascontiguousarray(positions).reshape(-1, positions.shape[-1])
        points = np.empty_like(rows)
        self.posterior.kernel.evaluate(rows, self.kernel, parameters=points)
        return (self.labels.in_order(points) if self.labels else points).reshape(positions.shape)

    def to_positions(self, points: Array) -> Array:
        system = self.posterior.system
        rows = points.reshape(-1, points.shape[-1])
        values = self.posterior.parameters(self.labels.by_signal(rows) if self.labels else rows)
        combined, primarys = (
            dict(values),
            {"primary": system.primary_mass, "radius": "primary.radius"},
        )
        every = list(elements_of(system, values))
        for (orbit, how), elements in zip(self._combinations.items(), every, strict=True):
            tilt = tilt_vector(elements, every[how.tilted_from]) if how.tilted_from >= 0 else {}
            for key, value in (how.apply(elements) | tilt).items():
                combined[primarys.get(key, orbit[key])] = value
        for first, second in self._limbs:
            combined[first] = np.sqrt(values[first])
            combined[second] = combined[first] * values[second]
        if self._projected:
            combined |= projection.misfits(self.rows, self._projected, values, combined)
        columns = [transform.apply(combined[name]) for name, transform in self._transforms.items()]
        positions = np.column_stack(columns)
        if self._sheared:  # by as much as the way back takes away
            back = np.empty_like(positions)
            self.posterior.kernel.evaluate(positions, self.kernel, parameters=back)
            positions[:, self._sheared] += (positions - back)[:, self._sheared]
        return self.bend.apply(positions).reshape(points.shape)

    def unwrapped(self, positions: Array) -> Array:
        """A copy in which each circular coordinate is cut opposite its mean."""
        copy = positions.copy()
        for column in np.flatnonzero(self.circular):
            copy[..., column] = unwrap(copy[..., column], 1.0)
        return copy
