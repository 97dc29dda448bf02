"""What a target says of one parameter: its written forms, and the one form that the model sees."""

from functools import partial
from typing import Any

from pydantic import BaseModel, ConfigDict

from exosoft_core.core.priors.given import TIED_IN_INSTRUMENTS, TIED_IN_PROCESSES, Parameter
from exosoft_core.core.priors.parameters import KINDS
from exosoft_core.settings.dates import parse_instant
from exosoft_core.settings.section import refuse_unknown_keys, written_as
from exosoft_core.settings.units import parse_quantity, unit_scale

_INSTANTS = ("periastron_time", "conjunction_time", "eclipse_time")
_SHORTEST_PERIOD_YR = 1 / (365.25 * 1440)
_NEVER_ZERO = (
    "parallax",
    "primary.mass",
    "primary.radius",
    "primary.temperature",
    "period",
    "plate_scale",
    "total_mass",
)
# A measurement this many sigma outside the bounds is a slip, usually of units.
_FAR_SIGMA = 5.0
_TIED_IN_COMPANIONS = (
    *("mass", "semi_amplitude", "period", "eccentricity", "inclination", "ascending_node"),
    *("omega", "omega_primary", *_INSTANTS[:2], "flux_ratio"),
)
_OF_A_RATIO = ("ratio_to", "ratio", "spread")
_WIDEST_SPREAD = 0.5

Bounds = tuple[float, float]


class FittedParameter(BaseModel):
    """A fitted parameter. Its shape, measurement and bounds multiply, and each is optional."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True, defer_build=True)

    prior: str | dict[str, dict[str, float | str] | None] | None = None
    """The name of a shape, or a shape with its constants, as {beta: {a: 1.12, b: 3.09}}."""
    measured: tuple[float | str, float | str] | None = None
    """A Gaussian measurement: [value, sigma]."""
    range: tuple[float | str, float | str] | None = None
    """Bounds: [low, high]. Those of an angle may cross zero."""
    start: float | str | None = None
    """A known value for the search to try. No fit needs one."""
    same_as: str | float | None = None
    """The companion or instrument whose value of this parameter it has."""
    ratio_to: str | float | None = None
    """For a period: the companion to whose period it is near a `ratio`."""
    ratio: float | str | None = None
    """This period over the other, as 2 or '3:2'."""
    spread: float | str | None = None
    """The standard deviation of the ratio's logarithm, as '2%'."""


def parameter_of(key: str) -> Any:
    """Marks a field as a parameter of the kind `KINDS[key]`."""
    return written_as(float | str | FittedParameter | None, partial(parse_parameter, key=key))


def parse_parameter(written: Any, key: str) -> Parameter:
    """A parameter in its default unit, checked against its limits. Null is fitted by default."""
    if isinstance(written, list):
        raise ValueError("a list is ambiguous; write {range: [a, b]} or {measured: [a, sigma]}")
    if not isinstance(written, dict | None):
        return Parameter(fixed=parse_value(written, key))
    refuse_unknown_keys(written or {}, FittedParameter.model_fields)
    parts = {name: part for name, part in (written or {}).items() if part is not None}
    if parts.keys() & {"same_as", *_OF_A_RATIO}:
        return _tie(parts, key)
    shape, constants = _shape(parts["prior"]) if "prior" in parts else (None, {})
    bounds = _bounds(parts["range"], key) if "range" in parts else None
    return Parameter(
        prior=shape,
        constants=constants,
        range=bounds,
        measured=_measurement(parts["measured"], key, bounds) if "measured" in parts else None,
        start=_start(parts["start"], key, bounds) if "start" in parts else None,
    )


def _tie(parts: dict[str, Any], key: str) -> Parameter:
    own = ("same_as",) if "same_as" in parts else _OF_A_RATIO
    if others := [name for name in parts if name not in own]:
        raise ValueError(
            f"a tie and `{others[0]}` contradict each other, since a tied parameter takes its "
            f"prior from the other. Remove `{others[0]}`, or give it to that one"
            + ". A prior on how two offsets differ is `offset_difference`"
            * (key == "offset")
        )
    if not isinstance(parts.get(own[0], ""), str):
        raise ValueError(f"`{own[0]}` takes one name")
    if "same_as" in parts:
        tieable = (*_TIED_IN_COMPANIONS, *TIED_IN_PROCESSES, "offset", *TIED_IN_INSTRUMENTS)
        if key.removeprefix("process_") not in tieable:
            raise ValueError(
                "`same_as` is for a companion's parameters, a process's amplitude and shape, and "
                f"an instrument's offset, {', '.join(TIED_IN_INSTRUMENTS)}"
            )
        return Parameter(same_as=parts["same_as"])
    if key != "period" or len(parts) < len(own):
        raise ValueError(
            "a ratio is for a companion's period, and is written in full as "
            "`period: {ratio_to: c, ratio: 2, spread: 2%}`"
        )
    above, colon, below = str(parts["ratio"]).partition(":")
    ratio = parse_quantity(above, ""), parse_quantity(below if colon else 1, "")
    spread = parse_quantity(parts["spread"], "")
    if min(ratio) <= 0:
        raise ValueError("the `ratio` must be above 0")
    if not 1e-9 <= spread <= _WIDEST_SPREAD:
        raise ValueError(
            f"the `spread` is a fraction, from 1e-9 to {_WIDEST_SPREAD:g}; write it as 2%"
        )
    return Parameter(ratio_to=parts["ratio_to"], ratio=ratio[0] / ratio[1], spread=spread)


def parse_value(written: Any, key: str) -> float:
    """One value of a parameter, in its default unit and within its limits."""
    value = _number(written, key)
    _check_limits(value, key)
    if value == 0 and key in _NEVER_ZERO:
        raise ValueError("the value must be above 0")
    return value


def _number(written: Any, key: str) -> float:
    return parse_instant(written) if key in _INSTANTS else parse_quantity(written, KINDS[key].unit)


def _show(bounds: Bounds, key: str) -> str:
    return f"[{bounds[0]:.10g}, {bounds[1]:.10g}] {KINDS[key].unit}".strip()


def _check_limits(value: float, key: str) -> None:
    limits = KINDS[key].limits
    if not limits[0] <= value <= limits[1]:
        raise ValueError(f"{value:.10g} is outside the possible values, {_show(limits, key)}")
    if key == "period" and 0 < value < _SHORTEST_PERIOD_YR * (1 - 1e-9):
        raise ValueError(f"{value / _SHORTEST_PERIOD_YR * 60:.3g} s is under the limit of a minute")


def _pair(written: Any, form: str) -> list[Any]:
    if not isinstance(written, list | tuple) or len(written) != 2 or None in written:
        raise ValueError(f"write two values, with decimal points, as {form}")
    return list(written)


def _shape(written: Any) -> tuple[str, dict[str, float]]:
    if isinstance(written, str):
        return written, {}
    if isinstance(written, dict) and len(written) == 1:
        ((name, constants),) = written.items()
        if isinstance(constants, dict | None):
            return name, {key: parse_quantity(text, "") for key, text in (constants or {}).items()}
    raise ValueError("write one shape, as `prior: uniform` or `prior: {beta: {a: 1.12, b: 3.09}}`")


def _bounds(written: Any, key: str) -> Bounds:
    low, high = (_number(end, key) for end in _pair(written, "`range: [low, high]`"))
    kind = KINDS[key]
    if kind.turn and low > high:
        low -= kind.turn
    if key == "eccentricity" and high == 1:  # "any bound orbit"
        high = kind.limits[1]
    if low >= high:
        raise ValueError(
            f"the range {_show((low, high), key)} is empty. Give the lower bound first, each with "
            "its own unit, or a single value to fix the parameter"
        )
    if kind.turn and high - low > kind.turn * (1 + 1e-12):
        raise ValueError(f"the range {_show((low, high), key)} is more than one turn")
    _check_limits(max(low, 0) if key == "semi_amplitude" else low, key)
    _check_limits(high, key)
    return low, high


def _nearest_turn(value: float, key: str, bounds: Bounds | None) -> float:
    """An angle moved by whole turns into its bounds, or as near to them as it goes."""
    turn = KINDS[key].turn
    low, high = bounds or KINDS[key].default_range
    if turn is None or low <= value <= high:
        return value
    return value - turn * round((value - (low + high) / 2) / turn)


def _measurement(written: Any, key: str, bounds: Bounds | None) -> tuple[float, float]:
    centre, width = _pair(written, "`measured: [value, sigma]`")
    value = _nearest_turn(_number(centre, key), key, bounds)
    sigma = parse_quantity(width, KINDS[key].unit)
    if sigma <= 0:
        raise ValueError("the sigma of `measured` must be above 0; a single value fixes it")
    if key not in _INSTANTS:
        _refuse_half_units(centre, width, key)
    if key == "period":
        _check_limits(max(value, 0), key)
    low, high = bounds or KINDS[key].limits
    if max(low - value, value - high) > _FAR_SIGMA * sigma:
        raise ValueError(
            f"the measurement {value:.10g} +- {sigma:.4g} is far outside "
            f"{_show((low, high), key)}. Check the units"
        )
    return value, sigma


def _refuse_half_units(centre: Any, width: Any, key: str) -> None:
    """`[4.23 d, 0.01]` would have a sigma of 0.01 years, which its writer cannot have meant."""
    unit = KINDS[key].unit
    scales = {unit_scale(centre, unit), unit_scale(width, unit)}
    if None in scales and scales - {None, 1.0}:
        raise ValueError(f"in `measured: [{centre}, {width}]` give both numbers their unit")


def _start(written: Any, key: str, bounds: Bounds | None) -> float:
    value = _nearest_turn(_number(written, key), key, bounds)
    low, high = bounds or KINDS[key].limits
    if not low <= value <= high:
        raise ValueError(
            f"the start {value:.10g} is outside the range {_show((low, high), key)}. "
            "Move it inside, or leave it out"
        )
    return value
