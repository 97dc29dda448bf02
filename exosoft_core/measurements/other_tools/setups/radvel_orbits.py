"""A planet of a RadVel setup, in any of its bases, as a companion."""

from dataclasses import replace
from math import atan2, degrees, hypot, inf, isfinite, pi

from exosoft_core.measurements.other_tools.setups.imported import Written
from exosoft_core.measurements.other_tools.setups.radvel_priors import Known, Parameters, tidy

_MOST_ECCENTRIC = 0.99
"""RadVel's model takes any higher one for this."""
_PERIOD_FACTOR = 2
_LEAST_SPEED = 1e-3
_VECTORS = {("secosw", "sesinw"): (2, 0.0), ("ecosw", "esinw"): (1, 1.0)}
"""The power of its length that is e, and the power of e in the density that a flat prior gives."""


def days(value: float) -> str:
    return f"{tidy(value)} d"


def date(value: float) -> str:
    return f"JD {tidy(value)}"


def _period(parameters: Parameters, planet: int) -> Written | str:
    known = parameters.take_or_log(f"per{planet}")
    if known.varies and not known.gaussian and not (known.low > 0 and isfinite(known.high)):
        low = known.low if known.low > 0 else known.value / _PERIOD_FACTOR
        known = known.within(
            low, known.high if isfinite(known.high) else known.value * _PERIOD_FACTOR
        )
        parameters.left.append(
            f"per{planet} is unbounded: RadVel stays near its start, but here the whole range is "
            f"searched, so it is given {known.low:.6g} to {known.high:.6g} d."
        )
    written = (known if known.low > 0 else replace(known, low=-inf)).written(days)
    is_inside = known.varies and not known.gaussian and known.low < known.value < known.high
    return written | {"start": days(known.value)} if is_inside else written  # type: ignore[no-any-return]


def _shape(parameters: Parameters, planet: int) -> tuple[Known, Known]:
    """The eccentricity, and the star's omega in radians."""
    for names, (power, density) in _VECTORS.items():
        if f"{names[0]}{planet}" in parameters:
            x, y = parts = [parameters.take(f"{name}{planet}") for name in names]
            varies = x.varies or y.varies
            is_flat = all(replace(one, low=-inf, high=inf).says_nothing for one in parts)
            if varies and not (is_flat and all(one.low <= -1 and one.high >= 1 for one in parts)):
                parameters.left.append(
                    f"{names[0]}{planet}, {names[1]}{planet}: neither can have a prior or a value "
                    "of its own here, so both are free. Use `eccentricity` or `omega_primary`."
                )
            length = Known(hypot(x.value, y.value) ** power, varies, power=density)
            return length, Known(atan2(y.value, x.value), varies)
    omega = parameters.take(f"w{planet}")
    if f"se{planet}" not in parameters:
        return parameters.take(f"e{planet}"), omega
    root = parameters.take(f"se{planet}")
    if root.gaussian or root.power or root.knee:
        parameters.left.append(f"the prior of se{planet}: only its bounds are kept.")
    return Known(root.value**2, root.varies, max(root.low, 0) ** 2, root.high**2, power=-0.5), omega


def _semi_amplitude(known: Known, is_timed: bool, fastest: float) -> Known:
    """`fastest` is far above any that the data allow. With the phase free, -K is the same as K."""
    if not known.varies:
        return known
    if known.power < 0 and not known.low > 0:
        return known.within(_LEAST_SPEED, fastest if known.high == inf else inf)
    low = known.low if isfinite(known.low) else -fastest
    return replace(
        known,
        low=low if is_timed else max(low, 0),
        high=known.high if isfinite(known.high) else fastest,
    )


def companion_of(parameters: Parameters, planet: int, zero_jd: float, fastest: float) -> Written:
    """`zero_jd` is the setup's time 0, and `fastest` a bound for a semi-amplitude that has none."""
    period_days = parameters.take_or_log(f"per{planet}").value
    written: Written = {"period": _period(parameters, planet)}
    eccentricity, omega = _shape(parameters, planet)
    is_round = not (eccentricity.varies or eccentricity.value)
    is_conjunction = f"tc{planet}" in parameters
    time = parameters.take(f"t{'c' if is_conjunction else 'p'}{planet}").scaled(1, zero_jd)
    if is_round and not is_conjunction:  # then only the sum of the two angles means anything
        time = (
            Known(0)
            if omega.varies
            else time.scaled(1, period_days * (0.25 - omega.value / 2 / pi))
        )
        is_conjunction = True
    is_timed = is_conjunction and bool(
        not time.varies or time.gaussian or time.high - time.low < period_days / 4
    )
    strength = _semi_amplitude(parameters.take_or_log(f"k{planet}"), is_timed, fastest)
    highest = min(parameters.eccentricities.get(planet, 1), _MOST_ECCENTRIC)
    written |= {
        "semi_amplitude": strength.written(),
        "eccentricity": eccentricity.within(0, highest).written(),
    }
    if not (is_round or omega.says_nothing):
        turn = replace(omega, low=-inf, high=inf) if omega.high - omega.low > 2 * pi else omega
        written["omega_primary"] = turn.scaled(degrees(1)).written()
    if not time.varies or time.gaussian or isfinite(time.high - time.low):
        key = "conjunction_time" if is_conjunction else "periastron_time"
        written[key] = time.written(date, days)
    if eclipse := parameters.eclipses.get(planet):
        written["eclipse_time"] = {"measured": [date(eclipse[0] + zero_jd), days(eclipse[1])]}
    return written
