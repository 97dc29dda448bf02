"""Fits whose plain numbers would mislead: drift, angles at north, far peaks and open ends."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from model.systems import fitted, problem_of, rv
from results import fits
from results.fits import COMPANION, summary_of

from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.posterior.marginals import marginals
from exosoft_core.report.methods import methods
from exosoft_core.report.parameters import parameter_tables
from exosoft_core.report.survey import Entry, index_csv
from exosoft_core.report.table import text
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.comparison import compare
from exosoft_core.results.store.posterior import write_stored
from exosoft_core.settings.outputs import Plots
from exosoft_core.summary.text import summary_text


def with_chains(drift, seed):
    """4 replicas of 64 chains of 32 independent draws, which all move by `drift` sigmas."""
    chains = np.random.default_rng(seed).normal(size=(4, 64, 32)) + np.linspace(0, drift, 32)
    stored = fits.noise_alone()
    record = stored.record | {"chains": 256}
    return assess(replace(stored, draws={"spec.offset": chains.reshape(4, -1)}, record=record))


def test_chains_that_drift_together_have_not_converged():
    verdict = with_chains(1.0, 0)
    # The halves lie 16/31 apart, so eight of them have a variance of 8/7 (8/31)^2; within is 1.02.
    expected = np.sqrt(1 + 8 / 7 * (8 / 31) ** 2 / 1.02)
    assert verdict["parameters"]["spec.offset"]["rhat"] == pytest.approx(expected, abs=0.006)
    assert any("drift" in reason for reason in verdict["reasons"])


def test_short_chains_do_not_fail_by_chance():
    assert all(with_chains(0.0, seed)["converged"] for seed in range(20))


def test_arviz_summarises_an_angle_at_north_as_we_do(tmp_path):
    stored, node = fits.joint(), f"{COMPANION}.ascending_node"
    assert np.ptp(stored.draws[node]) > 359
    write_stored(stored, tmp_path / "posterior.nc")
    import arviz  # which takes seconds

    opened = arviz.from_netcdf(tmp_path / "posterior.nc")
    table = arviz.summary(opened, var_names=[node], kind="stats", round_to="none")
    ours = summary_of(stored)["parameters"][node]
    sigma = np.ptp(ours["interval_68"]) / 2
    assert table["mean"][node] == pytest.approx(ours["median"], abs=0.1 * sigma)
    assert table["sd"][node] == pytest.approx(sigma, rel=0.1)
    again = Analysed.read(tmp_path / "posterior.nc")
    np.testing.assert_allclose(again.points, stored.points, rtol=0, atol=1e-12)


@cache
def curving():
    """Eleven RVs on a parabola."""
    generator = np.random.default_rng(1)
    mjd = np.sort(generator.uniform(55000, 58000, 11))
    years = (mjd - 56500) / 365.25
    rows = rv(mjd, 30 * years + 1.5 * years**2 + generator.normal(0, 3, 11), 3.0)
    settings = "{primary: {mass: 1}, instruments: {spec: {jitter: 0}}, companions: {b: {}}}"
    stored = fitted(problem_of(settings, rows), ess=300, replicas=2)
    return stored, summary_of(stored)


def test_rvs_that_only_curve_give_lower_limits_everywhere():
    stored, summary = curving()
    limited = {name for name, one in summary["parameters"].items() if "lower_limit_95" in one}
    assert limited == {"b.minimum_mass", "b.period", "b.semi_major_axis", "b.semi_amplitude"}
    for name in limited:
        above = stored.draws[name] > summary["parameters"][name]["lower_limit_95"]
        assert above.mean() == pytest.approx(0.95, abs=0.002)
    assert summary["warnings"][0].startswith("The data set no upper limit on b.minimum_mass")
    assert "Widen" not in " ".join(summary["warnings"])
    for written in (summary_text(summary), text(parameter_tables(summary)[0])):
        assert written.count("  > ") == 4
    assert "bound only one side: the minimum mass" in methods(stored, summary).text
    (row,) = csv.DictReader(index_csv([Entry("star", summary)]).splitlines())
    limit = summary["parameters"]["b.period"]["lower_limit_95"]
    assert (row["period"], float(row["period_lower_limit"])) == ("", limit)
    fit = PlottedFit(stored, "Star", Plots(parameters=("b.period",)), summary=summary)
    (mark,) = (line for line in marginals(fit).draw().axes[0].lines if line.get_marker() == ">")
    assert mark.get_xdata()[0] == fit.scale("b.period").place(np.array(limit))


def test_a_bound_that_the_target_chose_gives_no_limit():
    stored = curving()[0]
    ranged = "{primary: {mass: 1}, instruments: {spec: {jitter: 0}}, companions: {b: {mass: %s}}}"
    top = stored.posterior.prior["b.minimum_mass"].high * 1.001
    problem = problem_of(ranged % {"range": [1e-7, top]}, stored.problem.observations)
    summary = summary_of(replace(stored, problem=problem))
    assert "lower_limit_95" not in summary["parameters"]["b.minimum_mass"]
    assert any("b.minimum_mass presses against its upper" in one for one in summary["warnings"])


def test_the_orbit_that_is_drawn_lies_in_the_bulk_though_the_best_fit_does_not():
    stored, summary = curving()
    shown = PlottedFit(stored, "Star").values
    entries = {name: summary["parameters"][name] for name in ("b.minimum_mass", "b.period")}
    assert any(one["best"] < one["interval_68"][0] for one in entries.values())
    for name, entry in entries.items():
        assert entry["interval_68"][0] <= shown[name][0] <= entry["interval_68"][1]
    assert summary["best_fit"]["chi2"] < stored.residuals.chi2 < summary["best_fit"]["chi2"] + 5


def test_it_is_the_best_fit_where_that_is_typical_and_else_in_the_heaviest_mode():
    stored, name = fits.joint(), f"{COMPANION}.period"
    assert stored.representative_point is stored.best_point
    heavy = np.random.default_rng(1).random(stored.log_likelihood.shape) < 0.6
    moved = replace(stored, draws=stored.draws | {name: stored.draws[name] * (1 + heavy)})
    period = moved.representative_point[moved.posterior.names.index(name)]
    assert period == pytest.approx(2 * fits.ELEMENTS["period"], rel=0.01)


def test_an_offset_that_heavy_tails_force_to_be_sampled_is_still_flat_and_comparable():
    settings = "instruments: {spec: {jitter: 0, likelihood: student_t}}"
    tailed = summary_of(fitted(problem_of(settings, fits.noise_rows()), ess=300, replicas=2))
    assert tailed["parameters"]["spec.offset"]["prior"]["shape"] == "flat"
    rows = compare({"tailed": tailed, "gaussian": summary_of(fits.noise_alone())})
    assert rows[0]["target"] == "gaussian"  # as the noise is
