"""Positions and velocities against two independent codes: PyAstronomy and REBOUND."""

from itertools import product

import numpy as np
import pytest
import rebound
from model.systems import paths
from model.twin import GM, METRES_PER_SECOND, YEAR_DAYS

from suites.verification.keplerian import observables

START_MJD = 58000.0
# The primary's mass, the companion's, and the period in years.
PAIRS = {
    "hot Jupiter": (1.0, 1e-3, 3 / 365.25),
    "Earth of an M dwarf": (0.1, 3e-6, 0.05),
    "Jupiter": (1.0, 1e-3, 11.9),
    "wide equal masses": (2.0, 2.0, 3000.0),
}
RANGE = list(product(PAIRS, [0, 0.3, 0.9, 0.99], [0, 45, 90, 130, 180]))


def system(pair, eccentricity, inclination):
    primary, mass, period = PAIRS[pair]
    random = np.random.default_rng([len(pair), int(100 * eccentricity), inclination])
    values = {"parallax": 37.0, "primary.mass": primary} | orbit(
        "b", mass, period, eccentricity, inclination, *random.uniform(0, 360, 2)
    )
    turns = np.sort([*random.uniform(0, 2, 12), 0.0, 1e-4, 0.5, 0.999])
    return values, START_MJD + turns * period * YEAR_DAYS


def orbit(name, *elements):
    keys = ("mass", "period", "eccentricity", "inclination", "ascending_node", "omega")
    values = dict(zip(keys, elements, strict=True)) | {"periastron_time": START_MJD}
    return {f"{name}.{key}": value for key, value in values.items()}


def integrate(values, companions, mjd):
    """[body, north | east | RV, epoch] about the barycentre. REBOUND's elements are Jacobi's."""
    simulation = rebound.Simulation()
    simulation.G = GM
    simulation.add(m=values["primary.mass"])
    for name in companions:
        angles = {"inc": "inclination", "Omega": "ascending_node", "omega": "omega"}
        simulation.add(
            m=values[f"{name}.mass"],
            P=values[f"{name}.period"] * YEAR_DAYS,
            e=values[f"{name}.eccentricity"],
            **{theirs: np.radians(values[f"{name}.{ours}"]) for theirs, ours in angles.items()},
        )
    simulation.move_to_com()
    states = []
    for time in mjd:
        simulation.integrate(time - START_MJD)
        states.append([(body.x, body.y, body.vz) for body in simulation.particles])
    return np.moveaxis(np.multiply(states, [values["parallax"]] * 2 + [METRES_PER_SECOND]), 0, 2)


def assert_close(found, expected, tolerance):
    """In units of the largest offset and the largest speed; a face-on orbit has none."""
    assert found[:2] == pytest.approx(expected[:2], abs=tolerance * np.abs(expected[:2]).max())
    assert found[2] == pytest.approx(expected[2], abs=tolerance * np.abs(expected[2]).max() + 1e-8)


@pytest.mark.parametrize(("pair", "eccentricity", "inclination"), RANGE)
def test_one_orbit_agrees_with_pyastronomy(pair, eccentricity, inclination):
    values, mjd = system(pair, eccentricity, inclination)
    found = [*paths(values, mjd, "b", True)[:2], paths(values, mjd, "primary", False)[2]]
    theirs = observables(values, "b", mjd)
    assert_close(np.array(found), np.array([theirs["dec"], theirs["ra"], theirs["rv"]]), 1e-8)


@pytest.mark.parametrize(("pair", "eccentricity", "inclination"), RANGE)
def test_one_orbit_agrees_with_rebound(pair, eccentricity, inclination):
    values, mjd = system(pair, eccentricity, inclination)
    for body, expected in zip(("primary", "b"), integrate(values, "b", mjd), strict=True):
        assert_close(paths(values, mjd, body, False), expected, 1e-8)


def test_two_well_separated_planets_agree_with_rebound_within_their_interaction():
    def misses(scale):
        values = {"parallax": 100.0, "primary.mass": 1.0}
        values |= orbit("b", 3e-3 * scale, 0.4, 0.1, 50, 20, 70)
        values |= orbit("c", 2e-3 * scale, 30.0, 0.2, 55, 30, 200)
        mjd = START_MJD + np.linspace(0, 10 * YEAR_DAYS, 90)
        primary, _, outer = integrate(values, "bc", mjd)
        without_inner = {name: value for name, value in values.items() if name[0] != "b"}
        without_inner["primary.mass"] += values["b.mass"]
        rv_miss = np.abs(paths(values, mjd, "primary", False) - primary)[2].max() / np.ptp(
            primary[2]
        )
        with_reflex, without = (
            (paths(one, mjd, "c", True) - (outer - primary))[:2] for one in (values, without_inner)
        )
        # The interaction makes a slow drift, and the reflex a wobble from one epoch to the next.
        assert np.abs(np.diff(with_reflex)).max() < 0.02 * np.abs(np.diff(without)).max()
        return np.array([rv_miss, np.abs(with_reflex).max() / np.abs(outer[:2]).max()])

    # A tide of (m_c / M) (P_b / P_c)^2 acts for 25 inner orbits; the inner pair's quadrupole is
    # (m_b / M) (a_b / a_c)^2. Both are in proportion to the masses, as no fault of ours would be.
    assert (
        misses(1) < [5 * 2e-3 * (0.4 / 30) ** 2 * 2 * np.pi * 25, 5 * 3e-3 * (0.4 / 30) ** (4 / 3)]
    ).all()
    assert misses(0.1) == pytest.approx(misses(1) / 10, rel=0.1)
