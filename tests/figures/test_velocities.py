"""RVs, read back from the figures."""

import re

import numpy as np
import pytest
from astropy.time import Time
from figures.reading import (
    CHECK_SETTINGS,
    artists,
    check_orbit,
    collisions,
    drawn,
    mjd_of,
    plots_of,
    printed,
    stored_at,
    xy,
)
from model.systems import CHECK_MJD, image, problem_of, rv
from numpy.testing import assert_allclose

from exosoft_core.figures.printing.press import files_of

EPOCHS = CHECK_MJD + np.sort(np.random.default_rng(3).uniform(-6000, 6000, 40))
VELOCITY = check_orbit(EPOCHS)[2]


def with_image(*rows, settings=CHECK_SETTINGS):
    return stored_at(problem_of(settings, image(), *rows))


def on_curve(axes, which=0):
    x, y = artists(axes, "measured")[which].get_data()
    return y - np.interp(x, *artists(axes, "best")[-1 if which else 0].get_data())


@pytest.mark.parametrize("figure", ["rv", "rv_phase"])
def test_noise_free_points_lie_on_the_curve_whatever_the_offsets(figure):
    stored = with_image(
        rv(EPOCHS[::2], VELOCITY[::2] + 25_000, instrument="north"),
        rv(EPOCHS[1::2], VELOCITY[1::2] - 300, instrument="south"),
    )
    axes, residuals = drawn(stored, figure)
    assert axes.get_ylabel() == "RV (km/s)" and residuals.get_ylabel().endswith("(m/s)")
    first, second = artists(axes, "measured")
    assert first.get_marker() != second.get_marker() and first.get_color() != second.get_color()
    assert_allclose(first.get_ydata(), VELOCITY[::2] / 1000, atol=1e-4)
    assert_allclose([on_curve(axes, 0), on_curve(axes, 1)], 0, atol=2e-3)
    assert_allclose(xy(residuals, "measured")[1], 0, atol=0.05)


def test_a_trend_is_kept_in_time_and_removed_in_phase_and_activity_in_both():
    level, trend = np.sin(np.arange(40.0)), 30 * (EPOCHS - CHECK_MJD) / 365.25
    rows = rv(EPOCHS, VELOCITY + trend + 200 * level + 77, activity_s=level)
    stored = with_image(rows, settings=CHECK_SETTINGS + "trend: {slope: {}, epoch: 58849}")
    (in_time, _), (in_phase, strip) = drawn(stored, "rv"), drawn(stored, "rv_phase")
    years, shown = xy(in_time, "measured")
    assert_allclose(mjd_of(years), EPOCHS)
    assert_allclose(shown, (VELOCITY + trend) / 1000, atol=1e-4)
    assert_allclose(on_curve(in_time), 0, atol=2e-3)
    phase, shown = xy(in_phase, "measured")
    assert strip.get_xlabel() == "Phase from conjunction"
    assert_allclose(shown, VELOCITY / 1000, atol=1e-4)
    assert_allclose(shown, -3.33003 * np.sin(2 * np.pi * phase), atol=1e-4)  # approaching after it


@pytest.mark.parametrize(
    ("frame", "factor", "panels"), [("observer", -2, 1), ("barycentre", -2, 2), ("primary", -3, 2)]
)
def test_a_companions_velocities_have_their_own_curve(frame, factor, panels):
    offset = 500 * (frame == "observer")
    stored = with_image(
        rv(EPOCHS, VELOCITY + 500),
        rv(EPOCHS, factor * VELOCITY + offset, body="B", relative_to=frame),
    )
    for figure in ("rv", "rv_phase"):
        axes = drawn(stored, figure)
        assert len(axes) == 2 * panels
        companion = artists(axes[-2], "measured")[-1]
        assert companion.get_markerfacecolor() == "white"
        assert_allclose(companion.get_ydata(), factor * VELOCITY / 1000, atol=1e-4)
        assert_allclose(on_curve(axes[-2], -1), 0, atol=6e-3)


def test_each_of_five_companions_is_folded_with_the_others_removed():
    days = dict(zip("bcdef", [3.1, 11.0, 47.0, 200.0, 900.0], strict=True))
    # A Jupiter in a year's circle moves the Sun at 28.4329 m/s.
    waves = {
        name: -0.284329
        * (365.25 / period) ** (1 / 3)
        * np.cos(2 * np.pi * (EPOCHS - CHECK_MJD) / period)
        for name, period in days.items()
    }
    orbit = {"mass": "0.01 Mjup", "eccentricity": 0, "omega": 0, "periastron_time": CHECK_MJD}
    settings = {
        "primary": {"mass": 1},
        "instruments": {"default": {"jitter": 0}},
        "companions": {name: orbit | {"period": f"{period} d"} for name, period in days.items()},
    }
    stored = stored_at(problem_of(settings, rv(EPOCHS, sum(waves.values()) + 9)))
    for axes, (name, wave) in zip(drawn(stored, "rv_phase")[::2], waves.items(), strict=True):
        assert axes.get_title("left") == f"{name}: {days[name]:g} d"
        assert_allclose(xy(axes, "measured")[1], wave, atol=1e-3)
    in_time = drawn(stored, "rv")[0]
    band = artists(in_time, "range")[0].get_paths()[0]
    assert not artists(in_time, "best") and band.contains_points(xy(in_time, "measured").T).all()


def test_posterior_curves_keep_their_own_offsets():
    """On a short arc the offset trades against the mass, and every draw still fits the RVs."""
    epochs = CHECK_MJD + np.linspace(-30, 30, 8)
    settings = CHECK_SETTINGS.replace("mass: 0.5", "mass: {}")
    problem = problem_of(settings, image(), rv(epochs, check_orbit(epochs)[2]))
    stored = stored_at(problem, [0.5], np.linspace(0.4, 0.6, 20).reshape(2, 10, 1))
    for figure in ("rv", "rv_phase"):
        axes = drawn(stored, figure, orbits=7)[0]
        curves, (x, y) = artists(axes, "draws")[0].get_segments(), xy(axes, "measured")
        assert len(curves) == 7
        assert max(np.abs(np.interp(x, *curve.T) - y).max() for curve in curves) < 0.003
    assert not artists(drawn(stored, "rv", orbits=0)[0], "draws")


def test_on_part_of_an_orbit_each_draw_goes_round_once():
    epochs = CHECK_MJD + np.linspace(-300, 300, 8)
    settings = CHECK_SETTINGS.replace("9430.89 d", "{}")
    problem = problem_of(settings, image(), rv(epochs, check_orbit(epochs)[2]))
    stored = stored_at(
        problem, [25.0], np.full((2, 10, 1), 5.0) + np.linspace(0, 0.01, 10)[:, None]
    )
    vars(stored)["representative_point"] = stored.best_point  # far longer than the draws
    for curve in artists(drawn(stored, "rv_phase", orbits=3)[0], "draws")[0].get_segments():
        assert np.ptp(curve[:, 0]) == pytest.approx(5 / 25, abs=0.03)


@pytest.mark.parametrize(
    ("days", "pattern"), [(0.4, r"\d\d Jan \d\d:00"), (20, r"20\d\d-\d\d-\d\d"), (5000, r"20\d\d")]
)
def test_the_span_is_honoured_and_dated(days, pattern):
    span = CHECK_MJD, CHECK_MJD + days
    _, axes = drawn(with_image(rv(EPOCHS, VELOCITY)), "rv", rv_span=span)
    assert_allclose(mjd_of(axes.get_xlim()), span, rtol=1e-12)
    labels = [text for text, _ in printed(axes.figure) if re.fullmatch(pattern, text)]
    assert len(labels) >= 2
    if days == 20:
        assert_allclose(mjd_of(axes.get_xticks()), Time(labels).mjd, rtol=1e-12)


def test_the_periodogram_finds_what_the_fit_lacks_and_not_noise():
    generator = np.random.default_rng(0)
    epochs = CHECK_MJD + generator.uniform(0, 3000, 200)
    noisy = check_orbit(epochs)[2] + generator.standard_normal(200)
    for amplitude in (0, 2):
        stored = with_image(rv(epochs, noisy + amplitude * np.sin(2 * np.pi * epochs / 17.3)))
        axes, _ = drawn(stored, "periodogram")
        period, power = xy(axes, "power")
        assert (power.max() > xy(axes, "false_alarm")[1, 0]) == bool(amplitude)
    assert period[power.argmax()] == pytest.approx(17.3, abs=0.02)
    assert axes.get_title("left") == "Significant: 17.3 d"


def test_ten_thousand_rvs_and_no_companion_make_a_small_file():
    generator = np.random.default_rng(0)
    rows = rv(generator.uniform(55000, 56000, 10_000), generator.standard_normal(10_000))
    plots = plots_of(stored_at(problem_of("instruments: {default: {jitter: 0}}", rows)))
    assert list(plots) == ["rv", "periodogram", "detection_limits", "marginals", "traces"]
    figure = plots["rv"].draw()
    assert xy(figure.axes[0], "measured").shape == (2, 10_000)
    assert all(len(one) < 1_500_000 for one in files_of(figure, ["svg", "pdf"]).values())


TWO_CAMPAIGNS = np.concatenate([np.linspace(55000, 55020, 15), np.linspace(58000, 58030, 25)])
TRANSITING = """
instruments: {default: {jitter: 0}}
companions:
  b:
    semi_amplitude: 10
    period: {measured: [3 d, 0.001 d]}
    eccentricity: 0
    conjunction_time: {measured: [54100, 1 min]}
"""


@pytest.fixture(scope="module")
def transiting():
    rows = rv(TWO_CAMPAIGNS, -10 * np.sin(2 * np.pi * (TWO_CAMPAIGNS - 54100) / 3))
    problem = problem_of(TRANSITING, rows)
    assert problem.posterior.names == ["b.period", "b.conjunction_time"]
    best = np.array([3 / 365.25, 54100])
    scatter = np.random.default_rng(1).normal(0, [2e-4 / 365.25, 1 / 1440], (2, 200, 2))
    return stored_at(problem, best, best + scatter)


def test_the_time_axis_is_broken_between_campaigns(transiting):
    axes, residuals = drawn(transiting, "rv")
    x, width = xy(axes, "measured")[0], np.ptp(axes.get_xlim())
    assert min(np.ptp(x[:15]), np.ptp(x[15:])) > 0.3 * width
    assert np.diff(x[:15]) == pytest.approx(20 / 14)
    assert_allclose(on_curve(axes), 0, atol=0.2)
    for tick, label in zip(residuals.get_xticks(), residuals.get_xticklabels(), strict=True):
        nearest = abs(x - tick).argmin()
        assert Time(label.get_text()).mjd == pytest.approx(
            TWO_CAMPAIGNS[nearest] + tick - x[nearest]
        )
    assert not collisions(axes.figure)
    assert not artists(drawn(transiting, "rv", rv_span=(55000, 58030))[0], "break")


def test_draws_fold_on_a_known_conjunction(transiting):
    axes = drawn(transiting, "rv_phase")[0]
    (lines,) = artists(axes, "draws")
    phase, velocity = np.vstack(lines.get_segments()).T
    assert_allclose(velocity, -10 * np.sin(2 * np.pi * phase), atol=1e-3)
