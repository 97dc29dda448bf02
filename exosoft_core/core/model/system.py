"""Which parameters a target has, given its settings and what its data can tell."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.kinds import offered
from exosoft_core.core.model.leads import Lead, in_open_order
from exosoft_core.core.model.linear import LinearTerms
from exosoft_core.core.model.noises import choose_noise
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.model.ordering import interchangeable, transits
from exosoft_core.core.model.planes import share_a_plane, unseen_planes
from exosoft_core.core.model.sampled_terms import sample_linear_terms
from exosoft_core.core.model.term import Sensitivity, Term
from exosoft_core.core.model.ties import PLANE, Ties, joined_sets, period_range
from exosoft_core.core.model.values import MeasuredValues
from exosoft_core.core.motion.n_body import NBody
from exosoft_core.core.motion.schedule import Schedule
from exosoft_core.core.motion.sources import Keplerian, Source
from exosoft_core.core.motion.steps import passage_days
from exosoft_core.core.orbits import jacobi
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.orbits.elements import conjunction_phase
from exosoft_core.core.priors.given import Given, Parameter
from exosoft_core.core.priors.layout import Layout
from exosoft_core.core.priors.scaled import add_within
from exosoft_core.errors import InputError

TIMINGS = ("phase", "periastron_time", "conjunction_time")
_NEAR_THE_MIDDLE, _LOPSIDED = 0.05, 0.125
_OSCULATING_SLACK = 0.1
_CAUTIOUS_STEPS, _MOST_CAUTIOUS_STEPS = 40, 200_000
"""Until a fit has chosen the step: in the fastest passage that is known of, and over the data."""
RULES = 2
"""By which settings become a model. A stored fit is opened by those that it was made under.

Under 1, all named companions were kept in order, RVs alone had no use for an inclination, any RV
weighed the companions, and a conjunction was quoted at the very middle of the span of the data.
"""


@dataclass(frozen=True)
class Orbit:
    """The names of one companion's parameters, and what kind of orbit they describe."""

    name: str
    mass: str
    """`<name>.mass`, or `<name>.minimum_mass` where the inclination is held at 90 degrees."""
    strength: str
    """The parameter that says how hard it pulls: `mass`, or else `<name>.semi_amplitude`."""
    timing: str
    """One of TIMINGS."""
    on_sky: bool
    twinned: bool
    """Whether turning both the node and omega by 180 degrees changes nothing, if the orbits that
    `System.turning_with` gives are all turned at once."""
    signed: bool = False
    """Whether its semi-amplitude, and so its mass, may be negative."""
    transits: bool = False
    by_impact: bool = False
    """Whether its inclination follows from its impact parameter, and not the reverse."""

    @property
    def by_amplitude(self) -> bool:
        return self.strength != self.mass

    def __getitem__(self, key: str) -> str:
        """The full name of a parameter; `mass`, `strength` and `timing` are this orbit's own."""
        if key in ("mass", "strength"):
            return self.mass if key == "mass" else self.strength
        return f"{self.name}.{self.timing if key == 'timing' else key}"


def _is_known(given: Parameter | None) -> bool:
    return given is not None and (given.fixed is not None or given.measured is not None)


def _expected(given: Parameter | None) -> float:
    """The value that the target fixes, starts from or has measured; else NaN."""
    values = (given.fixed, given.start, *(given.measured or ())) if given else ()
    return next((value for value in values if value is not None), np.nan)


def _amid(mjd: Array) -> float:
    """The middle of the span; or the median epoch, if no measurement is near that."""
    middle, ordered = (mjd.min() + mjd.max()) / 2, np.sort(mjd)
    is_near = abs(mjd - middle).min() <= _NEAR_THE_MIDDLE * np.ptp(mjd)
    return float(middle if is_near else ordered[len(mjd) // 2])


class Dates(NamedTuple):
    span_mjd: tuple[float, float]
    central_mjd: float
    mean_mjd: float


class System:
    """A primary, its companions, and their measurements.

    The companions that the target names come first, from the inside out as far as that can be
    told. Those `added` by a search follow. With `all_inclined`, every orbit has an inclination and
    a true mass, whatever the data can tell.
    """

    def __init__(
        self,
        given: Given,
        observations: Observations,
        ties: Ties | None = None,
        all_inclined: bool = False,
        added: Sequence[str] = (),
        widened: Mapping[str, tuple[float, float]] | None = None,
        least_period_ratio: float = 1.0,
        rules: int = RULES,
        leads: Mapping[str, Lead] | None = None,
        dates: Dates | None = None,
        step_days: float | None = None,
    ):
        """`given` has each parameter's own prior, with its ties taken out and put in `ties`.

        With the `dates` of a system that has other rows, the two have the same parameters.
        `step_days` is the one that a fit has chosen for `dynamics`.
        """
        self.given, self.observations, self.added = given, observations, list(added)
        self.least_period_ratio = least_period_ratio
        """Between an added companion and any other."""
        self.ties, self.rules = ties or Ties(), rules
        self._ranges = {
            name: period_range(name, self._of(name).parameter("period"))
            for name in given.section("companions")
            if name not in added
        }
        self.curve_leads = {key: one for key, one in (leads or {}).items() if key in self._ranges}
        """By companion, where a light curve shows its transits."""
        self.has_dynamics = (
            given.at("dynamics") is not None and len(given.section("companions")) > 1
        )
        """Whether the companions pull on each other."""
        self._transiting = [name for name in self._ranges if transits(self._of(name))]
        bodies = set(observations.distinct("body")) - {"", "primary"}
        for body in bodies - {*self._ranges, *added}:
            raise InputError(f"data: `{body}` is not a companion. Add it under `companions`.")
        kinds: Mapping[str, Callable[..., Term]] = offered("core.term", type(Term))
        self.terms = {
            kind: term(observations, given, [*self._ranges, *added])
            for kind, term in kinds.items()
            if kind in observations.blocks
        }
        if not self.terms:
            raise InputError("data: there are no measurements to fit.")
        self._sequences = [jacobi.order_by_period(self._ranges)]
        if rules > 1:
            named = given.section("companions")
            self._sequences = interchangeable(
                named, self._ranges, self.ties, bodies | in_open_order(self.curve_leads)
            )
        timings = (term.timings().items() for term in self.terms.values())
        self.sensitivity = Sensitivity(timed=dict(chain(*timings)))
        self.leads = self.curve_leads | {
            name: one.lead(self.curve_leads.get(name), self._range_days(name))
            for name, one in self.sensitivity.timed.items()
        }
        """The same, with those that have transit times."""
        self.companions = self._from_the_inside() + self.added
        for term in self.terms.values():
            term.companions = self.companions
            term.extend(self.sensitivity)
        self._extend_sensitivity()
        if self.sensitivity.on_sky:
            self.sensitivity.on_sky.update(added)
        pulling = [self.companions] * self.has_dynamics
        for members in joined_sets(self.companions, [*self.ties.planes(), *pulling]):
            if self.sensitivity.on_sky.intersection(members):
                self.sensitivity.on_sky.update(members)
        self.dates = dates or self._dates()
        self.span_mjd, self.central_mjd, mean_mjd = self.dates
        middle_mjd, epoch_mjd = sum(self.span_mjd) / 2, given.at("dynamics", "epoch")
        is_lopsided = abs(mean_mjd - middle_mjd) > _LOPSIDED * np.ptp(self.span_mjd)
        if epoch_mjd is None and given.at("dynamics") is not None and is_lopsided:
            epoch_mjd = mean_mjd  # osculating elements are ill known far from the bulk of the data
        self.reference_mjd: float = middle_mjd if epoch_mjd is None else epoch_mjd
        """When the elements hold. `central_mjd` is amid the data, even if they leave a long gap."""
        self.sensitivity.weighs |= self.has_dynamics
        self._planes = unseen_planes(
            self.companions,
            self.ties,
            self.sensitivity.timed,
            self._transiting,
            self.has_dynamics and not self.sensitivity.on_sky,
        )

        self.layout = Layout(widened=dict(widened or {}), equal_sets=self.ties.sets_by_name())
        self._reach_timed_periods()
        self._add_primary(all_inclined)
        self.orbits = [self._add_orbit(name) for name in self.companions]
        self._check_tied_masses()
        self._turning = self._join_twins()
        shortest = {name: self._shortest_days(name) for name in self.companions * self.has_dynamics}
        self.step_days = step_days
        self.motion: Source = self._n_body(shortest) if self.has_dynamics else Keplerian()
        self.schedule = Schedule(self.companions, self.reference_mjd, middle_mjd, shortest)
        terms = list(self.terms.values())
        self.packed = [self._pack(term) for term in terms]
        self.values = MeasuredValues(terms)
        self.linear = LinearTerms(terms, self.layout)
        self.noises = choose_noise(given, terms, self.curve_leads)
        if sample_linear_terms(self.linear, self.noises, self.layout, self.values.errors):
            self.linear = LinearTerms(terms, self.layout)
        self.packed_noises = [noise.pack(self.layout) for noise in self.noises]

    def _dates(self) -> Dates:
        dated = [term.rows for term in self.terms.values() if term.dates_the_orbit]
        mjd = np.concatenate([rows["time"] for rows in dated or self.observations.blocks.values()])
        span = float(mjd.min()), float(mjd.max())
        return Dates(span, _amid(mjd) if self.rules > 1 else sum(span) / 2, float(mjd.mean()))

    def _of(self, companion: str) -> Given:
        return self.given.section("companions", companion)

    def _range_days(self, name: str) -> tuple[float, float]:
        low, high = period_range(name, self._of(name).parameter("period"))
        return low * DAYS_PER_YEAR, high * DAYS_PER_YEAR

    def _reach_timed_periods(self) -> None:
        """A default range is widened to hold the period of the transit times. A given one must."""
        for name, timing in self.sensitivity.timed.items():
            (low, high), days = self._range_days(name), timing.period_days
            slack = max(_OSCULATING_SLACK * days, 10 * timing.period_error_days)
            if self._of(name).parameter("period") in (None, Parameter()) and days < 2 * low:
                bounds = days / 2 / DAYS_PER_YEAR, high / DAYS_PER_YEAR
                self.layout.widened.setdefault(f"{name}.period", bounds)
            elif not low - slack <= days <= high + slack and not np.isnan(days):
                raise InputError(
                    f"companions.{name}.period: its transit times have a period of {days:.6g} d, "
                    f"and this allows only {low:.6g} to {high:.6g} d. Check the unit, which is "
                    "years unless you give one, or remove it."
                )

    def _shortest_days(self, name: str) -> float:
        return (self.leads[name].reach_days if name in self.leads else self._range_days(name))[0]

    def _n_body(self, shortest_days: Mapping[str, float]) -> NBody:
        if not (step_days := self.given.at("dynamics", "step") or self.step_days):
            known = [_expected(self._of(name).parameter("eccentricity")) for name in shortest_days]
            fastest = passage_days(np.array([*shortest_days.values()]), np.nan_to_num(known)).min()
            step_days = max(fastest / _CAUTIOUS_STEPS, np.ptp(self.span_mjd) / _MOST_CAUTIOUS_STEPS)
        return NBody(float(step_days), share_a_plane(self.companions, self.layout))

    def _from_the_inside(self) -> list[str]:
        """As listed, where neither the priors nor the separations on the sky say otherwise."""
        if self.rules == 1:
            return self._sequences[0]
        listed, reach = list(self._ranges), {}
        for term, name in product(self.terms.values(), listed):
            if (path := term.positions(name)) is not None and len(path[0]):
                reach[name] = float(np.median(np.hypot(*path[1].T)))
        ratios = (
            (name, str(one.ratio_to), one.ratio or 1) for name, one in self.ties.ratios.items()
        )
        pairs = [
            [own, other][:: 1 if ratio < 1 else -1] for own, other, ratio in ratios if ratio != 1
        ]
        timed = sorted(self.sensitivity.timed, key=self._shortest_days)
        for group in (sorted(reach, key=reach.__getitem__), timed, *pairs, *self._sequences):
            for place, name in zip(sorted(map(listed.index, group)), group, strict=True):
                listed[place] = name
        return jacobi.order_by_period({name: self._ranges[name] for name in listed})

    def _extend_sensitivity(self) -> None:
        """With what follows from the priors."""
        sensitivity, ranges = self.sensitivity, self._ranges
        # RVs that are measured from the primary give the total mass of one pair, as positions do.
        is_parted = _is_known(self.given.parameter("primary", "mass")) or len(self.companions) > 1
        sensitivity.weighs |= sensitivity.in_depth and (is_parted or self.rules == 1)
        if self.rules > 1:  # Whatever may lie inside an imaged orbit moves its origin.
            outermost = max((ranges[one][1] for one in sensitivity.image_epochs), default=0.0)
            sensitivity.on_sky.update(name for name in ranges if ranges[name][0] < outermost)

    def _pack(self, term: Term) -> Packed:
        first = len(self.schedule.tracks)
        packed = term.pack(self.layout, self.schedule)
        if term.has_modest_signals():
            self.schedule.allow_rough(first)
        return packed

    def _check_tied_masses(self) -> None:
        for members in self.ties.equal.get("mass", ()):
            masses = [orbit.mass for orbit in self.orbits if orbit.name in members]
            if len({name.endswith(".mass") for name in masses}) > 1:
                raise InputError(
                    f"companions: {' and '.join(masses)} cannot be tied, because the data give "
                    "some a true mass and others a minimum. Add `coplanar`, or remove the tie."
                )

    def _join_twins(self) -> list[list[str]]:
        """Where the prior relates planes or omegas, no orbit can be turned without the others."""
        groups = [*self.ties.planes(), *self.ties.equal.get("omega", ())]
        if self.ties.stability and self.ties.stability.criterion == "amd":
            groups.append(self.sensitivity.on_sky)
        groups += [self.companions] * self.has_dynamics
        sets = joined_sets(self.companions, groups)
        lone = {orbit.name for orbit in self.orbits if not orbit.twinned}
        lone = lone.union(*[members for members in sets if lone.intersection(members)])
        self.orbits = [replace(one, twinned=one.name not in lone) for one in self.orbits]
        return sets

    def turning_with(self, orbit: Orbit) -> list[Orbit]:
        """From the inside out, the orbits that must go to their twins together with this one."""
        members = next(one for one in self._turning if orbit.name in one)
        return [one for one in self.orbits if one.name in members]

    def _with(self, **changes: Any) -> "System":
        kept: dict[str, Any] = {
            "given": self.given,
            "observations": self.observations,
            "ties": self.ties,
            "added": self.added,
            "widened": self.layout.widened,
            "least_period_ratio": self.least_period_ratio,
            "rules": self.rules,
            "leads": self.curve_leads,
            "dates": self.dates,
            "step_days": self.step_days,
        }
        return System(**kept | changes)

    def with_only(self, names: Collection[str], ties: Ties | None = None) -> "System":
        """The same data with only these of the companions, and these ties."""
        companions = {key: one for key, one in self.given["companions"].items() if key in names}
        return self._with(
            given=Given(self.given, companions=companions),
            observations=self.observations.of_bodies(["", "primary", *names]),
            ties=ties,
            added=[name for name in self.added if name in names],
            dates=self.dates if self.sensitivity.timed else None,
        )

    def with_rows(self, observations: Observations) -> "System":
        """The same parameters, for other rows of the same instruments."""
        ranges = {name: (one.low, one.high) for name, one in self.layout.free.items()}
        return self._with(observations=observations, widened=ranges)

    def with_dynamics(self, dynamics: Mapping[str, float | None] | None) -> "System":
        """With other keys in that section of the target; or with Keplerian orbits, for None."""
        section = None if dynamics is None else self.given.section("dynamics") | dict(dynamics)
        return self._with(given=Given(self.given, dynamics=section))

    @cached_property
    def abridged(self) -> "System":
        """Without the many rows that say next to nothing of the orbits; itself if it has none."""
        observations = self.observations
        for kind, term in self.terms.items():
            if self.curve_leads and (numbers := term.essential_rows(self.curve_leads)) is not None:
                rows = observations.of_kind(kind)
                observations = observations.with_block(rows.select(np.isin(rows.numbers, numbers)))
        return (
            self.with_rows(observations) if 2 * len(observations) < len(self.observations) else self
        )

    @cached_property
    def instruments(self) -> list[str]:
        return self.observations.distinct("instrument")

    @property
    def rests_on_stellar_prior(self) -> bool:
        """Whether only the primary's RVs are measured, and nothing is known of its mass."""
        unseen = not (self.sensitivity.on_sky or self.sensitivity.double_lined)
        return unseen and self.given.at("primary", "mass") is None

    @property
    def is_only_an_ephemeris(self) -> bool:
        """Whether nothing but the times of Keplerian transits is measured."""
        others = replace(self.sensitivity, timed={})
        is_bare = others == Sensitivity() and not (self.has_dynamics or self._transiting)
        by_periastron = any(self._of(name).at("periastron_time") for name in self.companions)
        return bool(self.sensitivity.timed) and is_bare and not by_periastron

    @property
    def sequences(self) -> list[list[Orbit]]:
        """The groups of orbits within which the prior keeps the periods in order."""
        orbits = {orbit.name: orbit for orbit in self.orbits}
        groups = sorted(
            filter(None, self._sequences), key=lambda one: self.companions.index(one[0])
        )
        return [[orbits[name] for name in one] for one in (*groups, self.added) if one]

    @property
    def passing(self) -> list[tuple[Orbit, Orbit]]:
        """The pairs of named companions that may lie either way round, and could swap signals."""
        ranges = self._ranges
        unseen = [one for one in self.orbits if one.name in ranges and not self.has_own_data(one)]
        return [
            (one, other)
            for one, other in combinations(unseen, 2)
            if max(ranges[one.name][0], ranges[other.name][0])
            < min(ranges[one.name][1], ranges[other.name][1])
            and not any({one.name, other.name} <= {*group} for group in self._sequences)
        ]

    def ordered_slots(self, sequences: list[list[Orbit]]) -> list[tuple[int, int]]:
        """The pairs of periods in these sequences that must ascend."""
        slots = self.layout.slots
        pairs = (pair for sequence in sequences for pair in pairwise(sequence))
        return [(slots[inner["period"]], slots[outer["period"]]) for inner, outer in pairs]

    @cached_property
    def conventional(self) -> set[str]:
        """What describes the periastron of a circle, unless the target sets the orbit by it."""
        return {
            orbit[key]
            for orbit in self.orbits
            if self.layout.fixed.get(orbit["eccentricity"]) == 0
            and self._of(orbit.name).at("omega") is None
            and orbit.timing != "periastron_time"
            for key in ("omega", "omega_primary", "periastron_time")
        }

    def is_timed(self, orbit: Orbit) -> bool:
        """Whether the priors, an eclipse or a transit say when the primary recedes."""

        def is_held(key: str, widest: float) -> bool:
            one = self.layout.declared(orbit[key])
            return one is None or bool(one.measured) or one.high - one.low <= widest

        half_days = self._ranges.get(orbit.name, (0.0,))[0] * DAYS_PER_YEAR / 2
        is_dated = orbit.timing != "phase" and is_held("timing", half_days)
        is_aimed = orbit.timing == "conjunction_time" or is_held("omega", 180.0)
        is_observed = orbit.name in self.sensitivity.eclipses or self.times_transits(orbit)
        return (is_dated and is_aimed) or is_observed

    def shows_transits(self, orbit: Orbit) -> bool:
        """Whether a light curve has them."""
        return orbit.transits and self.sensitivity.sees_transits

    def times_transits(self, orbit: Orbit) -> bool:
        """Whether a light curve or a table says when they are."""
        return self.shows_transits(orbit) or orbit.name in self.sensitivity.timed

    def shines(self, orbit: Orbit) -> bool:
        """Whether the companion's own light is measured."""
        return orbit.name in {*self.sensitivity.image_epochs, *self.sensitivity.double_lined}

    def has_own_data(self, orbit: Orbit) -> bool:
        """Whether more than the primary's motion shows the companion."""
        return self.shines(orbit) or self.times_transits(orbit)

    def masses(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """[orbit, point]: each companion's mass, and that of the primary and all inside it."""
        shape = len(self.orbits), len(values[self.primary_mass])
        strengths, periods, eccentricities, inclinations = (
            np.reshape([values[orbit[key]] for orbit in self.orbits], shape)
            for key in ("strength", "period", "eccentricity", "inclination")
        )
        return jacobi.nested_masses(
            values[self.primary_mass],
            strengths,
            np.array([orbit.by_amplitude for orbit in self.orbits], bool),
            periods,
            eccentricities,
            inclinations,
        )

    def _add_primary(self, all_inclined: bool) -> None:
        sensitivity, layout = self.sensitivity, self.layout
        parallax, mass = self.given.parameter("parallax"), self.given.parameter("primary", "mass")
        if parallax is None and sensitivity.parallax is not None:
            parallax = Parameter(measured=sensitivity.parallax)
        if parallax is None and sensitivity.measures_parallax:
            # `uniform_volume` would draw a parallax of a few sigma to its lower bound.
            parallax = Parameter(prior="uniform", range=(0.001, 1000.0))
        if sensitivity.on_sky or sensitivity.measures_parallax:
            layout.add("parallax", "parallax", parallax)
        else:
            layout.hold("parallax", 1.0)
        # Two velocity curves give M sin^3 i, so either a known mass or inclination gives the other.
        unseen = sensitivity.double_lined - sensitivity.on_sky
        self._inclined = {
            name
            for name in unseen
            if _is_known(mass) or _is_known(self._of(name).parameter("inclination"))
        }
        by_mass = any(self._of(name).at("semi_amplitude") is None for name in self.companions)
        needed = by_mass or sensitivity.on_sky or sensitivity.double_lined or self._transiting
        is_needed = bool(needed or self.has_dynamics) and not self.is_only_an_ephemeris
        self.has_stellar_mass = is_needed or mass is not None
        """If not, semi-amplitudes describe the RVs, and no mass or size is reported."""
        if self.rules > 1:
            tilts = {name: self._of(name).parameter("inclination") for name in self.companions}
            stated = {name for name, one in tilts.items() if one and (_is_known(one) or one.range)}
            is_true = self._inclined or sensitivity.on_sky or not unseen or stated & unseen
            if sensitivity.in_depth and self.has_stellar_mass and is_true:
                self._inclined |= stated
        self._inclined.update(self._transiting, self._planes.edge_on, self._planes.oriented)
        for members in self.ties.equal.get("inclination", ()):
            if (self._inclined | sensitivity.on_sky).intersection(members):
                self._inclined.update(members)
        if all_inclined:
            self._inclined = set(self.companions)
        minimum = unseen and not self._inclined and not sensitivity.on_sky
        self.primary_mass = "primary.minimum_mass" if minimum else "primary.mass"
        if self.companions and self.has_stellar_mass:
            layout.add(self.primary_mass, "primary.mass", mass)
        else:
            layout.hold(self.primary_mass, 1.0)
        if self._transiting:
            layout.add("primary.radius", "primary.radius", self.given.at("primary", "radius"))
            if temperature := self.given.parameter("primary", "temperature"):
                layout.add("primary.temperature", "primary.temperature", temperature)

    def _add_transit(self, name: str, on_sky: bool) -> bool:
        """Its size, and its impact parameter unless the target sets its inclination. True if so."""
        given, layout = self._of(name), self.layout
        if (ratio := given.parameter("radius_ratio")) or self.sensitivity.sees_transits:
            layout.add(f"{name}.radius_ratio", "radius_ratio", ratio)
        tied = (*self.ties.equal.get("inclination", ()), *self.ties.planes())
        impact = given.parameter("impact_parameter")
        if given.parameter("inclination") or any(name in members for members in tied):
            if impact:
                raise InputError(
                    f"companions.{name}.impact_parameter: its plane is tied to another's, so it "
                    "is set by its `inclination`. Give that instead."
                )
            return False
        size = layout.declared(f"{name}.radius_ratio")
        reach = 1 + (
            size.plausible_range[1] if size else layout.fixed.get(f"{name}.radius_ratio", 0)
        )
        # On the sky the sense of motion counts, and over 90 degrees the parameter is negative.
        add_within(
            layout, f"{name}.impact_parameter", impact, -reach * (on_sky and not impact), reach, 0
        )
        layout.add(f"{name}.inclination", "", Parameter(fixed=90.0))
        return True

    def _add_plane(self, name: str, on_sky: bool, inclined: bool) -> None:
        (tilt, node), planes = map(self._of(name).parameter, PLANE), self._planes
        has_node = on_sky or (name in planes.oriented and (node or name not in planes.level))
        if inclined and (tilt or name not in planes.edge_on):
            # With no node, an orbit and its mirror image are alike.
            usual = None if has_node else Parameter(range=(0, 90))
            self.layout.add(f"{name}.inclination", "inclination", tilt or usual)
        else:
            self.layout.hold(f"{name}.inclination", 90.0)
        if has_node:
            self.layout.add(f"{name}.ascending_node", "ascending_node", node)
        else:
            self.layout.hold(f"{name}.ascending_node", 0.0)

    def _add_orbit(self, name: str) -> Orbit:
        given, layout = self._of(name), self.layout
        if self.is_only_an_ephemeris:  # which nothing else changes
            given = Given({key: given.get(key) for key in ("period", *TIMINGS[1:])})
            given["eccentricity"] = Parameter(fixed=0)
        on_sky = name in self.sensitivity.on_sky
        inclined = on_sky or name in self._inclined
        mass = f"{name}.mass" if inclined else f"{name}.minimum_mass"
        if given.parameter("semi_amplitude") is None:
            strength, unseen = mass, None if self.sensitivity.weighs else Parameter(fixed=0)
            layout.add(strength, "mass", given.parameter("mass") or unseen)
        else:
            strength = f"{name}.semi_amplitude"
            layout.add(strength, "semi_amplitude", given.parameter("semi_amplitude"))
        for key in ("period", "eccentricity"):
            layout.add(f"{name}.{key}", key, given.parameter(key))
        by_impact = name in self._transiting and self._add_transit(name, on_sky)
        self._add_plane(name, on_sky, inclined)
        timing = self._add_timing(name, given)
        angles = (layout.declared(f"{name}.{key}") for key in ("ascending_node", "omega"))
        symmetric = all(angle is not None and angle.isotropic for angle in angles)
        in_depth = self.sensitivity.in_depth or name in {
            *self.sensitivity.eclipses,
            *self._transiting,
            *self.sensitivity.timed,
        }
        twinned = symmetric and not in_depth and timing != "conjunction_time"
        signed = (declared := layout.declared(strength)) is not None and declared.low < 0
        return Orbit(
            name,
            mass,
            strength,
            timing,
            on_sky,
            twinned,
            signed,
            name in self._transiting,
            by_impact,
        )

    def _add_timing(self, name: str, given: Given) -> str:
        """Adds omega and the orbit's timing, of which a circle has only one."""
        timing = next((key for key in TIMINGS[1:] if given.parameter(key) is not None), "phase")
        time, omega = given.parameter(timing), given.parameter("omega")
        if time and not _is_known(time) and time.range is None and time.prior in (None, "uniform"):
            if f"{name}.{timing}" in self.layout.equal_sets:
                raise InputError(
                    f"companions.{name}.{timing}: a tied time needs a `range` or `measured`."
                )
            timing, time = "phase", self._starting_phase(name, given, timing)
        pointless = self.layout.fixed.get(f"{name}.eccentricity") == 0 and omega is None
        transits = name in self._transiting or name in self.sensitivity.timed
        if pointless and (timing == "conjunction_time" or transits):
            omega, pointless = Parameter(fixed=270.0), False
        self.layout.add(f"{name}.omega", "omega", omega)
        if pointless and timing == "phase":
            self.layout.hold(f"{name}.phase", 0.0)
        else:
            self.layout.add(f"{name}.{timing}", timing, time)
        return timing

    def _starting_phase(self, name: str, given: Given, key: str) -> Parameter | None:
        """A time's `start` as a phase, which takes the elements that lie between the two."""
        if (start := given[key].start) is None:
            return None
        needed = ["period", *(("eccentricity", "omega") if key == "conjunction_time" else ())]
        period, *shape = known = [_expected(given.parameter(one)) for one in needed]
        if np.isnan(known).any():
            self.layout.warnings.append(
                f"{name}.{key}: the start is not used without one for {', '.join(needed)}."
            )
            return None
        turns = (self.reference_mjd - start) / (period * DAYS_PER_YEAR)
        if shape:
            turns += float(conjunction_phase(*np.array(shape)))
        return Parameter(start=turns % 1)
