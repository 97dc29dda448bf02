"""The settings of ExoSOFT 0.3 as those of a target."""

from typing import Any

from exosoft_core.settings.legacy_account import AccountedSettings
from exosoft_core.settings.priors import parse_parameter

_YEAR_DAYS = 365.2422  # ExoSOFT's year
_THERMAL_SHORTEST_DAYS = 1000.0

# By ExoSOFT's prefix: our kind of parameter, its place in `startParams`, and its default range.
_PARAMETERS: dict[str, tuple[str, int, tuple[float, float] | None]] = {
    "m1": ("primary.mass", 0, None),
    "m2": ("mass", 1, None),
    "para": ("parallax", 2, None),
    "long_an": ("ascending_node", 3, (0, 360)),
    "ecc": ("eccentricity", 4, (0, 0.98)),
    "t": ("periastron_time", 5, None),
    "p": ("period", 7, None),
    "inc": ("inclination", 8, (0, 180)),
    "arg_peri": ("omega", 9, (0, 360)),
}
_MASS_FUNCTIONS = {"pdmf": "pdmf", "imf": "imf"}
_SHAPES = {
    "m1": {"true": "pdmf", **_MASS_FUNCTIONS},
    "m2": {"true": "cmf", "cmf": "cmf", **_MASS_FUNCTIONS},
    "para": {"true": "uniform_volume"},
    "ecc": {
        "true": "beta", "beta": "beta", "2e": "thermal", "st08": "shen_turner",
        "sto8": "shen_turner", "j08": "rayleigh", "rayexp": "rayleigh_exponential",
    },
    "p": {"true": "log_uniform", "jeffrey": "log_uniform", "power-law": "power_law"},
    "inc": {"true": "sine", "sin": "sine", "cos": "cosine"},
}  # fmt: skip
_METHODS = {
    "mc": "monte_carlo", "mcmc": "metropolis", "sastmcmc": "metropolis",
    "emcee": "emcee", "saemcee": "emcee",
}  # fmt: skip


class LegacySettings(AccountedSettings):
    """Gives the parts of a target."""

    def method(self) -> str:
        if (stages := self.text("stages", "SASTMCMC").lower()) not in _METHODS:
            self.refuse("every fit goes on to a posterior, here with `auto`", "stages")
        return _METHODS.get(stages, "auto")

    def instruments(self, names: list[str]) -> dict[str, Any]:
        """ExoSOFT fits no jitter, and bounds the offsets of the RV sets, in their order."""
        instruments: dict[str, Any] = {"default": {"jitter": 0}}
        lows, highs = self.numbers("offset_mins"), self.numbers("offset_maxs")
        bounded = ["default"] if len(lows) == 1 else names
        if not len(lows) == len(highs) == len(bounded):
            self.refuse(f"the RV file has {len(names)} sets", "offset_mins", "offset_maxs")
            return instruments
        for name, low, high in zip(bounded, lows, highs, strict=True):
            offset = low if low == high else {"range": sorted([low, high])}
            instruments.setdefault(name, {})["offset"] = offset
        return instruments

    def parameters(self) -> dict[str, Any]:
        """Each parameter as a target writes it, by its kind."""
        unused = {"RV": ("para", "long_an", "inc"), "DI": ("m2",)}.get(self.mode, ())
        parameters = {}
        for prefix, (kind, _, _) in _PARAMETERS.items():
            if prefix == "t" and self._times_the_transit():
                kind = "conjunction_time"
            if prefix not in unused and (written := self._parameter(prefix, kind)) != {}:
                parameters[kind] = written
        self._account_for_starts(parameters)
        return parameters

    def _times_the_transit(self) -> bool:
        varied, distinct = self.flag("vary_tc"), not self.flag("tc_equal_to", True)
        if varied != distinct:
            reason = "the times are those of a transit only with `vary_tc` and no `tc_equal_to`"
            self.refuse(reason, "vary_tc" if varied else "tc_equal_to")
        return varied and distinct

    def _account_for_starts(self, parameters: dict[str, Any]) -> None:
        started = [kind for kind, one in parameters.items() if type(one) is dict and "start" in one]
        if len(self.numbers("startParams")) >= 10:
            only = f"only the {', '.join(started)}" if started else "nothing"
            self.refuse(f"{only} is started from it; the rest is fixed or derived", "startParams")

    def _keys(self, prefix: str, *parts: str) -> list[str]:
        """Those of a parameter. With images alone the companion's count towards the first mass."""
        prefixes = ("m1", "m2") if prefix == "m1" and self.mode == "DI" else (prefix,)
        return [f"{one}_{part}" for one in prefixes for part in parts]

    def _parameter(self, prefix: str, kind: str) -> Any:
        shift = self._omega_shift() if prefix in ("arg_peri", "long_an") else 0.0
        bounds = self._bounds(prefix)
        if shift is None:
            keys = (f"{prefix}_min", f"{prefix}_max", "omega_offset_di", "omega_offset_rv")
            self.refuse("RVs and images share one omega, so it and the node are left free", *keys)
            return {}

        def value(number: float) -> float | str:
            number = float(f"{number + shift * (prefix == 'arg_peri'):.15g}")
            return f"JD {number}" if prefix == "t" else number

        if bounds and bounds[0] == bounds[1]:
            written: Any = f"{bounds[0] * _YEAR_DAYS:.15g} d" if prefix == "p" else value(bounds[0])
            self.refuse("the parameter is fixed", *self._keys(prefix, "prior", "est", "err"))
        else:
            written = self._prior(prefix) | ({"range": list(map(value, bounds))} if bounds else {})
        if problem := _problem(written, kind):
            self.refuse(problem, *self._keys(prefix, "min", "max", "prior", "est", "err"))
            return {}
        starts, place = self.numbers("startParams"), _PARAMETERS[prefix][1]
        if isinstance(written, dict) and len(starts) >= 10:
            started = written | {"start": value(starts[place + (kind == "conjunction_time")])}
            if not (problem := _problem(started, kind)):
                return started
            self.refuse(f"for {kind}, {problem}", "startParams")
        elif 0 < len(starts) < 10:
            self.refuse("the list is too short to hold every element", "startParams")
        return written

    def _omega_shift(self) -> float | None:
        """What ExoSOFT adds to omega; None if it adds one angle for RVs and another for images."""
        modes = ("DI", "RV") if self.mode == "3D" else (self.mode,)
        shifts = {(self.number(f"omega_offset_{mode.lower()}") or 0.0) % 360 for mode in modes}
        return shifts.pop() if len(shifts) == 1 else None

    def _bounds(self, prefix: str) -> tuple[float, float] | None:
        low, high = self._summed(prefix, "min"), self._summed(prefix, "max")
        if usual := _PARAMETERS[prefix][2]:
            widest = 180 if prefix == "long_an" and self.mode != "3D" else usual[1]
            return usual[0] if low is None else low, widest if high is None else high
        if low is None or high is None or (prefix == "t" and high <= 0):
            reason = "a range needs both of its ends, and a time full Julian dates; ours is used"
            self.refuse(reason, *self._keys(prefix, "min", "max"))
            return None
        return low, high

    def _summed(self, prefix: str, part: str) -> float | None:
        """With images alone, ExoSOFT fits the sum of the two masses."""
        own = self.number(f"{prefix}_{part}")
        if prefix == "m1" and self.mode == "DI" and own is not None:
            return own + (self.number(f"m2_{part}") or 0.0)
        return own

    def _prior(self, prefix: str) -> dict[str, Any]:
        if prefix not in _SHAPES:
            return {}
        choice = self.text(f"{prefix}_prior", "true").lower()
        centre, sigma = self._summed(prefix, "est"), self._summed(prefix, "err")
        if bool(centre) != bool(sigma):
            reason = "a measurement needs both a value and an error, as in ExoSOFT"
            self.refuse(reason, *self._keys(prefix, "est", "err"))
        flat = choice in ("false", "uniform")
        if choice == "2e" and (self.number("p_min") or 0) * _YEAR_DAYS <= _THERMAL_SHORTEST_DAYS:
            self.refuse("ExoSOFT ignores it unless p_min is over 1000 days", "ecc_prior")
            flat = True
        if flat:
            if centre and sigma:
                reason = (
                    "ExoSOFT ignores it beside a flat prior; add it as `measured` if you want it"
                )
                self.refuse(reason, *self._keys(prefix, "est", "err"))
            return {"prior": "uniform"}
        if (shape := _SHAPES[prefix].get(choice)) is None:
            shape = _SHAPES[prefix]["true"]
            reason = f"there is no shape `{choice}`, so `{shape}` is used; priors.py can add one"
            self.refuse(reason, f"{prefix}_prior")
        return {"prior": shape} | ({"measured": [centre, sigma]} if centre and sigma else {})


def _problem(written: Any, kind: str) -> str | None:
    try:
        parse_parameter(written, kind)
    except ValueError as error:
        return str(error)
    return None
