import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from model.systems import fitted, problem_of, rv
from results import fits
from results.fits import COMPANION, summary_of

from exosoft_core.errors import InputError
from exosoft_core.results.percentiles import continuous, percentiles
from exosoft_core.results.store.angles import about_median
from exosoft_core.stages import summary as stage
from exosoft_core.stages.job import Job
from exosoft_core.summary.content import information_criteria
from exosoft_core.summary.text import summary_text

NODE = f"{COMPANION}.ascending_node"


def test_the_median_of_angles_about_north_is_0():
    found = percentiles(about_median(np.array([358.0, 359.0, 1.0, 2.0])))
    assert found["median"] == 0
    assert found["interval_95"] == pytest.approx([-1.925, 1.925])


@pytest.mark.parametrize("centre", np.arange(5.0, 360, 35))
def test_the_percentiles_of_an_angle_turn_with_it(centre):
    offsets = np.random.default_rng(1).normal(0, 25, 2001)
    offsets -= np.median(offsets)
    found = percentiles(about_median((centre + offsets) % 360))
    assert found["median"] == pytest.approx(centre)
    assert found["interval_68"] == pytest.approx(centre + np.quantile(offsets, [0.16, 0.84]))


def test_an_angle_is_reported_in_the_range_that_the_target_gives():
    stored = fits.planet_in_noise()
    problem = problem_of("companions: {b: {omega: {range: [-30, 90]}}}", rv())
    draws = stored.draws | {"b.omega": np.array([[-20.0, -10.0, 40.0]])}
    assert list(continuous(replace(stored, problem=problem, draws=draws), "b.omega")) == [
        -20,
        -10,
        40,
    ]


def test_a_fit_is_summarised_as_the_contract_says():
    stored = fits.joint()
    summary = summary_of(stored)
    assert (summary["format_version"], summary["converged"]) == (1, True)
    assert summary["warnings"] == summary["modes"] == summary["undetected"] == []
    assert summary["trend_epoch_mjd"] == 58000
    assert summary["evidence"]["improper_priors"] == sorted(
        ["trend.slope", *(f"{name}.offset" for name in fits.INSTRUMENTS)]
    )
    mass = summary["parameters"][f"{COMPANION}.mass"]
    assert (mass["unit"], mass["truth"], mass["fixed"]) == ("solMass", 0.05, False)
    assert mass["interval_68"] == pytest.approx(
        np.percentile(stored.draws[f"{COMPANION}.mass"], [16, 84])
    )
    for name, one in summary["parameters"].items():
        (low, high), (lowest, highest) = one["interval_68"], one["interval_95"]
        assert lowest <= low <= one["median"] <= high <= highest, name
        assert lowest <= one["best"] <= highest, name
        assert abs(one["truth"] - one["median"]) <= highest - lowest, name
    assert np.ptp(summary["parameters"][NODE]["interval_95"]) < 5 < np.ptp(stored.draws[NODE])
    assert summary["parameters"]["007.jitter"] == {
        "section": "instrument",
        **{"unit": "m / s", "median": 0, "interval_68": [0, 0], "interval_95": [0, 0], "best": 0},
        **{"truth": 0, "ess": stored.log_likelihood.size, "rhat": 1, "fixed": True, "prior": None},
    }
    # 42 RVs and 10 pairs, less 7 elements, the parallax, the primary, 7 offsets and the slope.
    assert summary["best_fit"]["dof"] == 62 - 17


def test_information_criteria():
    assert information_criteria(-100, 5, 50) == pytest.approx(
        {"bic": 219.560, "aic": 210}, abs=5e-4
    )


@pytest.mark.parametrize(
    "offset", ["{}", "{range: [-50, 50]}", "{prior: log_uniform, range: [1, 900]}"]
)
def test_the_best_fit_of_a_constant_is_its_mean_whatever_the_prior(offset):
    rows = fits.noise_rows()
    stored = fitted(
        problem_of(f"instruments: {{spec: {{jitter: 0, offset: {offset}}}}}", rows), ess=200
    )
    best, chi2 = summary_of(stored)["best_fit"], 30 * rows["rv"].var() / 9
    deviance = chi2 + 30 * np.log(2 * np.pi * 9)
    assert best["dof"] == 29
    assert [best[key] for key in ("chi2", "aic", "bic")] == pytest.approx(
        [chi2, deviance + 2, deviance + np.log(30)], abs=1e-4
    )


def test_images_alone_report_one_twin_and_say_so():
    summary = summary_of(fits.imaged())
    assert "One of these twin orbits is reported" in summary["notes"][0]
    assert summary["modes"] == summary["undetected"] == []
    assert summary["parameters"]["b.mass"]["fixed"]


def test_an_unconverged_fit_says_so_first_and_has_no_evidence():
    summary = summary_of(fits.cut_short())
    assert not summary["converged"]
    assert summary["evidence"]["ln_evidence"] is None
    text = " ".join(summary_text(summary).split())
    assert text.startswith(f"{fits.STAR}: NOT CONVERGED")
    assert (
        text.index(summary["reasons"][0])
        < text.index(summary["advice"])
        < text.index("parallax mas")
    )


def test_four_draws_a_chain_are_summarised():
    stored = fits.joint()
    draws, phases = (
        {name: one[:, :4] for name, one in part.items()}
        for part in (stored.draws, stored.unreported)
    )
    short = replace(
        stored, draws=draws, unreported=phases, log_likelihood=stored.log_likelihood[:, :4]
    )
    summary = summary_of(short)
    assert (summary["converged"], summary["modes"]) == (False, [])
    assert summary["parameters"]["parallax"]["median"] == np.median(draws["parallax"])


def test_priors_alone_are_not_passed_off_as_a_fit():
    summary = summary_of(fits.priors_alone())
    assert "the data were not used" in summary["warnings"][0]
    assert summary["evidence"]["ln_evidence"] is None
    assert summary["parameters"][f"{COMPANION}.period"]["median"] == pytest.approx(40**0.5, rel=0.2)
    assert "007.offset" not in summary["parameters"]


def test_the_stage_writes_both_files_and_refuses_a_damaged_verdict(tmp_path):
    job = Job(fits.write_fit(fits.noise_alone(), tmp_path), settings={"name": "β Pic"})
    stage.run(job)
    assert json.loads((tmp_path / "summary.json").read_bytes())["name"] == "β Pic"
    offset = fits.noise_rows()["rv"].mean()
    assert f"{offset:.2f}" in (tmp_path / "summary.txt").read_text(encoding="utf-8").split()
    for content, message in (
        ("{", "damaged"),
        ("[]", "damaged"),
        ('{"format_version": 2}', "Upgrade"),
    ):
        (tmp_path / "convergence.json").write_text(content)
        with pytest.raises(InputError, match=message):
            stage.run(job)


def test_the_summary_and_the_index_import_no_heavy_library():
    program = (
        "import sys, exosoft_core.stages.summary, exosoft_core.stages.index; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"astropy", "matplotlib", "arviz_stats"} & set(loaded)
