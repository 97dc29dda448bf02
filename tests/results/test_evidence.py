import dynesty
import numpy as np
import pytest
from model.systems import fitted, problem_of, rv
from results import fits
from results.fits import summary_of
from scipy import special

from exosoft_core.assembly.building import build_problem
from exosoft_core.assembly.problem import Problem
from exosoft_core.results.comparison import compare
from exosoft_core.settings.loading import read_target
from exosoft_core.stages.shipped import PACKAGE


def test_the_evidence_of_a_constant_in_noise_of_unknown_size_has_a_closed_form():
    noise = fits.noise_rows()
    settings = "instruments: {spec: {offset: {range: [-20, 30]}, jitter: {range: [0.1, 100]}}}"
    found = summary_of(fitted(problem_of(settings, rv(noise["time"], noise["rv"], 1e-4))))[
        "evidence"
    ]
    # The Gaussian integral over the offset, then Euler's over ln jitter, over the priors' widths.
    half, squares = 29 / 2, 30 * noise["rv"].var()
    integral = special.gammaln(half) - half * np.log(np.pi * squares) - np.log(2 * 30**0.5)
    assert found["ln_evidence"] == pytest.approx(
        integral - np.log(50 * np.log(1000)), abs=4 * found["error"]
    )
    assert 0 < found["error"] < 0.02
    assert found["improper_priors"] == []


def test_a_flat_prior_counts_with_a_density_of_one():
    values = fits.noise_rows()["rv"]
    expected = -30 * values.var() / 18 - 29 / 2 * np.log(2 * np.pi * 9) - np.log(30) / 2
    assert summary_of(fits.noise_alone())["evidence"] == {
        "ln_evidence": pytest.approx(expected),
        "error": pytest.approx(0, abs=1e-9),
        "improper_priors": ["spec.offset"],
    }


def _planet():
    noise = fits.noise_rows()
    rows = rv(noise["time"], noise["rv"] + 9 * np.sin(2 * np.pi * noise["time"] / 71), 3.0)
    return fitted(Problem(fits.planet_in_noise().problem.settings, rows))


@pytest.mark.slow
@pytest.mark.parametrize("make", [_planet, fits.imaged])
def test_the_evidence_agrees_with_nested_sampling(make):
    stored = make()
    ours, posterior = summary_of(stored)["evidence"], stored.posterior
    sampler = dynesty.NestedSampler(
        posterior.log_likelihood,
        posterior.prior_transform,
        len(posterior.names),
        nlive=500,
        sample="rwalk",
        rstate=np.random.default_rng(1),
    )
    sampler.run_nested(print_progress=False)
    error = np.hypot(ours["error"], sampler.results.logzerr[-1])
    assert error < 0.4
    assert ours["ln_evidence"] == pytest.approx(sampler.results.logz[-1], abs=3 * error)


def test_noise_prefers_no_planet():
    best, other = compare(
        {"one": summary_of(fits.planet_in_noise()), "none": summary_of(fits.noise_alone())}
    )
    assert best["target"] == "none"
    assert best["probability"] == pytest.approx(
        special.expit(best["ln_evidence"] - other["ln_evidence"])
    )
    assert best["probability"] > 0.75
    assert best["bic"] < other["bic"]


@pytest.mark.slow
def test_hd_164922_prefers_two_planets_to_one(tmp_path):
    root = PACKAGE.parent
    (tmp_path / "two.yaml").write_bytes((root / "config/targets/hd164922.yaml").read_bytes())
    (tmp_path / "one.yaml").write_text("extends: two\ncompanions: {c: remove}\n")
    summaries = {
        name: summary_of(fitted(build_problem(read_target(tmp_path / f"{name}.yaml", root), root)))
        for name in ("one", "two")
    }
    best, other = compare(summaries)
    assert best["target"] == "two"
    assert other["ln_bayes_factor"] < -np.log(150)
    assert summaries["two"]["undetected"] == []
