"""Simulated systems, fitted with no start, give their truths back."""

import numpy as np
import pytest
from model.systems import CHECK, CHECK_DAYS, CHECK_MJD, fitted, image, problem_of, rv, simulated
from model.twin import Bodies
from scipy import stats

from exosoft_core.assembly.truth import reported_truth
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.priors.parameters import kind_of
from exosoft_core.results.checks.convergence import assess
from suites.verification.keplerian import observables

SIGMAS = 4.5
"""Some 300 quantities are tested, and 300 Gaussians all stay inside it 499 times in 500."""

STAR = """
parallax: {measured: [50, 0.1]}
primary: {mass: {prior: uniform, measured: [1, 0.03]}}
"""
RVS = "kind: rv, epochs: {start: 52000, end: 60000, count: 60, spacing: random}"
IMAGES = "kind: astrometry, epochs: {start: 54000, end: 60000, count: 12, spacing: random}"


def orbit(name, mass, period, eccentricity=0.3, inclination=55, node=230, omega=110):
    keys = ("mass", "period", "eccentricity", "inclination", "ascending_node", "omega")
    values = zip(keys, (mass, period, eccentricity, inclination, node, omega), strict=True)
    return {f"{name}.{key}": value for key, value in values} | {f"{name}.periastron_time": 56000}


def system(settings, data, truth, measured):
    return f"{settings}\nsimulation: {{data: {{{data}}}}}", truth, measured


# Each system: its target, its truth, and the quantities that must be measured to 15 %.
SYSTEMS = {
    "trend, activity and jitter": system(
        STAR + "companions: {b: {period: {range: [0.1, 3]}}}\ntrend: {slope: {}, curvature: {}}",
        f"old: {{{RVS}, noise: 2}}, new: {{{RVS}, noise: 1}}",
        orbit("b", 0.002, 0.7)
        | {"old.offset": 23000, "new.offset": -300, "old.jitter": 4, "new.jitter": 3}
        | {"trend.slope": 5, "trend.curvature": -1, "new.fwhm.activity": 12},
        "b.minimum_mass trend.slope trend.curvature new.fwhm.activity",
    ),
    "double-lined and imaged, with no parallax": system(
        "companions: {B: {period: {range: [2, 50]}}}\ninstruments: {default: {jitter: 0}}",
        f"a: {{{RVS}, noise: 200}}, b: {{{RVS}, noise: 300, body: B, instrument: a}}, "
        f"speckle: {{{IMAGES}, noise: 3, coordinates: sep_pa, corr: 0.5}}",
        orbit("B", 0.7, 9) | {"a.offset": -4000},
        "parallax primary.mass B.mass B.mass_ratio",
    ),
    "double-lined alone": system(
        "companions: {B: {period: {range: [0.01, 1]}}}\ninstruments: {default: {jitter: 0}}",
        f"a: {{{RVS}, noise: 500}}, b: {{{RVS}, noise: 800, body: B, instrument: a}}",
        orbit("B", 0.6, 0.05),
        "primary.minimum_mass B.minimum_mass B.mass_ratio",
    ),
    "a planet's rvs from both origins": system(
        STAR + "companions: {b: {period: {range: [5, 100]}}}\ninstruments: {default: {jitter: 0}}",
        f"camera: {{{IMAGES}, noise: 2}}, star: {{{RVS}, noise: 20}}, "
        "near: {kind: rv, epochs: [57000], noise: 300, body: b, relative_to: primary}, "
        "far: {kind: rv, epochs: [59000], noise: 300, body: b, relative_to: barycentre}",
        orbit("b", 0.01, 22),
        "b.mass b.ascending_node",
    ),
    "two planets, the outer imaged": system(
        STAR + "companions: {c: {period: {range: [5, 100]}}, b: {period: {range: [0.3, 3]}}}",
        f"spec: {{{RVS}, noise: 5}}, camera: {{{IMAGES}, noise: 0.05, body: c}}",
        orbit("b", 0.02, 1.4, 0.1, 40, 200) | orbit("c", 0.01, 18) | {"spec.jitter": 5},
        "b.mass b.inclination c.mass",
    ),
    "hipparcos-gaia, images and a flux ratio": system(
        STAR
        + "companions: {B: {period: {range: [10, 200]}, flux_ratio: {measured: [0.05, 0.003]}}}",
        f"catalogue: {{kind: hgca, noise: 0.1, corr: 0.3}}, camera: {{{IMAGES}, noise: 3}}",
        orbit("B", 0.4, 40)
        | {"B.flux_ratio": 0.05, "barycentre.pmra": 200, "barycentre.pmdec": -90},
        "B.mass barycentre.pmra barycentre.pmdec",
    ),
    "hipparcos-gaia and rvs": system(
        STAR + "companions: {b: {period: {range: [7, 60]}, inclination: {range: [0, 90]}}}",
        f"catalogue: {{kind: hgca, noise: 0.03}}, spec: {{{RVS}, noise: 3}}",
        orbit("b", 0.02, 15) | {"spec.jitter": 4},
        "b.mass b.inclination",
    ),
    "calibrated imagers and lone coordinates": system(
        STAR + "companions: {b: {period: {range: [5, 100]}}}\n"
        "instruments: {old: {plate_scale: {}, true_north: {}, astrometric_jitter: {}}}",
        f"new: {{{IMAGES}, noise: 1}}, old: {{{IMAGES}, noise: 1, corr: -0.6}}, "
        f"radii: {{{IMAGES}, noise: 1, coordinates: sep, instrument: old}}, "
        f"angles: {{{IMAGES}, noise: 1, coordinates: pa, instrument: old}}",
        orbit("b", 0.01, 20)
        | {"old.plate_scale": 1.03, "old.true_north": 2, "old.astrometric_jitter": 3},
        "total_mass old.plate_scale old.true_north",
    ),
    "a circular orbit with a known transit": system(
        STAR + "companions: {b: {period: {range: [2 d, 10 d]}, eccentricity: 0, "
        "conjunction_time: {measured: [56000, 0.001]}}}",
        f"spec: {{{RVS}, noise: 5}}",
        orbit("b", 0.001, 0.011, 0, 90, 0, 270) | {"spec.jitter": 5},
        "b.minimum_mass b.period",
    ),
}
QUICK = [
    ("trend, activity and jitter", "auto"),
    ("double-lined and imaged, with no parallax", "auto"),
]
OTHER_SAMPLERS = [
    (name, method)
    for name in ("two planets, the outer imaged", "hipparcos-gaia and rvs", QUICK[1][0])
    for method in ("metropolis", "emcee")
]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        pytest.param(*case, marks=() if case in QUICK else pytest.mark.slow)
        for case in [*((name, "auto") for name in SYSTEMS), *OTHER_SAMPLERS]
    ],
)
def test_a_simulated_system_is_recovered(name, method):
    target, truth, measured = SYSTEMS[name]
    problem = simulated(target, {"parallax": 50, "primary.mass": 1} | truth)
    stored = fitted(problem, method=method)
    assert assess(stored)["reasons"] == []
    truth = reported_truth(problem, stored.draws)
    assert set(measured.split()) <= stored.draws.keys()
    for quantity, draws in stored.draws.items():
        misses, turn = draws - truth[quantity], kind_of(quantity).turn
        low, median, high = np.quantile(
            wrap(misses, turn) if turn else misses, stats.norm.cdf([-2, 0, 2])
        )
        sigma = (median - low if median > 0 else high - median) / 2
        assert abs(median) < SIGMAS * sigma, quantity
        assert quantity not in measured.split() or sigma < 0.15 * abs(truth[quantity]), quantity


def test_the_check_orbit_fitted_and_fed_to_another_code_gives_its_data_back():
    mjd = CHECK_MJD + CHECK_DAYS * np.linspace(-0.45, 0.45, 12)
    states = Bodies(CHECK).states(mjd)
    north, east, _ = states["B"] - states["primary"]
    rows = (
        rv(mjd, states["primary"][2] + 25000, 5),
        image(time=mjd, ra=east, ra_err=1, dec=north, dec_err=1),
    )
    settings = "parallax: 100\ncompanions: {B: {}}\ninstruments: {spec: {jitter: 0}}"
    best = fitted(problem_of(settings, *rows), ess=400).best
    theirs = observables(best, "B", mjd)
    assert theirs["rv"] + best["spec.offset"] == pytest.approx(rows[0]["rv"], abs=0.5)
    assert np.array([theirs["ra"], theirs["dec"]]) == pytest.approx(
        np.array([east, north]), abs=0.1
    )
    for name in ("primary.mass", "B.mass", "B.period", "B.inclination", "B.ascending_node"):
        assert best[name] == pytest.approx(CHECK[name], rel=1e-3)
