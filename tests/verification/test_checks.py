"""The verification's checks pass sound fits and catch spoilt ones."""

import json
from dataclasses import replace

import numpy as np
import pytest
from model.systems import fitted
from model.twin import Twin
from scipy import stats
from wide import wide
from working_folder import PROJECT

from exosoft_core.assembly.problem import Problem
from exosoft_core.errors import InputError
from exosoft_core.results.checks.convergence import assess
from exosoft_core.settings.loading import read_target
from exosoft_core.stages.job import Job
from suites import verdict
from suites.verification.checks import Analogue, run_checks
from suites.verification.jupiter import ELEMENTS, TRUTH, misses, observe


@pytest.fixture(scope="module")
def fits():
    found = {}
    for percent in (10, 1):
        target = read_target(PROJECT / f"workflow/verification/jupiter_{percent}.yaml")
        assert target.parallax.measured == (50, 50 * percent / 100)
        stored = fitted(Problem(target.system, observe(percent, seed=2)), ess=4000)
        found[percent] = Analogue.of(stored, assess(stored)["converged"])
    return found


def failures(fits):
    return [check.what for check in run_checks(fits) if not check.passed]


def with_draws(fit, name, change):
    draws = fit.stored.draws
    return replace(fit, stored=replace(fit.stored, draws=draws | {name: change(draws[name])}))


def test_the_data_are_the_papers_orbit_with_the_stated_noise():
    assert TRUTH["b.semi_major_axis"] == pytest.approx(5.21, abs=0.01)
    rows = wide(observe(5, seed=1))
    assert (len(rows.of_kind("rv")), len(rows.of_kind("astrometry"))) == (25, 10)
    for name in ("rv", "ra", "dec"):
        expected = 0.05 * np.nanmean(np.abs(rows[name]))
        assert np.nanmean(rows[f"{name}_err"]) == pytest.approx(expected, rel=0.07)
    twin = Twin(rows, ELEMENTS | {"spectrograph.jitter": 0})
    assert np.sum(misses(TRUTH, rows) ** 2) == pytest.approx(twin.chi2)
    noise = np.concatenate([misses(TRUTH, observe(5, seed)) for seed in range(30)])
    assert stats.kstest(noise, "norm").pvalue > 1e-5


def test_sound_fits_pass(fits):
    assert failures(fits) == []


def test_a_mass_that_is_a_fifth_too_high_fails(fits):
    spoilt = with_draws(fits[1], "b.mass", lambda draws: draws + 0.2 * TRUTH["b.mass"])
    assert "1 %: truth less median of b.mass, in sigma" in failures(fits | {1: spoilt})


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_an_error_bar_that_is_a_fifth_off_fails(fits, factor):
    spoilt = with_draws(fits[1], "b.period", lambda x: x.mean() + factor * (x - x.mean()))
    assert "1 %: width of b.period over the propagated error" in failures(fits | {1: spoilt})


def test_intervals_that_do_not_shrink_fail(fits):
    assert "10 % over 1 %: width of the median parameter" in failures({10: fits[1], 1: fits[1]})


def test_a_best_fit_that_is_not_the_best_fails(fits):
    stored = fits[1].stored
    worst = stored.points[stored.log_likelihood.argmin()]
    spoilt = replace(fits[1], stored=replace(stored, best_point=worst))
    assert "1 %: chi-square of the truth less the best" in failures(fits | {1: spoilt})


def test_an_unconverged_fit_fails_the_run(fits, tmp_path):
    checks = run_checks(fits | {10: replace(fits[10], converged=False)})
    written = [check._asdict() | {"passed": check.passed} for check in checks]
    (tmp_path / "checks.json").write_text(json.dumps({"checks": written}))
    with pytest.raises(InputError, match=r"failed.\n  10 %: converged is 0, outside 1 to 1$"):
        verdict.run(Job(tmp_path, settings={"of": "verification"}))
