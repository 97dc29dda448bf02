import re
from dataclasses import replace

import numpy as np
import pytest
from model.systems import fitted, fixing, hgca, image, paths, problem_of, rv
from results import fits
from results.fits import summary_of

from exosoft_core.results.analysis import detection


def warnings_of(settings, *rows):
    return "\n".join(summary_of(fitted(problem_of(settings, *rows), ess=300))["warnings"])


def scatter(error=3.0, **changed):
    rows = fits.noise_rows()
    values = rows["rv"].copy()
    for row, value in changed.items():
        values[int(row[3:])] = value
    return rv(rows["time"], values, error)


@pytest.mark.parametrize(
    ("instrument", "rows", "expected"),
    [
        ("{jitter: 0}", scatter(), ""),
        ("{}", scatter(), ""),  # the jitter is against its lower bound
        ("{jitter: 0, offset: {range: [0, 20]}}", scatter(), ""),
        (
            "{jitter: 0, offset: {range: [0, 7]}}",
            scatter(),
            "spec.offset presses against its upper bound, 7 m/s",
        ),
        (
            "{jitter: 0, offset: {range: [7, 20]}}",
            scatter(),
            "spec.offset presses against its lower",
        ),
        ("{jitter: {range: [0.1, 1]}}", scatter(1.0), "spec.jitter presses against its upper"),
        ("{jitter: 0}", scatter(1.0), "the errors are too small"),
        ("{jitter: 0}", scatter(30.0), "the errors seem too large"),
        ("{}", scatter(0.1), "times the typical error"),
        ("{jitter: 0}", scatter(row0=27.0), "Far from the best fit: rv from spec on 2017-09"),
        ("{}", scatter(row0=90.0, row1=-90.0), "Far from the best fit"),  # hidden by the jitter
    ],
)
def test_warnings_on_a_constant_velocity(instrument, rows, expected):
    found = warnings_of(f"instruments: {{spec: {instrument}}}", rows)
    assert expected in found if expected else not found


def test_noise_gives_an_upper_limit_and_no_rival_periods():
    stored = fits.planet_in_noise()
    summary = summary_of(stored)
    assert (summary["undetected"], summary["modes"]) == (["b"], [])
    assert [warning[:17] for warning in summary["warnings"]] == ["b is not detected"]
    for name in ("b.minimum_mass", "b.semi_amplitude"):
        limit = summary["parameters"][name]["upper_limit_95"]
        assert np.mean(stored.draws[name] < limit) == pytest.approx(0.95, abs=0.002)


def test_a_clear_signal_that_two_companions_trade_is_not_called_undetected():
    mjd = 58000 + np.random.default_rng(1).uniform(0, 300, 25)
    planet = {
        "mass": {"prior": "log_uniform", "range": ["0.001 Mjup", "3 Mjup"]},
        "period": {"range": ["50 d", "200 d"]},
        "eccentricity": 0,
    }
    settings = {
        "instruments": {"spec": {"jitter": 0}},
        "primary": {"mass": 1},
        "companions": {"b": planet, "c": planet},
    }
    rows = rv(mjd, 40 * np.sin(2 * np.pi * mjd / 100), 3.0)
    summary = summary_of(fitted(problem_of(settings, rows), ess=300, replicas=2))
    assert summary["undetected"] == []
    (warning,) = (one for one in summary["warnings"] if one.startswith("A clear signal"))
    # The signal is in the middle of the range, so the spare orbit is as often inside as outside.
    shares = [float(share) for share in re.findall(r"(\d+) %", warning)]
    assert shares == pytest.approx([50, 50], abs=10)


@pytest.mark.parametrize(("sigmas", "found"), [(0, False), (2, False), (4, True), (40, True)])
def test_a_known_orbit_is_detected_from_about_three_sigma(sigmas, found):
    mjd = 58000 + 365.25 * np.arange(32) / 32
    amplitude_error = 3.0 * (2 / 32) ** 0.5
    rows = rv(mjd, -sigmas * amplitude_error * np.cos(2 * np.pi * np.arange(32) / 32), 3.0)
    planet = {"period": 1, "eccentricity": 0, "omega": 0, "periastron_time": 58000}
    planet["mass"] = {"prior": "uniform", "range": [0, "3 Mjup"]}
    settings = {"instruments": {"spec": {"jitter": 0}}, "primary": {"mass": 1}}
    stored = fitted(problem_of(settings | {"companions": {"b": planet}}, rows), ess=300)
    assert bool(detection.detections(stored).found) == found


WIDE = {"parallax": 50, "primary.mass": 1, "B.mass": 0, "B.period": 40, "B.eccentricity": 0.2}
WIDE |= {"B.inclination": 60, "B.ascending_node": 30, "B.omega": 10, "B.periastron_time": 55000}


def test_an_imaged_companion_too_light_for_the_rvs_has_a_limit_on_its_mass_alone():
    mjd = np.linspace(55000, 60000, 5)
    north, east, _ = paths(WIDE, mjd, "B", from_primary=True)
    settings = fixing(WIDE) | {
        "instruments": {"spec": {"jitter": 0}},
        "primary": {"mass": {"measured": [1, 0.05]}},
    }
    settings["companions"]["B"] |= {"mass": {"range": ["0.01 Mjup", "100 Mjup"]}}
    seen = image(time=mjd, ra=east, dec=north, ra_err=1.0, dec_err=1.0)
    summary = summary_of(fitted(problem_of(settings, seen, fits.noise_rows()), ess=300))
    assert summary["warnings"][0].startswith("The mass of B is not detected")
    assert "upper_limit_95" in summary["parameters"]["B.mass"]
    assert "upper_limit_95" not in summary["parameters"]["B.semi_major_axis"]


@pytest.mark.parametrize(("eccentricity", "cross"), [(0.36, False), (0.38, True)])
def test_orbits_that_cross(eccentricity, cross):
    # The axes are as 1 to 2^(2/3), so the outer orbit reaches the inner circle at e = 0.370.
    orbit = {"mass": 1e-9, "omega": 0, "periastron_time": 58000}
    companions = {
        "b": orbit | {"period": 1, "eccentricity": 0},
        "c": orbit | {"period": 2, "eccentricity": eccentricity},
    }
    found = warnings_of({"primary": {"mass": 1}, "companions": companions}, fits.noise_rows())
    assert ("The orbits of b and c cross in 100" in found) == cross


def test_the_warnings_of_the_data_and_of_each_kind_of_measurement_are_passed_on():
    problem = problem_of(fixing(WIDE | {"B.period": 3}) | {"instruments": {}}, hgca())
    found = summary_of(fitted(replace(problem, warnings=("row 3 is odd",)), ess=100))["warnings"]
    assert "row 3 is odd" in found
    assert any("a period of 3 yr" in warning for warning in found)


def test_one_position_is_said_to_leave_the_priors():
    settings = fixing(WIDE) | {"instruments": {}}
    settings["companions"]["B"] |= {"period": {"range": [1, 30]}, "ascending_node": {}, "omega": {}}
    found = warnings_of(settings, image(ra=100.0, dec=100.0, ra_err=30.0, dec_err=30.0))
    assert "more parameters than measured values" in found
