"""Histograms, contours, traces and maps, read back from the figures."""

from dataclasses import replace

import numpy as np
import pytest
from astropy import units
from figures.reading import CHECK_SETTINGS, artists, drawn, plots_of, stored_at, xy
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from model.systems import fitted, image, problem_of, rv
from numpy.testing import assert_allclose

from exosoft_core.errors import InputError
from exosoft_core.figures.drawing.axis import Scale
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.ticks import linear_ticks, shorten
from exosoft_core.figures.drawing.wording import Wording
from exosoft_core.figures.posterior.marginals import overlaid
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.settings.outputs import Plots
from exosoft_core.settings.schema import Sampler

JUPITERS = units.Msun.to(units.Mjup)
NORMAL = np.random.default_rng(0).standard_normal(250_000)


def varying(key, draws):
    """The check orbit with these draws of one element."""
    lines = [
        f"    {key}: {{}}" if line.startswith(f"    {key}:") else line
        for line in CHECK_SETTINGS.splitlines()
    ]
    problem = problem_of("\n".join(lines), image(), rv())
    return stored_at(problem, draws[:1], np.reshape(draws, (2, -1, 1)))


def marginal(key, draws):
    return drawn(varying(key, draws), "marginals", parameters=(f"B.{key}",))[0]


def steps(axes, label, index=0):
    heights, edges, _ = artists(axes, label)[index].get_data()
    return heights, edges


def shaded(axes, label):
    heights, edges = steps(axes, label)
    return edges[:-1][heights > 0].min(), edges[1:][heights > 0].max()


def test_the_shading_is_the_central_intervals_in_a_friendly_unit():
    axes = marginal("mass", (10 + NORMAL) / JUPITERS)
    assert axes.get_xlabel() == r"$m$ ($M_\mathrm{Jup}$)" and axes.get_xscale() == "linear"
    assert_allclose(shaded(axes, "68 %"), [10 - 0.994, 10 + 0.994], atol=0.015)
    assert_allclose(shaded(axes, "95 %"), [10 - 1.96, 10 + 1.96], atol=0.02)
    heights, edges = steps(axes, "density")
    assert_allclose(heights, np.exp(-0.5 * ((edges[1:] + edges[:-1]) / 2 - 10) ** 2), atol=0.03)


def test_angles_about_zero_make_one_histogram():
    axes = marginal("ascending_node", np.array([358.0, 359, 1, 2]))
    assert np.ptp(axes.get_xlim()) < 5
    assert np.cos(np.radians(np.mean(shaded(axes, "68 %")))) == pytest.approx(1)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["359", "0", "1"]


def test_an_interval_may_wrap_round_a_whole_circle():
    angles = np.degrees(np.random.default_rng(0).vonmises(0, 0.08, 250_000)) % 360
    axes = marginal("ascending_node", angles)
    heights, edges = steps(axes, "68 %")
    assert axes.get_xlim() == (0, 360) and heights[0] > 0 and heights[-1] > 0
    assert np.histogram(angles, edges)[0][heights > 0].sum() / len(angles) == pytest.approx(
        0.68, abs=1e-3
    )


def test_decades_get_a_logarithmic_axis():
    axes = marginal("period", 100 * np.exp(NORMAL[:20_000]))
    assert axes.get_xscale() == "log"
    assert_allclose(np.log(np.array(shaded(axes, "95 %")) / 100), [-1.96, 1.96], atol=0.06)


def test_a_finely_known_period_is_counted_from_a_round_value():
    axes = marginal("period", (3.3 + 2e-7 * NORMAL[:20_000]) / 365.25)
    assert axes.get_xlabel() == "$P$ \N{MINUS SIGN} 3.3 d ($10^{-7}$ d)"
    read = [float(one.get_text().replace("\N{MINUS SIGN}", "-")) for one in axes.get_xticklabels()]
    assert_allclose(3.3 + 1e-7 * np.array(read), axes.get_xticks(), rtol=1e-12)


def test_rival_periods_each_get_a_stretch_and_a_share():
    days = np.repeat([2.7738, 1.5637, 0.735], [7000, 2000, 1000]) + 1e-5 * NORMAL[:10_000]
    axes = marginal("period", days / 365.25)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0.735", "1.56", "2.77"]
    assert [text.get_text() for text in axes.texts] == ["10%", "20%", "70%"]
    assert np.count_nonzero(steps(axes, "density")[0]) > 24


@given(st.floats(-1e6, 1e6), st.floats(-4, 6), st.integers(2, 5))
def test_short_tick_labels_still_give_their_values(low, decades, most):
    ticks = linear_ticks(low, low + 10**decades, most)
    labels, origin, exponent = shorten(ticks)
    assert 2 <= len(ticks) <= most and max(map(len, labels)) <= 6
    read = [
        origin + float(label.replace("\N{MINUS SIGN}", "-")) * 10.0**exponent for label in labels
    ]
    assert_allclose(read, ticks, rtol=0, atol=1e-3 * 10**decades)


@given(st.integers(0, 2**32), st.sampled_from([4, 16, 3000]), st.floats(-6, 3), st.booleans())
def test_any_axis_shows_nearly_all_its_draws(seed, count, decades, circular):
    generator = np.random.default_rng(seed)
    centres = generator.choice(generator.uniform(0, 360, generator.integers(1, 8)), count)
    draws = np.abs(centres + 10**decades * generator.standard_t(2, count))
    scale = Scale.around(
        Wording("x", "x", "deg", circular=circular, positive=not circular), [draws]
    )
    axes = Figure().add_subplot()
    scale.apply(axes, "x")
    (low, high), places = axes.get_xlim(), scale.place(draws)
    assert np.mean((places >= low) & (places <= high)) >= 0.985 - 2 / count
    assert (
        len(axes.get_xticks()) > 0
        and low <= axes.get_xticks().min() <= axes.get_xticks().max() <= high
    )


def test_the_corner_plot_omits_what_is_fixed_and_labels_match_columns(joint):
    axes = drawn(joint, "corner")
    columns = {
        "$M_1$": joint.draws["primary.mass"],
        "$m$": joint.draws["B.mass"] * JUPITERS,
        "$P$": joint.draws["B.period"],
        "$i$": joint.draws["B.inclination"],
        r"$\Omega$": joint.draws["B.ascending_node"],
        r"$\omega$": joint.draws["B.omega"],
        r"$T_\mathrm{p}$": joint.draws["B.periastron_time"],
    }
    assert len(axes) == 7 * 8 / 2
    assert [one.get_xlabel().split()[0] for one in axes[-7:]] == list(columns)
    symbols = list(columns)
    for row in range(1, 7):
        in_row = axes[row * (row + 1) // 2 :][:row]
        assert in_row[0].get_ylabel().split()[0] == symbols[row]
        for panel, symbol in zip(in_row, symbols, strict=False):
            points = np.column_stack([columns[symbol].ravel(), columns[symbols[row]].ravel()])
            for index, name in enumerate((symbol, symbols[row])):
                if name == r"$\Omega$":  # which straddles north
                    points[:, index] += 360 * np.rint(
                        (panel.viewLim.min[index] - points[:, index]) / 360
                    )
            for label, low, high in ("68 %", 0.64, 0.78), ("95 %", 0.93, 0.985):
                [filled] = artists(panel, label)
                assert low < filled.get_path().contains_points(points).mean() < high


def test_chosen_parameters_are_drawn_in_their_order_with_their_truths(joint):
    chosen = ("B.semi_major_axis", "parallax", "B.mass")
    axis, mass = drawn(joint, "marginals", parameters=chosen)
    assert axis.get_xlabel() == "$a$ (au)"
    assert_allclose(xy(axis, "truth")[0], (400 * (1 + 40 / JUPITERS)) ** (1 / 3), rtol=1e-4)
    assert_allclose(xy(mass, "truth")[0], 40)
    _, pair, _ = drawn(joint, "corner", parameters=chosen)
    assert_allclose(artists(pair, "truth")[1].get_ydata(), 40)
    assert len(drawn(joint, "traces", parameters=chosen)) == 3  # with the likelihood
    assert len(drawn(joint, "priors", parameters=chosen)) == 1


def test_the_true_orbit_is_drawn(joint):
    east, north = xy(drawn(joint, "orbit")[0], "truth")
    along = north * np.cos(np.radians(0.1)) + east * np.sin(np.radians(0.1))
    across = (east * np.cos(np.radians(0.1)) - north * np.sin(np.radians(0.1))) / np.cos(
        np.radians(50)
    )
    anomaly, axis_mas = (
        np.arctan2(across, along) - np.radians(100),
        50 * (400 * (1 + 40 / JUPITERS)) ** (1 / 3),
    )
    assert_allclose(
        np.hypot(along, across), axis_mas * 0.91 / (1 + 0.3 * np.cos(anomaly)), rtol=1e-4
    )


@pytest.mark.parametrize(
    ("chosen", "message"),
    [("B.mas", "no parameter `B.mas`. Did you mean 'B.mass'"), ("parallax", "all are fixed")],
)
def test_a_parameter_that_cannot_be_drawn_is_refused(joint, chosen, message):
    with pytest.raises(InputError, match=message):
        plots_of(joint, parameters=(chosen,))


def test_with_the_likelihood_off_every_prior_curve_follows_its_draws():
    settings = """
    primary: {mass: {measured: [1, 0.1]}}
    instruments: {spec: {jitter: 0, offset: {measured: [5, 2]}}}
    companions:
      b:
        mass: 0.001
        period: {range: [1, 100]}
        eccentricity: {prior: rayleigh}
        omega: {range: [-30, 90]}
      c: {mass: 0.001, period: {range: [1, 100]}, eccentricity: 0, omega: 0}
    """
    problem = problem_of(settings, rv())
    sampler = Sampler(method="monte_carlo", ess=30_000, replicas=2, prior_only=True)
    plots = plots_of(Analysed.of(fit_problem(problem, sampler)))
    assert list(plots) == ["rv", "marginals", "priors", "corner", "traces"]
    figure = plots["priors"].draw()
    assert len(figure.axes) == 6 and "PRIOR ONLY" in [text.get_text() for text in figure.texts]
    for axes in figure.axes:
        heights, edges = steps(axes, "density")
        curve = np.interp((edges[1:] + edges[:-1]) / 2, *xy(axes, "prior"))
        assert np.abs(curve - heights).mean() < 0.03, axes.get_xlabel()


def test_a_narrow_posterior_says_how_much_of_the_prior_is_in_view(joint):
    [axes] = drawn(joint, "priors", parameters=("B.period",))
    share = np.log(axes.get_xlim()[1] / axes.get_xlim()[0]) / np.log(80 / 5)
    assert axes.get_title() == f"{100 * share:.2g} % of the prior"


def test_traces_separate_the_chains_within_a_replica():
    masses = 0.5 + 0.01 * (np.arange(6)[:, None] + np.linspace(0, 0.3, 4))  # 6 chains of 4 draws
    stored = varying("mass", masses.ravel())
    stored = replace(
        stored, record=stored.record | {"chains": 6, "steps": 100, "steps_per_draw": 10}
    )
    [axes] = drawn(stored, "traces", parameters=("B.mass",))
    first, second = artists(axes, "chains")
    assert_allclose(first.get_xdata(), [70, 80, 90, 100, np.nan] * 2)
    assert_allclose(second.get_ydata(), [*masses[3], np.nan, *masses[4], np.nan])
    assert_allclose([line.get_ydata() for line in artists(axes, "median")], masses[[1, 4]])


def test_the_map_is_lowest_at_the_true_period():
    settings = CHECK_SETTINGS.replace("period: 9430.89 d", "period: {range: [6, 600]}").replace(
        "inclination: 60", "inclination: {}"
    )
    rows = image(time=58849, sep=1000.0, sep_err=30.0, pa=30.0, pa_err=1.0)
    [axes] = drawn(
        fitted(problem_of(settings, rows), method="monte_carlo", ess=100, replicas=2), "chi2_map"
    )
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_xscale()) == (
        "$P$ (yr)",
        "$i$ (deg)",
        "log",
    )
    assert not any("$" in text.get_text() for text in axes.figure.legends[0].texts)
    [mesh] = artists(axes, "map")
    edges, lowest = mesh.get_coordinates()[0, :, 0], mesh.get_array().max(axis=0).argmin()
    assert edges[lowest] < 9430.89 / 365.25 < edges[lowest + 1]


def test_overlaid_fits_keep_their_widths():
    plots = Plots(parameters=("B.inclination",))
    fits = {
        f"_{sigma}": PlottedFit(varying("inclination", 60 + sigma * NORMAL[:20_000]), "Star", plots)
        for sigma in (5, 0.5)
    }
    [axes] = overlaid(fits).draw().axes
    for index, sigma in enumerate((5, 0.5)):
        heights, edges = steps(axes, "density", index)
        middles = (edges[1:] + edges[:-1]) / 2
        assert np.sqrt(np.average((middles - 60) ** 2, weights=heights)) == pytest.approx(
            sigma, rel=0.03
        )
    with pytest.raises(InputError, match=r"`other` does not vary B\.inclination"):
        overlaid(fits | {"other": PlottedFit(varying("mass", np.array([0.4, 0.5])), "Star")})
