import numpy as np
import pytest
from model.systems import CHECK, CHECK_DAYS, CHECK_MJD, fitted, fixing, image, problem_of, rv
from results import fits
from results.fits import COMPANION
from wide import wide

from exosoft_core.assembly.building import build_problem
from exosoft_core.assembly.problem import Problem
from exosoft_core.errors import InputError
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.forecast.information import expected_bits, information_gains
from exosoft_core.results.forecast.predictions import predict, predicted_intervals
from exosoft_core.settings.loading import read_target
from exosoft_core.settings.outputs import Predict
from exosoft_core.stages.shipped import PACKAGE


def test_the_check_orbit_is_predicted():
    settings = fixing(CHECK) | {
        "instruments": {"spec": {"jitter": 0, "offset": {"measured": [-300, 1e-4]}}}
    }
    stored = fitted(problem_of(settings, rv(rv_err=1e4), image()), ess=100)
    found = predicted_intervals(stored, [CHECK_MJD, CHECK_MJD + CHECK_DAYS / 4])
    expected = {
        "B.ra": (500, 433.01),
        "B.dec": (866.03, -250),
        "B.sep": (1000, 500),
        "B.pa": (30, 120),
        "primary.rv": (-3330.03, 0),
        "B.rv": (6660.06, 0),
        "B.relative_rv": (9990.09, 0),
        "spec.measured_rv": (-3630.03, -300),
    }
    for name, pair in expected.items():
        assert [one["median"] for one in found if one["name"] == name] == pytest.approx(
            pair, abs=0.02
        )


def test_an_instrument_s_prediction_has_its_offset_and_the_trend():
    stored = fits.joint()
    rows = wide(stored.problem.observations)
    own = rows.select(rows["instrument"] == "hires_j")
    predicted = predict(stored, own["time"], np.arange(500))["hires_j.measured_rv"]
    assert np.median(predicted, axis=0) == pytest.approx(own["rv"], abs=4 * fits.RV_NOISE)


def test_the_interval_of_an_angle_is_unbroken_as_it_passes_north():
    found = predicted_intervals(fits.joint(), np.arange(60000.0, 62200.0, 5))
    low, high = np.array(
        [one["interval_95"] for one in found if one["name"] == f"{COMPANION}.pa"]
    ).T
    assert np.any((low < 0) | (high > 360))
    assert np.all(high - low < 15)


def test_only_what_the_data_can_tell_is_predicted():
    mjd, rows = np.array([60000.0]), np.arange(5)
    assert list(predict(fits.imaged(), mjd, rows)) == ["b.ra", "b.dec", "b.sep", "b.pa"]
    for stored in (fits.planet_in_noise(), fits.noise_alone()):
        assert list(predict(stored, mjd, rows)) == ["primary.rv", "spec.measured_rv"]
    with pytest.raises(InputError, match="receding from approaching"):
        information_gains(fits.imaged(), Predict(span=(6e4, 7e4), rv_precision=1))
    with pytest.raises(InputError, match="RVs alone"):
        information_gains(fits.noise_alone(), Predict(span=(6e4, 7e4), astrometry_precision=1))


def test_the_last_image_of_hd_4747_is_predicted_from_the_rest():
    root = PACKAGE.parent
    whole = build_problem(read_target(root / "config/targets/hd4747.yaml", root), root)
    rows = wide(whole.observations)
    last = rows["time"] == rows.of_kind("astrometry")["time"].max()
    assert last.sum() == 1
    stored = fitted(Problem(whole.settings, rows.select(~last)))
    assert assess(stored)["converged"]
    size = stored.log_likelihood.size
    predicted = predict(stored, rows["time"][last], np.arange(size))
    for key in ("sep", "pa"):
        noise = np.random.default_rng(1).normal(0, rows[f"{key}_err"][last], size)
        observed = predicted[f"B.{key}"][:, 0] + noise
        # Two images leave the sense of motion open. The true one alone must cover too, and tightly.
        for draws in (observed, observed[stored.draws["B.inclination"].ravel() < 90]):
            low, high = np.quantile(draws, [0.025, 0.975])
            assert low < rows[key][last][0] < high
        assert high - low < 10 * rows[f"{key}_err"][last][0]


@pytest.mark.parametrize("spreads", [[0], [0.5], [3], [1000], [0, 0], [2, 0.3], [500, 5]])
def test_a_gaussian_prediction_gives_shannon_s_capacity(spreads):
    predicted = 7 + np.random.default_rng(1).normal(0, spreads, (1, 1500, len(spreads)))
    expected = np.log2(1 + np.square(spreads)).sum() / 2
    assert expected_bits(predicted) == pytest.approx([expected], abs=0.1 if any(spreads) else 1e-9)


def test_telling_two_solutions_apart_gives_one_bit_however_far_apart_they_are():
    sides = np.random.default_rng(1).choice([-1.0, 1.0], (1500, 1))
    assert expected_bits(np.array([20 * sides, 2000 * sides])) == pytest.approx([1, 1], abs=0.1)


def test_one_more_rv_of_a_constant_tells_what_least_squares_says():
    (gain,) = information_gains(fits.noise_alone(), Predict(span=(6e4, 7e4), rv_precision=0.1))
    assert (gain.mjd[0], gain.mjd[-1]) == (6e4, 7e4)
    assert gain.label == "RV of the primary to 0.1 m/s with spec"
    assert gain.bits == pytest.approx(np.log2(1 + 3**2 / 30 / 0.1**2) / 2, abs=0.1)
