"""Keplerian trials against least squares on orbits that are solved here."""

import numpy as np
import pytest
from model.systems import image, problem_of, rv
from numpy.testing import assert_allclose
from scipy.optimize import newton

from exosoft_core.core.samplers.annealing import peaks
from exosoft_core.core.samplers.annealing.channels import POSITIONS, channels_of

GENERATOR = np.random.default_rng(1)
MJD = 58000 + np.sort(GENERATOR.uniform(0, 900, 40))
ERRORS, LABELS = GENERATOR.uniform(0.5, 2, 40), np.array(["a", "b"] * 20)
VALUES = GENERATOR.normal(0, 5, (2, 40))
TRIALS = np.array([[1 / 13.7, 0.0, 0.0], [1 / 210, 0.6, 0.3], [1 / 2000, 0.2, 0.9]])
PLANET = {"semi_amplitude": {}, "period": {"range": ["1 d", "3000 d"]}}
WHITE = {"companions": {"b": PLANET}, "instruments": {"default": {"jitter": 0}}}
RED = WHITE | {"noise": {"red": {"kernel": "matern32", "amplitude": 2, "decay": "15 d"}}}


def channels(problem):
    posterior = problem.posterior
    base = posterior.unweighted_transform(np.full(len(posterior.names), 0.5))
    return channels_of(posterior, posterior.system.orbits[0], base, [], is_fitted=True)


def in_plane(problem, trial):
    """X and Y, for an axis of 1."""
    frequency, e, phase = trial
    mean = 2 * np.pi * (phase + frequency * (MJD - problem.system.reference_mjd))
    anomaly = newton(lambda x: x - e * np.sin(x) - mean, mean + e * np.sin(mean), tol=1e-12)
    return np.cos(anomaly) - e, np.sqrt(1 - e**2) * np.sin(anomaly)


@pytest.mark.parametrize("settings", [WHITE, RED], ids=["white", "red"])
def test_velocities_are_fitted_with_their_offsets(settings):
    problem = problem_of(settings, rv(MJD, VALUES[0], ERRORS, instrument=LABELS))
    channel, lags = channels(problem)["primary"], np.sqrt(3) * np.abs(MJD[:, None] - MJD) / 15
    covariance = np.diag(ERRORS**2) + (settings is RED) * 4 * (1 + lags) * np.exp(-lags)
    whiten, found = np.linalg.inv(np.linalg.cholesky(covariance)), channel.solve(TRIALS)
    assert channel.freed == ["a.offset", "b.offset"]
    for index, trial in enumerate(TRIALS):
        true = np.arctan2(*in_plane(problem, trial)[::-1])
        design = np.column_stack(
            [np.cos(true) + trial[1], -np.sin(true), LABELS == "a", LABELS == "b"]
        )
        best, chi2 = np.linalg.lstsq(whiten @ design, whiten @ VALUES[0])[:2]
        assert_allclose([*found.amplitudes[index, 0], *found.freed[:, index]], best, atol=1e-3)
        assert found.chi2[index] == pytest.approx(chi2[0], rel=1e-5)


def test_positions_give_the_thiele_innes_constants():
    rows = image("b", MJD, ra=VALUES[0], ra_err=ERRORS, dec=VALUES[1], dec_err=ERRORS)
    problem = problem_of({"parallax": 50, "companions": {"b": {}}}, rows)
    found = channels(problem)[POSITIONS].solve(TRIALS)
    for index, trial in enumerate(TRIALS):
        design = np.transpose(in_plane(problem, trial) / ERRORS)
        best, chi2 = np.linalg.lstsq(design, (VALUES / ERRORS).T)[:2]
        assert_allclose(found.amplitudes[index], best.T, atol=1e-3)
        assert found.chi2[index] == pytest.approx(chi2.sum(), rel=1e-5)


@pytest.mark.parametrize("settings", [WHITE, RED], ids=["white", "red"])
def test_the_fourier_sums_score_circles_as_the_kernel_does(settings, monkeypatch):
    problem = problem_of(settings, rv(MJD, VALUES[0], ERRORS, instrument=LABELS))
    scores = []
    for cost in (0, np.inf):
        monkeypatch.setattr(peaks, "_TRANSFORM", cost)
        scores.append(peaks._circles(list(channels(problem).values()), 0.002, 1.0, 1 / 4000)[1])
    assert not np.array_equal(*scores)
    assert_allclose(*scores, atol=1e-3)


def test_a_fitted_neighbour_makes_room_for_the_new_orbit():
    def circle(days, amplitude):
        return amplitude * np.cos(2 * np.pi * (MJD - 58000) / days)

    round_one = PLANET | {"eccentricity": 0}
    settings = WHITE | {
        "companions": {
            "b": round_one | {"period": "20 d"},
            "c": round_one | {"period": {"range": ["30 d", "300 d"]}},
        }
    }
    posterior = problem_of(settings, rv(MJD, circle(20, 30) + circle(70, 2))).posterior
    base = posterior.unweighted_transform(np.full(len(posterior.names), 0.5))
    orbits, trial = posterior.system.orbits, np.array([[1 / 70, 0, 0]])
    # Of b only the period is right, but the model is linear in its amplitude and phase together.
    free, held = (
        channels_of(posterior, orbits[1], base, placed, True)["primary"].solve(trial)
        for placed in (orbits, orbits[:1])
    )
    assert np.linalg.norm(free.amplitudes) == pytest.approx(2, rel=1e-4)
    assert free.chi2[0] < 1e-3 < 1000 < held.chi2[0]
