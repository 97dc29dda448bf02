import json
import os

import numpy as np
import pytest
from astropy import constants, units
from astropy.time import Time
from matplotlib.figure import Figure
from model.systems import fitted
from results import fits
from results.fits import COMPANION
from samplers.skies import orbit, star, velocities

import exosoft_core as xs


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return xs.open_result(fits.write_fit(fits.joint(), tmp_path_factory.mktemp("star")))


def test_draws_are_quantities_that_keep_kepler_s_third_law(result):
    axis, period = (result.draws[f"{COMPANION}.{key}"] for key in ("semi_major_axis", "period"))
    mass = 4 * np.pi**2 * axis**3 / (constants.G * period**2)
    assert units.allclose(mass, result.draws["total_mass"], rtol=1e-9)
    assert result.draws["007.jitter"].shape == axis.shape == (fits.joint().log_likelihood.size,)
    assert np.ptp(result.draws[f"{COMPANION}.ascending_node"]) < 10 * units.deg


def test_predictions_follow_the_draws_and_take_any_kind_of_date(result):
    found = result.predict(["2020-01-01", Time(2458849.5, format="jd"), 58849])
    assert np.ptp(found[f"{COMPANION}.sep"], axis=1).max() == 0 * units.mas
    offset = (found["hires_j.measured_rv"] - found["primary.rv"])[:, 0]
    assert units.allclose(offset, result.draws["hires_j.offset"])
    for dates in (np.array([6e4, 6.1e4]), Time([2030.0, 2031.0], format="jyear")):
        assert result.predict(dates, count=7)["primary.rv"].shape == (7, 2)
    assert result.predict("2030-01-01", count=7)["primary.rv"].shape == (7, 1)
    with pytest.raises(xs.InputError, match="year or an MJD"):
        result.predict(2030)


def test_a_better_measurement_tells_more(result):
    coarse, fine = (
        result.when_to_observe([61000, 61500], rv_precision=one)
        for one in (0.01 * units.km / units.s, 1)
    )
    assert set(coarse["precision"]) == {10}
    assert np.all(fine["bits"] > coarse["bits"])


def test_a_figure_is_drawn_on_the_caller_s_axes(result):
    figure = Figure()
    axes = figure.subplots()
    assert "orbit" in result.figures
    assert result.plot("orbit", axes, plots={"orbits": 3}) is figure
    assert axes.has_data()
    assert axes.xaxis_inverted()
    assert result.plot("prediction", predict={"dates": "2030-01-01"}).axes
    with pytest.raises(xs.InputError, match="Did you mean 'orbit'"):
        result.plot("orbits")


def test_an_unconverged_fit_warns_even_beside_an_older_summary(tmp_path):
    summary = fits.write_fit(fits.cut_short(), tmp_path) / "summary.json"
    summary.write_text(json.dumps(fits.summary_of(fits.joint())))
    os.utime(summary, (0, 0))
    with pytest.warns(UserWarning, match="has not converged"):
        assert not xs.open_result(tmp_path / "posterior.nc").converged


def test_a_figure_may_lack_its_title_but_not_its_warning(result, tmp_path):
    assert result.name.replace("$", r"\$") in [one.get_text() for one in result.plot("rv").texts]
    assert not any(one.get_text() for one in result.plot("rv", title=False).texts)
    with pytest.warns(UserWarning, match="not converged"):
        short = xs.open_result(fits.write_fit(fits.cut_short(), tmp_path))
    assert "NOT CONVERGED" in [one.get_text() for one in short.plot("rv", title=False).texts]


def test_a_figure_may_show_one_companion(tmp_path):
    truth = orbit("1 Mjup", "20 d", 0.1) | orbit("2 Mjup", "300 d", 0.1, name="c")
    two = xs.open_result(fits.write_fit(fitted(star([velocities(50, 2000, 3)], truth)), tmp_path))
    assert len(two.plot("rv_phase").axes) == 4
    folded, _ = two.plot("rv_phase", companion="c").axes
    name, period, _ = folded.get_title("left").split()
    assert name == "c:" and float(period) == pytest.approx(300, abs=2)
    assert (
        two.plot("rv_phase", Figure().subplots(), companion="c").axes[0].get_title("left")[0] == "c"
    )
    for figure in ("marginals", "corner"):
        labels = [one.get_xlabel() for one in two.plot(figure, companion="b").axes]
        assert all("b" in one for one in labels if one) and len(labels) > 3
    with pytest.raises(xs.InputError, match=r"no companion `d`.* It has b, c"):
        two.plot("rv_phase", companion="d")
    with pytest.raises(xs.InputError, match="no figure `rv` of b alone"):
        two.plot("rv", companion="b")


def test_results_and_folders_are_compared(tmp_path):
    planet, none = (
        fits.write_fit(stored, tmp_path / name)
        for name, stored in (("planet", fits.planet_in_noise()), ("none", fits.noise_alone()))
    )
    results = {"planet": xs.open_result(planet), "none": xs.open_result(none)}
    table = xs.compare(results)
    evidences = [results[name].summary["evidence"]["ln_evidence"] for name in table["target"]]
    assert (
        list(table["target"]) == ["none", "planet"]
        and "none over planet" in table.meta["conclusion"]
    )
    assert list(table["probability"]) == pytest.approx(np.exp(evidences) / np.exp(evidences).sum())
    assert list(xs.compare(*results.values())["target"]) == [f"{fits.STAR} ({n})" for n in (2, 1)]
    assert list(xs.compare([planet, str(none)])["target"]) == [str(none), str(planet)]
    for wrong in ([planet], [planet, 3], []):
        with pytest.raises(xs.InputError, match="two or more"):
            xs.compare(*wrong)
    with pytest.raises(xs.InputError, match="different data"):
        xs.compare(planet, fits.write_fit(fits.joint(), tmp_path / "other"))
