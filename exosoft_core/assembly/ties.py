"""Which parameters a target ties together, and what prior each set of them then has."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from math import exp
from typing import Any

from exosoft_core.core.model.ties import PLANE, Plane, Stability, Ties, joined_sets, period_range
from exosoft_core.core.noise.processes.kernels import KERNELS
from exosoft_core.core.priors.bonds import RATIO_SIGMAS
from exosoft_core.core.priors.given import TIED_IN_INSTRUMENTS, TIED_IN_PROCESSES, Parameter
from exosoft_core.errors import InputError, suggestion
from exosoft_core.settings.schema import Companion, Instrument, SystemSettings

_FITTED_UNLESS_FIXED = (
    "mass",
    "period",
    "eccentricity",
    *PLANE,
    "omega",
    "jitter",
    "flux_jitter",
    "q1",
    "q2",
    *TIED_IN_PROCESSES,
)
_MEMBERS = {
    "companions": "companion",
    "instruments": "instrument with data called",
    "noise": "process with a `{}` called",
}
_TIMES = ("periastron_time", "conjunction_time")

ByName = dict[str, Parameter | None]
"""By companion or instrument, what the target says of one key."""


def _check_known(name: str, known: Collection[str], place: str, what: str = "companion") -> None:
    if name not in known:
        hint = suggestion(name, known, cutoff=0.0)
        raise InputError(f"{place}: there is no {what} `{name}`.{hint}")


def _check_chains(leaders: Mapping[str, str], section: str, key: str) -> None:
    for name in leaders:
        chain = [name]
        while chain[-1] in leaders and chain.count(chain[-1]) == 1:
            chain.append(leaders[chain[-1]])
        if chain[1:].count(name):
            raise InputError(
                f"{section}.{name}.{key}: the ties run in a circle, {' -> '.join(chain)}. "
                "Remove the tie from the one that is to have the prior."
            )


def _by_omega(companion: Companion) -> Companion:
    """With a prior on the primary's omega turned into that on its own."""
    if (given := companion.omega_primary) is None:
        return companion
    turn = -180.0 if given.range and sum(given.range) / 2 >= 180 else 180.0

    def turned(angle: float | None) -> float | None:
        return None if angle is None else angle + turn if given.range else (angle + turn) % 360

    omega = replace(
        given,
        fixed=turned(given.fixed),
        start=turned(given.start),
        measured=given.measured and (turned(given.measured[0]) or 0.0, given.measured[1]),
        range=given.range and (given.range[0] + turn, given.range[1] + turn),
    )
    return companion.model_copy(update={"omega": omega, "omega_primary": None})


def _says_more(given: Parameter | None) -> bool:
    return given is not None and given != Parameter() and given.same_as is None


def _shared_prior(members: list[str], given: ByName, section: str, key: str) -> Parameter | None:
    stated = [name for name in members if _says_more(given[name])]
    for other in stated[1:]:
        if given[other] != given[stated[0]]:
            raise InputError(
                f"{section}.{other}.{key}: it is tied to that of {stated[0]}, and the two have "
                "different priors. Give the prior to one of them only."
            )
    if stated:
        return given[stated[0]]
    named = [name for name in members if given[name] == Parameter()]
    if key in _TIMES or not (named or key in _FITTED_UNLESS_FIXED):
        follower = next(name for name in members if (one := given[name]) and one.same_as)
        cure = "a value, a `range` or `measured`" if key in _TIMES else "a value, or {} to fit it"
        raise InputError(
            f"{section}.{follower}.{key}: the one that it is tied to has no {key} to share. "
            f"Give that {cure}."
        )
    # Left out, these two may be held where the data or the orbit leave no use for them.
    return Parameter() if named or key in ("omega", "jitter") else None


class TiedSettings:
    """The `ties` of a target. `untied` has each parameter's own prior in place of its tie."""

    def __init__(
        self,
        settings: SystemSettings,
        instruments: Sequence[str],
        widened: Mapping[str, tuple[float, float]],
    ):
        companions = {name: _by_omega(one) for name, one in settings.companions.items()}
        settings = settings.model_copy(update={"companions": companions})
        self._settings, self._widened = settings, widened
        stability = settings.stability
        self.ties = Ties(
            coplanar=tuple(Plane(one.companions, one.spread) for one in settings.coplanar),
            stability=Stability(stability.criterion, stability.gap_in_hill_radii)
            if stability
            else None,
            observable_prior=dict(settings.observable_prior),
        )
        self.untied = settings
        self._check_sections()
        self._tie_companions()
        self._tie_instruments(instruments)
        self._tie_processes()
        self._tilt_planes()
        self._free_observed_periods()
        for name in settings.companions:
            self._bound_period(name)

    def _check_sections(self) -> None:
        settings, seen = self._settings, set[str]()
        for name in (name for plane in settings.coplanar for name in plane.companions):
            _check_known(name, settings.companions, "coplanar")
            if name in seen:
                raise InputError(
                    f"coplanar: {name} is in two planes. Join them, or keep it in one."
                )
            seen.add(name)
        for name in settings.observable_prior:
            _check_known(name, settings.companions, "observable_prior")
        for key, given in settings.search or ():
            if given and key in ("transits", "radius_ratio", "impact_parameter"):
                raise InputError(
                    f"search.{key}: a search adds only companions that do not transit. Name one "
                    "under `companions`, with `transits: true`."
                )
            if given and given.tied_to:
                raise InputError(
                    f"search.{key}: the companions that a search adds cannot be tied. Name them "
                    "under `companions`."
                )
        for key in ("stability", "dynamics"):
            if settings.search is not None and getattr(settings, key) is not None:
                raise InputError(
                    f"{key}: a `search` and its detection limits need companions that are "
                    f"independent of each other. Search first without `{key}`, then name what it "
                    "found under `companions` and remove `search`."
                )

    def _change(self, section: str, name: str, key: str, given: Parameter | None) -> None:
        parts: dict[str, Any] = getattr(self.untied, section)
        changed = parts.get(name, Instrument()).model_copy(update={key: given})
        self.untied = self.untied.model_copy(update={section: parts | {name: changed}})

    def _tie(
        self, section: str, key: str, given: ByName, planes: Iterable[Collection[str]]
    ) -> None:
        leaders = {name: one.tied_to for name, one in given.items() if one and one.tied_to}
        for name, leader in leaders.items():
            _check_known(leader, given, f"{section}.{name}.{key}", _MEMBERS[section].format(key))
        _check_chains(leaders, section, key)
        pairs = [(name, one.same_as) for name, one in given.items() if one and one.same_as]
        for members in joined_sets(given, [*pairs, *planes]):
            if len(members) > 1:
                sets = self.ties.processes if section == "noise" else self.ties.equal
                sets.setdefault(key, []).append(members)
                shared = _shared_prior(members, given, section, key)
                for name in members:
                    self._change(section, name, key, shared)

    def _tie_companions(self) -> None:
        companions = self._settings.companions
        exact = [plane.companions for plane in self._settings.coplanar if not plane.spread]
        for key in (key for key in Companion.model_fields if key != "transits"):
            given = {name: getattr(one, key) for name, one in companions.items()}
            self._tie("companions", key, given, exact * (key in PLANE))
        for name in (name for members in self.ties.equal.get("mass", ()) for name in members):
            if companions[name].semi_amplitude is not None:
                raise InputError(
                    f"companions.{name}: another's mass is tied to its mass, which "
                    "`semi_amplitude` replaces. Give it a `mass` instead."
                )

    def _tie_instruments(self, instruments: Sequence[str]) -> None:
        settings = self._settings
        for key in TIED_IN_INSTRUMENTS:
            given = {name: settings.of_instrument(name, key) for name in instruments}
            for name, one in given.items():  # a default tie holds for all but the leader itself
                own = getattr(settings.instruments.get(name), key, None)
                if one and one.same_as == name and own is None:
                    given[name] = Parameter()
                    self._change("instruments", name, key, Parameter())
            self._tie("instruments", key, given, [])

    def _tie_processes(self) -> None:
        processes = self._settings.noise
        for name, process in processes.items():
            if any(one.amplitude and one.amplitude.same_as for one in process.instruments.values()):
                raise InputError(
                    f"noise.{name}.instruments: an instrument's own amplitude cannot be tied. "
                    "Leave it out, and the instrument has that of the process."
                )
        for key in TIED_IN_PROCESSES:
            given = {
                name: getattr(one, key)
                for name, one in processes.items()
                if key == "amplitude" or key in KERNELS[one.kernel]
            }
            self._tie("noise", key, given, [])

    def _tilt_planes(self) -> None:
        for plane in self._settings.coplanar:
            first, *others = plane.companions
            for name in others * bool(plane.spread):
                for key in PLANE:
                    tied = any(name in members for members in self.ties.equal.get(key, ()))
                    if tied or _says_more(getattr(self.untied.companions[name], key)):
                        raise InputError(
                            f"companions.{name}.{key}: `coplanar` draws this plane about that of "
                            f"{first}, so it can have no prior or tie of its own. Give that to "
                            f"{first}, or list {name} first."
                        )

    def _free_observed_periods(self) -> None:
        """The observable-based prior stands in for the shapes of the period and eccentricity."""
        for name in self._settings.observable_prior:
            own = self.untied.companions[name]
            for key in ("period", "eccentricity"):
                given = getattr(own, key) or Parameter()
                tied = any(name in members for members in self.ties.equal.get(key, ()))
                if tied or given.ratio_to or given.prior not in (None, "uniform"):
                    raise InputError(
                        f"companions.{name}.{key}: `observable_prior` is the prior of this. Remove "
                        "its `prior` or its ties; a `range` or `measured` may stay."
                    )
            period = own.period or Parameter()
            if period.fixed is None and period.range is None and period.measured is None:
                raise InputError(
                    f"companions.{name}.period: under `observable_prior` most of the prior lies "
                    "near the longest period allowed. Choose that, as `range: [10 yr, 2000 yr]`."
                )
            if period.fixed is None:
                uniform = replace(period, prior="uniform")
                self._change("companions", name, "period", uniform)

    def _bound_period(self, name: str) -> tuple[float, float]:
        """The range of a period. One that is near another's gets the range that follows."""
        given = self.untied.companions[name].period
        if given is None or given.ratio_to is None:
            equals = next((one for one in self.ties.equal.get("period", ()) if name in one), [name])
            wider = (self._widened.get(f"{one}.period") for one in equals)
            return next(filter(None, wider), None) or period_range(name, given)
        assert given.ratio is not None
        assert given.spread is not None
        (low, high), reach = self._bound_period(given.ratio_to), exp(RATIO_SIGMAS * given.spread)
        bounds = low * given.ratio / reach, high * given.ratio * reach
        self._change("companions", name, "period", Parameter(prior="log_uniform", range=bounds))
        self.ties.ratios[name] = given
        return bounds
