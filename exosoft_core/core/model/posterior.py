"""The posterior of a system, evaluated by the compiled kernel."""

from collections.abc import Collection, Mapping
from copy import copy
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from exosoft_core.arrays import Array
from exosoft_core.core.kernel import compiled
from exosoft_core.core.model.joint_prior import cure_for_no_room, joint_prior, pack_couplings
from exosoft_core.core.model.linear import NO_DESIGN
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.model.sizes import with_inclinations
from exosoft_core.core.model.system import TIMINGS, Orbit, System
from exosoft_core.core.model.ties import Ties
from exosoft_core.core.motion.schedule import Schedule
from exosoft_core.core.motion.sources import Keplerian, Source, compile_motion
from exosoft_core.core.orbits import constants
from exosoft_core.core.priors.joint import JointPrior
from exosoft_core.core.priors.tabulation import Table
from exosoft_core.core.priors.weighting import Weighting
from exosoft_core.errors import InputError

_LEAST_SHARE_TO_REJECT = 0.01
_OPTIONAL = "flux_ratio", "radius_ratio", "impact_parameter"
_ELEMENTS = (
    "strength",
    "period",
    "eccentricity",
    "inclination",
    "ascending_node",
    "omega",
    "timing",
)


def _mass_sweeps(system: System) -> int:
    """How often the kernel must go over the orbits to settle their masses; see orbits.h."""
    by_amplitude = [orbit.by_amplitude for orbit in system.orbits]
    are_sized = any(orbit.on_sky or orbit.transits for orbit in system.orbits)
    masses_matter = not all(by_amplitude) or are_sized
    return len(by_amplitude) if any(by_amplitude) and masses_matter else 1


def _work(system: System, prior_only: bool) -> dict[str, int]:
    """Of one evaluation: what it always costs, and what each orbit that has moved adds."""
    always = 100 + 20 * len(system.layout.free)
    if prior_only:
        return {"work": always, "work_per_orbit": 0}
    always += len(system.linear.measured) + sum(
        one.work for one in (*system.packed, *system.packed_noises)
    )
    if system.has_dynamics:  # whichever orbit moves, all are integrated
        return {"work": always + system.motion.pack(system.schedule).work, "work_per_orbit": 0}
    return {"work": always, "work_per_orbit": 3 * sum(map(len, system.schedule.mjd))}


def _of_transits(system: System, orbit: Orbit, prior_only: bool) -> dict[str, float]:
    impact = system.layout.free.get(orbit["impact_parameter"])
    is_stated = system.given.at("companions", orbit.name, "impact_parameter") is not None
    return {
        "must_transit": orbit.transits and not prior_only,
        "isotropic_reach": impact.high if impact and not is_stated else 0.0,
    }


def _compile(
    system: System, prior: JointPrior, prior_only: bool, log_share: float
) -> compiled.Model:
    slots, tables, priors = system.layout.slots, [np.empty(0)], []
    for one in prior.priors:
        priors.append(one.for_kernel(slots[one.name], sum(map(len, tables))))
        if one.table is not None:
            tables.append(one.table.coefficients.ravel())
    terms = zip(system.packed, system.terms.values(), strict=True)
    noises = zip(system.packed_noises, system.noises, strict=True)
    return compiled.Model(
        fixed_values=np.array([system.layout.fixed.get(name, 0.0) for name in slots]),
        priors=priors,
        tables=np.concatenate(tables),
        companions=[
            {"timing_kind": TIMINGS.index(orbit.timing), "by_amplitude": orbit.by_amplitude}
            | {key: slots.get(orbit[key], -1) for key in _OPTIONAL}
            | _of_transits(system, orbit, prior_only)
            | {key: slots[orbit[key]] for key in _ELEMENTS}
            for orbit in system.orbits
        ],
        ordered=system.ordered_slots(system.sequences),
        terms=[]
        if prior_only
        else [(one, len(term.rows), term.table().shape[1]) for one, term in terms],
        noises=[] if prior_only else [(one, noise.places) for one, noise in noises],
        design=NO_DESIGN if prior_only else system.linear.pack(),
        motion=compile_motion(Keplerian(), Schedule([], 0.0))
        if prior_only
        else compile_motion(system.motion, system.schedule),
        couplings=pack_couplings(system, prior),
        scalars={
            "parallax": slots["parallax"],
            "primary_mass": slots[system.primary_mass],
            "primary_radius": slots.get("primary.radius", -1),
            "mass_sweeps": _mass_sweeps(system),
            "first_added": len(system.orbits) - len(system.added),
            "least_period_ratio": 1.0 if prior_only else system.least_period_ratio,
            "reference_mjd": system.reference_mjd,
            "solar_gm_au_yr": constants.SOLAR_GM_AU_YR,
            "solar_radius_au": constants.SOLAR_RADIUS_AU,
            "metres_per_second_per_au_yr": constants.METRES_PER_SECOND_PER_AU_YR,
            "days_per_year": constants.DAYS_PER_YEAR,
            "log_prior_constant": -prior.log_ordered_share - log_share,
            **_work(system, prior_only),
        },
    )


class Posterior:
    """A point is one value for each of `names`, in the default units. Arrays have a point a row.

    Linear terms with flat or Gaussian priors are not among the names: they are integrated out.
    """

    def __init__(
        self,
        system: System,
        user_tables: Mapping[str, Table] | None = None,
        prior_only: bool = False,
    ):
        self.system, self.prior_only = system, prior_only
        self.names: list[str] = list(system.layout.free)
        self.linear_names = list(system.linear.names)
        self._user_tables = user_tables or {}
        self.prior = joint_prior(system, self._user_tables)
        """Without stability and the observable-based prior, which `weighting` adds."""
        self.kernel = _compile(system, self.prior, prior_only, 0.0)
        self.weighting: Weighting | None = None
        if system.ties.stability or system.ties.observable_prior or not self.prior.keeps_order:
            self._normalise()

    def _normalise(self) -> None:
        def weigh(unit: Array) -> tuple[Array, Array]:
            return self._weights(self.prior.transform(unit))

        found = Weighting(weigh, len(self.names), cure_for_no_room(self.system))
        ties = self.system.ties
        if ties.stability or ties.observable_prior or found.log_share < -1e-12:
            self.weighting = found
            self.kernel = _compile(self.system, self.prior, self.prior_only, found.log_share)

    def _weights(self, points: Array) -> tuple[Array, Array]:
        """ln of the observable-based weight, and a margin that is above 0 where the prior is."""
        parts, values = np.empty((len(points), 2)), self.parameters(points)
        self.kernel.evaluate(self._rows(points), weights=parts)
        log_weights, margins = parts.T
        for sequence in self.system.sequences:
            for inner, outer in pairwise(values[orbit["period"]] for orbit in sequence):
                margins = np.where(inner <= outer, margins, np.minimum(margins, outer / inner - 2))
        return log_weights, margins

    def __reduce__(self) -> tuple[type["Posterior"], tuple[object, ...]]:
        """A pool of processes pickles it, and each compiles its own."""
        return Posterior, (self.system, self._user_tables, self.prior_only)

    @cached_property
    def with_likelihood(self) -> "Posterior":
        """This posterior, with the likelihood switched on again if it was off."""
        return Posterior(self.system, self._user_tables) if self.prior_only else self

    @cached_property
    def abridged(self) -> "Posterior":
        """Of `System.abridged`. It has the same points, and about the same derivatives."""
        if (system := self.system.abridged) is self.system:
            return self
        return Posterior(system, self._user_tables, self.prior_only)

    def with_rows(self, observations: Observations) -> "Posterior":
        """Of `System.with_rows`."""
        return Posterior(self.system.with_rows(observations), self._user_tables, self.prior_only)

    def with_only(self, names: Collection[str], ties: Ties | None = None) -> "Posterior":
        """Of `System.with_only`."""
        return Posterior(self.system.with_only(names, ties), self._user_tables, self.prior_only)

    def with_dynamics(self, dynamics: Mapping[str, float | None] | None) -> "Posterior":
        """Of `System.with_dynamics`."""
        return Posterior(self.system.with_dynamics(dynamics), self._user_tables, self.prior_only)

    def imitated(self, source: Source, bias: Array) -> "Posterior":
        """With another source of motion, whose predictions fall short by `bias` in each value."""
        system, linear = copy(self.system), copy(self.system.linear)
        system.motion, system.linear, linear.measured = source, linear, linear.measured - bias
        return Posterior(system, self._user_tables, self.prior_only)

    def _rows(self, points: ArrayLike) -> Array:
        array = np.asarray(points, dtype=float)
        if array.ndim not in (1, 2) or array.shape[-1] != len(self.names):
            raise InputError(
                f"a point has {len(self.names)} values ({', '.join(self.names)}), "
                f"but the array has shape {array.shape}."
            )
        return np.ascontiguousarray(np.atleast_2d(array))

    def evaluate(self, points: ArrayLike) -> tuple[Array, Array]:
        """The log prior and the log likelihood of each row."""
        rows = self._rows(points)
        log_likelihood = np.empty(len(rows))
        return self.kernel.evaluate(rows, log_likelihood=log_likelihood), log_likelihood

    def log_prior(self, points: ArrayLike) -> Array | float:
        """The normalised log prior: -inf outside its bounds."""
        return _like(points, self.kernel.evaluate(self._rows(points)))

    def log_likelihood(self, points: ArrayLike) -> Array | float:
        """The normalised log likelihood, with the linear terms integrated out."""
        return _like(points, self.evaluate(points)[1])

    def log_prob(self, points: ArrayLike) -> Array | float:
        """The sum of `log_prior` and `log_likelihood`."""
        return _like(points, np.add(*self.evaluate(points)))

    def prior_transform(self, unit: ArrayLike) -> Array:
        """Points distributed as the prior, from points that are uniform in the unit cube."""
        if self.weighting is not None:
            raise InputError(
                "this prior is cut or weighted (by `stability`, `observable_prior` or the order of "
                "tied periods), so it has no transform from the unit cube. Use "
                "`unweighted_transform`, and add `log_prior_weight` to the log likelihood."
            )
        return self.unweighted_transform(unit)

    def unweighted_transform(self, unit: ArrayLike) -> Array:
        """The same for the prior before `log_prior_weight`, which any prior has."""
        return self.prior.transform(self._rows(unit)).reshape(np.shape(unit))

    def log_prior_weight(self, points: ArrayLike) -> Array | float:
        """ln of the prior over the density of `unweighted_transform`; -inf where it is cut."""
        log_weights, margins = self._weights(self._rows(points))
        log_share = self.weighting.log_share if self.weighting else 0.0
        return _like(points, np.where(margins > 0, log_weights - log_share, -np.inf))

    @property
    def _draws_exactly(self) -> bool:
        return self.weighting is None or (
            not self.system.ties.observable_prior
            and self.weighting.log_share > np.log(_LEAST_SHARE_TO_REJECT)
        )

    def check_exact_draws(self) -> None:
        if not self._draws_exactly:
            raise InputError(
                "sampler.method: `monte_carlo` needs exact draws of the prior. There are none "
                "with `observable_prior`, or if under 1 % of systems are stable. Use `auto`."
            )

    def draw_prior(self, count: int, generator: np.random.Generator) -> Array:
        """Exact draws, or where rejection cannot give them, a resample of weighted ones."""
        if self.weighting is None:
            return self.prior.transform(generator.random((count, len(self.names))))
        if not self._draws_exactly:
            return self.prior.transform(self.weighting.draw(count, generator))
        kept = np.empty((0, len(self.names)))
        while (missing := count - len(kept)) > 0:
            tries = min(int(1.1 * missing / np.exp(self.weighting.log_share)) + 16, 65_536)
            points = self.prior.transform(generator.random((tries, len(self.names))))
            kept = np.vstack([kept, points[self._weights(points)[1] > 0]])
        return kept[:count]

    def draw_linear(self, points: Array, generator: np.random.Generator | None = None) -> Array:
        """For each point, a draw of `linear_names`; without a generator, their likeliest values."""
        shape = len(points), len(self.linear_names)
        linear = np.zeros(shape) if generator is None else generator.standard_normal(shape)
        if self.prior_only:  # where a flat prior has nothing to draw
            priors = [self.system.layout.integrated[name] or (0, 0) for name in self.linear_names]
            centre, sigma = np.reshape(priors, (-1, 2)).T
            return centre + sigma * linear
        if not self.linear_names:
            return linear
        self.kernel.evaluate(
            self._rows(points), log_likelihood=np.empty(len(points)), linear=linear
        )
        return linear + self.system.linear.origins

    def predict(self, points: Array, source: Source | None = None) -> Array:
        """[point, value]: all that the kernel predicts, less the terms that are integrated out.

        With a `source`, the bodies move as that says.
        """
        motion = compile_motion(source, self.system.schedule) if source else None
        kernel = self.with_likelihood.kernel
        predictions = np.empty((len(points), kernel.n_values))
        kernel.evaluate(self._rows(points), predictions=predictions, motion=motion)
        return predictions

    def parameters(self, points: Array) -> dict[str, Array]:
        """The fixed, sampled and tied parameters by name, with a value for each row of `points`."""
        fixed = self.system.layout.fixed
        named = {name: np.full(len(points), value) for name, value in fixed.items()}
        named |= dict(zip(self.names, points.T, strict=True))
        named |= {name: named[source] for name, source in self.system.layout.tied.items()}
        return with_inclinations(self.system, named)

    def values(self, points: Array, linear: Array | None = None) -> dict[str, Array]:
        """The same, with any linear terms, and the masses that follow from semi-amplitudes."""
        named, orbits = self.parameters(points), self.system.orbits
        if any(orbit.by_amplitude for orbit in orbits):
            masses = self.system.masses(named)[0]
            named.update(zip((orbit.mass for orbit in orbits), masses, strict=True))
        if linear is not None:
            named.update(zip(self.linear_names, linear.T, strict=True))
        return named | self.system.layout.summed(named)


def _like(points: ArrayLike, values: Array) -> Array | float:
    return float(values[0]) if np.ndim(points) == 1 else values
