"""The written forms of a parameter."""

import pytest
from astropy import constants, units
from hypothesis import given
from hypothesis import strategies as st

from exosoft_core.core.priors.given import Parameter
from exosoft_core.settings.priors import parse_parameter
from exosoft_core.settings.units import parse_quantity

JUPITER = float(constants.GM_jup / constants.GM_sun)
EARTH = float(constants.GM_earth / constants.GM_sun)


@pytest.mark.parametrize(
    ("key", "written", "value"),
    [
        ("period", "1e5", 1e5),
        ("period", "4.23 d", 4.23 / 365.25),
        ("period", "36 Hours", 1.5 / 365.25),
        ("period", "2years", 2),
        ("mass", "0", 0),
        ("mass", "2 Mjup", 2 * JUPITER),
        ("mass", "2 M_J", 2 * JUPITER),
        ("mass", "1 Mearth", EARTH),
        ("mass", "0.5 M☉", 0.5),
        ("inclination", "1 rad", 57.29577951308232),
        ("omega", "\u221230°", -30),
        ("periastron_time", "58849", 58849),
        ("periastron_time", "JD 2458849.5", 58849),
        ("conjunction_time", "2458849.5 BJD", 58849),
        ("conjunction_time", "2020-01-01T12:00:00", 58849.5),
        ("conjunction_time", "2020 Jan 1.25", 58849.25),
        ("conjunction_time", "2020.5 yr", 58849 + 183),
    ],
)
def test_a_fixed_value_is_put_in_its_default_unit(load, key, written, value):
    companion = load(f"companions:\n  b:\n    {key}: {written}").companions["b"]
    assert getattr(companion, key).fixed == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "spelling", ["km/s", "km s-1", "km.s-1", "km s^-1", "KM/S", "km/sec", "km s⁻¹", "kms$^{-1}$"]
)
def test_spellings_of_a_unit(spelling):
    assert parse_quantity(f"2 {spelling}", "m / s") == 2000


@given(st.floats(1e-9, 1e9), st.sampled_from(["s", "min", "h", "d", "yr", "kyr"]))
def test_quantities_agree_with_astropy(number, unit):
    expected = (number * units.Unit(unit)).to_value("yr")
    assert parse_quantity(f"{number!r} {unit}", "yr") == pytest.approx(expected, rel=1e-14)


def test_the_parts_of_a_fitted_parameter(load):
    target = load("""
companions:
  b:
    eccentricity: {prior: {beta: {a: 1.12, b: 3e0}}, range: [0, 1], start: 0.2}
    period: {measured: [730.5 d, 8766 h]}
    periastron_time: {measured: [JD 2458849.5, 12 h]}
trend: {slope: {range: [-1 m/s/day, 2]}, epoch: 2020-01-01}
""")
    orbit = target.companions["b"]
    assert orbit.eccentricity == Parameter(
        prior="beta", constants={"a": 1.12, "b": 3}, range=(0, 0.9999), start=0.2
    )
    assert orbit.period.measured == pytest.approx((2, 1))
    assert orbit.periastron_time.measured == pytest.approx((58849, 0.5), abs=1e-12)
    assert (target.trend.slope.range, target.trend.epoch) == ((-365.25, 2), 58849)


def test_empty_is_fitted_and_absent_is_not_set(load):
    imager = load("instruments: {gpi: {plate_scale: {}, true_north: }}").instruments["gpi"]
    assert imager.plate_scale == imager.true_north == Parameter()
    assert imager.astrometric_jitter is None


def test_an_angles_range_may_cross_zero():
    for bounds in ([-30, 90], [330, 90]):
        parameter = parse_parameter({"range": bounds, "start": 350, "measured": [355, 5]}, "omega")
        assert parameter == Parameter(range=(-30, 90), start=-10, measured=(-5, 5))


@given(st.integers(0, 359), st.integers(1, 359), st.floats(0.01, 0.99))
def test_any_arc_keeps_its_width_and_holds_its_start(low, width, fraction):
    written = {"range": [low, (low + width) % 360], "start": (low + fraction * width) % 360}
    parameter = parse_parameter(written, "ascending_node")
    assert parameter.range[1] - parameter.range[0] == width
    assert parameter.start - parameter.range[0] == pytest.approx(fraction * width)


def test_a_start_outside_its_range_names_companion_parameter_value_and_bounds(refusal):
    message = refusal("companions:\n  c:\n    eccentricity: {start: 0.95, range: [0, 0.9]}")
    assert "star.yaml, line 3: companions.c.eccentricity" in message
    assert "start 0.95 is outside the range [0, 0.9]" in message


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("period: 0", "must be above 0"),
        ("period: 4,23", "not a number"),
        ("period: .nan", "not a number"),
        ("period: 1e999", "too large"),
        ("period: 3 Mjup", "cannot be converted to 'yr'"),
        ("period: 3 fortnites", "not a known unit"),
        ("period: [1, 10]", "a list is ambiguous"),
        ("period: {range: [20, 300 d]}", "is empty"),
        ("period: {range: [1]}", "two values"),
        ("period: {measured: [4.23 d, 0.01]}", "give both numbers their unit"),
        ("period: {measured: [4, 0]}", "sigma of `measured` must be above 0"),
        ("period: {prior: [a, b]}", "write one shape"),
        ("period: {rnge: [1, 2]}", "Did you mean 'range'?"),
        ("mass: -1", "outside the possible values"),
        ("mass: {measured: [60, 2], range: [0, 1]}", "far outside"),
        ("eccentricity: 1", "outside the possible values, [0, 0.9999]"),
        ("inclination: {range: [0, 270]}", "outside the possible values"),
        ("omega: {range: [-180, 270]}", "more than one turn"),
        ("periastron_time: 2458849.5", "as 'JD 2458849.5'"),
        ("periastron_time: 2020.5", "could be a year or an MJD"),
        ("periastron_time: 01/02/2020", "could be swapped"),
        ("periastron_time: 58849\n    conjunction_time: 58850", "keep one"),
    ],
)
def test_an_impossible_parameter_is_refused(refusal, written, expected):
    assert expected in refusal(f"companions:\n  b:\n    {written}")
