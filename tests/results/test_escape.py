"""Objects that move too fast to be bound, and posteriors far from a measurement."""

import numpy as np
import pytest
from model.systems import fitted, fixing, image, paths, problem_of
from results import fits
from results.fits import summary_of

from exosoft_core.measurements.astrometry.core.escape import least_mass

MJD = np.array([57000.0, 57400, 57800, 58200, 58600])
ORBIT = {"parallax": 20, "primary.mass": 1, "B.mass": 0, "B.period": 300, "B.eccentricity": 0.99}
ORBIT |= {"B.inclination": 0, "B.ascending_node": 0, "B.omega": 0, "B.periastron_time": 50000}


def warnings_of(north, east, mass):
    """The orbit is held, since the warning rests on the positions and the target alone."""
    settings = fixing(ORBIT) | {"instruments": {}, "primary": {"mass": mass}}
    seen = image(time=MJD, dec=north, ra=east, ra_err=2.0, dec_err=2.0)
    return summary_of(fitted(problem_of(settings, seen), ess=100, replicas=2))["warnings"]


def test_a_short_chord_needs_the_mass_whose_escape_speed_it_has():
    # At 1 au from the Sun the escape speed is 42.12 km/s, which is 0.02433 au a day.
    assert least_mass(np.array([[1.0], [1 + 0.02433j]]), 1.0) == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize(
    ("escapes", "mass", "unbound"), [(1.5, 1, True), (0.9, 1, False), (1.5, 3, False)]
)
def test_faster_than_escape_is_said_first_and_no_jitter_is_advised(escapes, mass, unbound):
    speed = escapes * 20 * 2 * np.pi * np.sqrt(2 / 50)  # in mas a year, at 50 au from one Sun
    found = warnings_of(1000.0, speed * (MJD - MJD[2]) / 365.25, mass)
    assert found[0].startswith("B cannot be bound") == unbound
    assert ("jitter" in " ".join(found)) != unbound


def test_a_nearly_parabolic_orbit_is_bound_even_with_one_position_flipped():
    north, east, _ = paths(ORBIT, MJD, "B", from_primary=True)
    assert not any("bound" in one for one in warnings_of(north, east, 1))
    for row in (0, 2, 4):
        sign = np.where(np.arange(5) == row, -1, 1)
        assert not any("be bound" in one for one in warnings_of(sign * north, sign * east, 1))


@pytest.mark.parametrize(("sigmas", "far"), [(2, False), (5, True)])
@pytest.mark.parametrize("sampled", [{}, {"range": [-99, 99]}])
def test_a_posterior_far_from_its_measurement_is_reported(sigmas, far, sampled):
    rows = fits.noise_rows()
    offset = {"measured": [float(rows["rv"].mean()) + 4 * sigmas, 4]} | sampled
    problem = problem_of({"instruments": {"spec": {"jitter": 0, "offset": offset}}}, rows)
    found = " ".join(summary_of(fitted(problem, ess=100, replicas=2))["warnings"])
    assert ("4.9 sigma from its `measured` value" in found) if far else not found
