"""The parameters that `noise` gives a system, their default priors, and what is refused."""

import numpy as np
import pytest
from model.systems import image, problem_of, rv, simulated
from noise.plain import indicator, seasons

from exosoft_core.assembly.checks import check_system
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.residuals import residuals
from exosoft_core.errors import InputError

RVS = seasons(20), seasons(20, 2, instrument="old")
FWHM, BIS = (indicator(name, RVS[0]["time"]) for name in ("fwhm", "bis"))


def _ranges(spots, *rows):
    free = problem_of(f"noise: {{spots: {{{spots}}}}}", *RVS, *rows).system.layout.free
    return {name[6:]: (one.low, one.high) for name, one in free.items() if "spots" in name}


def test_the_default_decay_follows_the_period():
    assert _ranges("kernel: quasi_periodic, period: 20 d")["decay"] == (10, 400)
    assert _ranges("kernel: quasi_periodic, period: {measured: [22, 2]}")["decay"] == (9, 520)
    assert _ranges("kernel: quasi_periodic, period: {range: [0.5 d, 2 d]}")["decay"] == (0.25, 40)


def test_a_measured_amplitude_stays_positive():
    assert _ranges("kernel: matern32, amplitude: {measured: [5, 3]}")["amplitude"][0] > 0


def test_an_instrument_may_have_its_own_amplitude():
    own = "kernel: matern32, instruments: {old: {amplitude: }, spec: }"
    assert _ranges(own).keys() == {"amplitude", "old.amplitude", "decay"}


def test_the_first_indicator_sets_the_sign_and_the_phase():
    ranges = _ranges("kernel: matern52, decay: 5, indicators: [bis, fwhm]", FWHM, BIS)
    assert ranges.pop("bis.coefficient")[0] == 0
    signed = {
        "amplitude",
        "derivative_amplitude",
        "fwhm.coefficient",
        "fwhm.derivative_coefficient",
    }
    assert {name for name, (low, high) in ranges.items() if low == -high} == signed == ranges.keys()


def test_coefficients_are_held_near_the_scatter_unless_given_a_range():
    indicators = "{fwhm: {derivative_coefficient: {range: [-1, 2]}}}"
    settings = f"noise: {{spots: {{kernel: matern32, indicators: {indicators}}}}}"
    posterior = problem_of(settings, *RVS, FWHM).posterior
    draws = posterior.parameters(posterior.draw_prior(4000, np.random.default_rng(1)))
    rms = np.sqrt(np.mean(draws["spots.fwhm.coefficient"] ** 2))
    assert rms == pytest.approx(FWHM["value"].std(), rel=0.2)
    assert draws["spots.fwhm.derivative_coefficient"].mean() == pytest.approx(0.5, abs=0.05)


def test_a_stored_problem_has_the_same_likelihood():
    settings = """noise:
  spots: {kernel: rotation, period: 9 d, instruments: spec, indicators: fwhm}
instruments: {old: {likelihood: student_t}}"""
    problem = problem_of(settings, *RVS, FWHM)
    again = Problem.restored(*problem.stored(), "test").posterior
    points = again.draw_prior(3, np.random.default_rng(1))
    assert np.array_equal(again.log_prob(points), problem.posterior.log_prob(points))


def test_an_indicator_that_nothing_follows_is_pointed_out():
    assert "`fwhm` follows no process" in " ".join(check_system(problem_of("", *RVS, FWHM).system))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("noise: {spots: {}}", "kernel"),
        ("noise: {spots: {kernel: quasiperiodic}}", "quasi_periodic"),
        ("noise: {spots: {kernel: matern32, period: 3}}", "`matern32` has no such parameter"),
        ("noise: {spots: {kernel: quasi_periodic, harmonics: 3}}", "has no such parameter"),
        ("noise: {spots: {kernel: matern32, decay: 0}}", "above 0"),
        ("noise: {spots: {kernel: matern32, decay: 3 m/s}}", "cannot be converted"),
        ("noise: {spots: {kernel: matern32, amplitude: -3}}", "cannot be negative"),
        ("noise: {spots: {kernel: matern32, instruments: []}}", "at least one"),
        ("noise: {spots: {kernel: matern32, instruments: spex}}", "no RVs .* from `spex`.*spec"),
        ("noise: {spots: {kernel: matern32, indicators: fwmh}}", "no data have `fwmh`.*fwhm"),
        ("noise: {b: {kernel: matern32}}\ncompanions: {b: }", "is a companion's"),
        ("instruments: {spec: {indicators: {bis: {level: 0}}}}", "no data of `bis`"),
        ("instruments: {spec: {likelihood: cauchy}}", "student_t"),
        ("instruments: {spec: {likelihood: student_t, degrees_of_freedom: 0}}", "above 0"),
    ],
)
def test_what_cannot_be_meant_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        _ = problem_of(settings, *RVS, FWHM).system


def test_a_process_needs_rvs():
    with pytest.raises(InputError, match="needs RVs"):
        _ = problem_of("noise: {spots: {kernel: matern32}}\ncompanions: {B: }", image()).system


@pytest.mark.slow
def test_the_exact_kernel_has_a_limit_of_rows_and_the_others_need_no_memory_for_them():
    rows = rv(58000 + np.arange(100_000) / 10, np.sin(np.arange(100_000) / 30))
    with pytest.raises(InputError, match=r"2000 rows at most.*quasi_periodic_linear"):
        _ = problem_of("noise: {spots: {kernel: quasi_periodic}}", rows).system
    few, many = (
        problem_of("noise: {spots: {kernel: matern32}}", rows.select(np.arange(count))).posterior
        for count in (10, 100_000)
    )
    assert few.system.packed_noises[0].n_scratch == many.system.packed_noises[0].n_scratch
    point, offset = np.array([0.5, 2.0, 10.0]), np.zeros(1)
    found = residuals(many, point, offset)
    ones = np.ones((100_000, 1))
    precision, pull = (
        found.covariances[0].solve(ones)[:, 0] @ one for one in (ones[:, 0], rows["rv"])
    )
    expected = found.log_likelihood + (pull**2 / precision - np.log(precision / (2 * np.pi))) / 2
    assert many.log_likelihood(point) == pytest.approx(expected, abs=1e-4)


def _simulated(truth, settings):
    data = {
        "spec": {"kind": "rv", "epochs": {"start": 58000, "end": 61000, "count": 3001}, "noise": 1}
    }
    return simulated({"simulation": {"data": data}} | settings, truth).observations.of_kind("rv")[
        "rv"
    ]


def test_the_simulator_draws_the_process_with_its_period_in_days():
    truth = {"spots.amplitude": 10, "spots.period": "240 h", "spots.quality": 10}
    values = _simulated(truth, {"noise": {"spots": {"kernel": "oscillator"}}})
    assert values.std() == pytest.approx(10, rel=0.25)
    for lag, expected in ((5, -0.85), (10, 0.73)):  # exp(-pi lag / (period quality))
        assert np.corrcoef(values[lag:], values[:-lag])[0, 1] == pytest.approx(expected, abs=0.12)


def test_a_simulation_may_lack_the_fitted_noise_or_have_tails_that_are_not_fitted():
    fitted = {"noise": {"spots": {"kernel": "matern32"}}}
    assert _simulated({}, fitted).std() == pytest.approx(1, rel=0.1)
    assert np.abs(_simulated({"spec.degrees_of_freedom": 2}, {})).max() > 10
    with pytest.raises(InputError, match="give `spots` a kernel"):
        _simulated({"spots.amplitude": 3}, {})
    with pytest.raises(InputError, match=r"give a value for spots\.decay"):
        _simulated({"spots.amplitude": 3}, fitted)
