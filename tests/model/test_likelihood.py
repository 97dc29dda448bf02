"""Every term of the compiled likelihood against the twin."""

from functools import cache

import numpy as np
import pytest
from model.systems import hgca, image, problem_of, rv
from model.twin import Bodies, Twin

from exosoft_core.core.kernel import compiled
from exosoft_core.core.model.residuals import residuals

random = np.random.default_rng(5)


def some_rvs(count=7, level=0.0, **cells):
    times, errors = random.uniform(55000, 59000, count), random.uniform(1, 6, count)
    return rv(times, level + random.normal(0, 40, count), errors, **cells)


def some_images(body, *columns, corr=np.nan, instrument="camera"):
    cells = {name: random.uniform(20, 340, 3) for name in columns}
    cells |= {f"{name}_err": random.uniform(2, 9, 3) for name in columns}
    return image(body, random.uniform(55000, 59000, 3), instrument, corr=corr, **cells)


STAR = "parallax: {measured: [40, 1]}\nprimary: {mass: {measured: [1.1, 0.05]}}\n"
ONE = STAR + "companions: {b: {mass: {range: [1.0e-4, 0.01]}, period: {range: [0.01, 300]}}}\n"
THREE = f"""{STAR}
companions:
  d: {{mass: {{range: [0.01, 0.3]}}, period: {{range: [40, 400]}}, flux_ratio: {{}}}}
  b: {{mass: {{range: [0.001, 0.1]}}, period: {{range: [1, 3]}}, eccentricity: {{range: [0, 0.9]}}}}
  c: {{mass: {{range: [0.01, 0.3]}}, period: {{range: [5, 20]}}, flux_ratio: 0.2,
      eccentricity: {{range: [0, 0.9]}}}}
"""
CALIBRATED = "instruments: {camera: {astrometric_jitter: {}, plate_scale: {}, true_north: {}}}"
BARYCENTRE = dict.fromkeys(["barycentre.pmra", "barycentre.pmdec"])
OFFSET = {"spec.offset": None}


def timed(timing):
    return f"{STAR}companions: {{b: {{mass: 0.002, period: {{range: [0.1, 30]}}, {timing}}}}}"


# Each case: its settings, its rows, and the prior of each term that is to be integrated out.
CASES = {
    "no companion": ("", [some_rvs()], OFFSET),
    "rvs": (ONE, [some_rvs(30)], OFFSET),
    "far offsets": (
        ONE,
        [some_rvs(level=23000), some_rvs(level=-300, instrument="old"), some_rvs(level=23000)],
        {"old.offset": None, "spec.offset": None},
    ),
    "measured, bounded and fixed offsets": (
        ONE + "instruments: {a: {offset: {measured: [12, 3]}}, b: {offset: {range: [-50, 80]}}, "
        "c: {offset: 7, jitter: 2}}",
        [some_rvs(instrument=name) for name in ("a", "b", "c", "spec")],
        {"a.offset": (12, 3), "spec.offset": None},
    ),
    "trend": (
        ONE + "trend: {slope: {}, curvature: {measured: [0.5, 2]}}",
        [some_rvs(), some_rvs(instrument="tres")],
        OFFSET | {"tres.offset": None, "trend.slope": None, "trend.curvature": (0.5, 2)},
    ),
    "sampled trend about an epoch": (
        ONE + "trend: {epoch: 56000, slope: {range: [-5, 5]}, curvature: 0.3}",
        [some_rvs()],
        OFFSET,
    ),
    "activity": (
        ONE + "instruments: {spec: {activity: {s: {measured: [3, 10]}, halpha: {range: [0, 9]}}}}",
        [
            some_rvs(**{f"activity_{name}": random.normal(4, 1, 7) for name in ("s", "halpha")}),
            some_rvs(instrument="tres", activity_s=random.normal(size=7)),
        ],
        OFFSET | {"spec.s.activity": (3, 10), "tres.offset": None, "tres.s.activity": None},
    ),
    "periastron time": (timed("periastron_time: {range: [57000, 57030]}"), [some_rvs()], OFFSET),
    "conjunction time": (timed("conjunction_time: {measured: [57000, 2]}"), [some_rvs()], OFFSET),
    "circular": (timed("eccentricity: 0"), [some_rvs(), some_images("b", "ra", "dec")], OFFSET),
    "circular transit": (timed("eccentricity: 0, conjunction_time: 57000"), [some_rvs()], OFFSET),
    "double-lined, unknown masses": (
        "companions: {b: {period: {range: [1, 30]}}}",
        [some_rvs(), some_rvs(body="b")],
        OFFSET,
    ),
    "double-lined, known primary": (ONE, [some_rvs(), some_rvs(body="b")], OFFSET),
    "three companions' rvs": (
        THREE + "trend: {slope: {}}",
        [
            some_rvs(),
            some_rvs(body="b"),
            some_rvs(body="c", relative_to="barycentre"),
            some_rvs(body="c", relative_to="primary", instrument="crires"),
            some_rvs(body="d", relative_to="primary", instrument="crires"),
        ],
        OFFSET | {"trend.slope": None},
    ),
    "images alone": (
        STAR + "companions: {b: {period: {range: [1, 1000]}}}",
        [some_images("b", "ra", "dec"), some_images("b", "sep", "pa")],
        {},
    ),
    "real astrometric errors": (
        ONE + CALIBRATED,
        [
            some_images("b", "ra", "dec", corr=[0.6, -0.9, np.nan]),
            some_images("b", "sep", "pa", corr=-0.4),
            some_images("b", "sep"),
            some_images("b", "pa"),
            some_images("b", "sep", "pa", corr=0.7, instrument="other"),
        ],
        {},
    ),
    "reflex in images": (
        THREE,
        [some_rvs(), some_images("c", "sep", "pa"), some_images("d", "ra", "dec")],
        OFFSET,
    ),
    "outer companion in rvs only": (THREE, [some_rvs(), some_images("c", "ra", "dec")], OFFSET),
    "hipparcos-gaia alone": (THREE, [hgca()], BARYCENTRE),
    "everything": (
        THREE + CALIBRATED,
        [hgca(), some_images("d", "sep", "pa", corr=0.2), some_rvs(), some_rvs(body="c")],
        OFFSET | BARYCENTRE,
    ),
}


@cache
def case(name):
    """The posterior, points that fill more than one block, and the twin of a few of them."""
    settings, rows, _ = CASES[name]
    problem = problem_of(settings, *rows)
    posterior, trend = problem.posterior, problem.settings.trend
    points = posterior.draw_prior(compiled.LANES + 3, np.random.default_rng(1))
    values = posterior.values(points)
    twins = {
        row: Twin(
            problem.observations, {n: v[row] for n, v in values.items()}, trend and trend.epoch
        )
        for row in (0, 1, 6, compiled.LANES - 1, compiled.LANES + 2)
    }
    return posterior, points, twins


@pytest.mark.parametrize("name", CASES)
def test_the_likelihood_is_the_twins(name, every_instruction_set):
    posterior, points, twins = case(name)
    priors = CASES[name][2]
    assert sorted(posterior.linear_names) == sorted(priors)
    expected = [twin.log_likelihood(priors) for twin in twins.values()]
    assert posterior.log_likelihood(points)[list(twins)] == pytest.approx(expected, rel=1e-8)


class Deviates:
    """In place of a generator: zeros, then each unit vector."""

    def standard_normal(self, shape):
        return np.eye(*shape, k=-1)


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name][2]])
def test_linear_terms_are_drawn_from_their_exact_conditional(name, every_instruction_set):
    posterior, points, twins = case(name)
    priors = {term: CASES[name][2][term] for term in posterior.linear_names}
    mean, covariance = twins[1].linear_terms(priors)
    centre, *steps = posterior.draw_linear(np.tile(points[1], (len(priors) + 1, 1)), Deviates())
    sigmas, factor = np.sqrt(np.diag(covariance)), np.array(steps) - centre
    assert (centre - mean) / sigmas == pytest.approx(0, abs=1e-5)
    assert (factor.T @ factor - covariance) / np.outer(sigmas, sigmas) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("name", CASES)
def test_residuals_give_the_twins_chi_square(name):
    posterior, points, twins = case(name)
    linear = posterior.draw_linear(points[:1], np.random.default_rng(2))
    values = twins[0].values | dict(zip(posterior.linear_names, linear[0], strict=True))
    twin, found = (
        Twin(twins[0].rows, values, twins[0].trend_mjd),
        residuals(posterior, points[0], linear[0]),
    )
    assert found.chi2 == pytest.approx(twin.chi2, rel=1e-8)
    assert found.log_likelihood == pytest.approx(twin.log_likelihood({}), rel=1e-8)


@pytest.mark.parametrize("eccentricity", [0, 0.5, 0.97])
@pytest.mark.parametrize("period", [0.8, 3, 20, 500, 5000, 9000, 1e5])
def test_mission_averages_hold_from_many_turns_to_a_tiny_arc(period, eccentricity):
    settings = f"{STAR}companions: {{b: {{period: {period}, eccentricity: {eccentricity}}}}}"
    rows = hgca()
    posterior = problem_of(settings, rows).posterior
    points = posterior.draw_prior(2, np.random.default_rng(3))
    for row, point in enumerate(points):
        values = {name: value[row] for name, value in posterior.values(points).items()}
        bodies = Bodies(values, rows["time"][1])
        expected = bodies.proper_motions(
            rows["time"][::2], rows["time_dec"][::2], int(20 + 800 / period)
        )
        found = residuals(posterior, point, np.zeros(2)).model
        # The signal is the differences, which on a long orbit are a small part of the motion.
        signal = np.abs(expected - np.tile(expected[2:4], 3)).max()
        assert found == pytest.approx(expected, abs=1e-3 * signal)
        assert found == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


def test_one_point_gives_a_float_and_an_impossible_one_minus_infinity():
    posterior, points, _ = case("everything")
    assert isinstance(posterior.log_prob(points[0]), float)
    assert posterior.log_prob(points[3]) == posterior.log_prob(points)[3]
    assert posterior.log_prob(points) == pytest.approx(
        posterior.log_prior(points) + posterior.log_likelihood(points)
    )
    for name, value in [
        ("b.eccentricity", 1.5),
        ("b.period", -1),
        ("parallax", np.nan),
        ("b.omega", np.inf),
        ("c.inclination", np.nan),
    ]:
        spoilt = points[:3].copy()
        spoilt[1, posterior.names.index(name)] = value
        assert np.isneginf(posterior.log_prob(spoilt)).tolist() == [False, True, False]


def test_ten_thousand_precise_rvs_far_from_zero_lose_no_precision():
    errors = random.uniform(0.01, 0.03, 10_000)
    measured = 1e5 + errors * random.normal(size=errors.size)
    rows = rv(np.linspace(55000, 59000, errors.size), measured, errors)
    posterior = problem_of("instruments: {spec: {jitter: 0}}", rows).posterior
    chi2 = np.sum(((measured - np.average(measured, weights=errors**-2)) / errors) ** 2)
    volume = np.log(2 * np.pi / np.sum(errors**-2)) - np.log(2 * np.pi * errors**2).sum()
    assert posterior.log_likelihood(np.empty(0)) == pytest.approx((volume - chi2) / 2, abs=1e-4)
