"""Positions, read back from the figures."""

import numpy as np
import pytest
from figures.reading import CHECK_SETTINGS, artists, check_orbit, drawn, mjd_of, stored_at, xy
from model.systems import CHECK_DAYS, CHECK_MJD, hgca, image, problem_of
from numpy.testing import assert_allclose

EPOCHS = CHECK_MJD + CHECK_DAYS * np.linspace(-0.3, 0.3, 7)


def exact_images(epochs=EPOCHS):
    east, north, _ = check_orbit(epochs)
    return image(time=epochs, ra=east, dec=north, ra_err=2.0, dec_err=2.0)


def check_with(*rows, settings=CHECK_SETTINGS):
    return stored_at(problem_of(settings, *rows))


def test_both_ways_to_give_a_position_are_one_spot_with_east_to_the_left():
    axes = drawn(
        check_with(
            image(ra=300.0, dec=400.0, ra_err=1.0, dec_err=1.0),
            image(sep=500.0, pa=36.870, sep_err=1.0, pa_err=0.1),
        ),
        "orbit",
    )[0]
    assert_allclose(xy(axes, "measured").T, [[300, 400], [300, 400]], atol=0.01)
    primary, spot = axes.transData.transform([[0, 0], [300, 400]])
    assert spot[0] < primary[0] and spot[1] > primary[1]
    assert (primary[0] - spot[0]) / (spot[1] - primary[1]) == pytest.approx(3 / 4)


def test_the_orbit_its_nodes_its_axis_and_its_sense():
    [axes] = drawn(check_with(exact_images()), "orbit")
    node = np.exp(1j * np.radians(30))
    east, north = xy(axes, "best")
    turned = (north + 1j * east) / node
    assert_allclose(np.hypot(turned.real / 1000, turned.imag / 500), 1, atol=1e-5)
    assert_allclose(xy(axes, "predicted"), check_orbit(EPOCHS)[:2], atol=0.01)
    assert_allclose(xy(axes, "semi_major_axis").T, [[0, 0], [500, 866.03]], atol=0.01)
    east, north = xy(axes, "nodes")
    assert_allclose(east / north, np.tan(np.radians(30)))
    tail, tip = (north + 1j * east for east, north in artists(axes, "motion")[0]._posA_posB)
    assert np.angle(tip / tail) > 0  # an inclination under 90 degrees: the position angle grows


@pytest.mark.parametrize("polar", [False, True])
def test_error_ellipses_have_the_stated_covariance(polar):
    cells = {"ra": 300.0, "dec": 400.0, "ra_err": 3.0, "dec_err": 7.0}
    if polar:  # due west, where the separation is -RA and the angle grows northwards
        cells = {"sep": 500.0, "pa": 270.0, "sep_err": 3.0, "pa_err": np.degrees(7 / 500)}
    axes = drawn(check_with(image(corr=-0.6 if polar else 0.6, **cells)), "orbit")[0]
    outline = (xy(axes, "errors") - xy(axes, "measured"))[:, :-1]
    inverse = np.linalg.inv([[9, 0.6 * 21], [0.6 * 21, 49]])
    assert_allclose(np.einsum("in,ij,jn->n", outline, inverse, outline), 1)


def test_plate_scale_and_true_north_move_both_kinds_of_row_alike():
    settings = CHECK_SETTINGS.replace("{jitter: 0}", "{true_north: 1, plate_scale: 1.02}")
    rows = (
        image(ra=0.0, dec=500.0, ra_err=1.0, dec_err=1.0),
        image(sep=500.0, pa=0.0, sep_err=1.0, pa_err=0.1),
    )
    axes = drawn(check_with(*rows, settings=settings), "orbit")[0]
    expected = 510 * np.array([np.sin(np.radians(1)), np.cos(np.radians(1))])
    assert_allclose(xy(axes, "measured").T, [expected, expected])


def test_a_short_arc_gets_a_close_up_that_the_orbit_crosses():
    epochs = CHECK_MJD + np.array([0.0, 40, 90])
    whole, close = drawn(check_with(exact_images(epochs)), "orbit")
    assert np.ptp(close.get_xlim()) < 0.1 * np.ptp(whole.get_xlim())
    inside = [close.viewLim.contains(*point) for point in xy(close, "best").T]
    assert any(inside) and not inside[0] and not inside[-1]
    assert all(close.viewLim.contains(*point) for point in xy(close, "measured").T)


def test_the_position_angle_runs_unbroken_through_north():
    separation, _, angle, residuals = drawn(check_with(exact_images()), "astrometry")
    years, curve = xy(angle, "best")
    east, north, _ = check_orbit(mjd_of(years))
    assert_allclose(xy(separation, "best")[1], np.hypot(east, north), atol=0.01)
    assert_allclose(np.exp(1j * np.radians(curve)), np.exp(1j * np.arctan2(east, north)), atol=1e-4)
    assert np.diff(curve).min() >= 0 and np.diff(curve).max() < 5 and curve[0] < 0 < curve[-1]
    x, y = xy(angle, "measured")
    assert_allclose(y, np.interp(x, years, curve), atol=0.02)
    assert_allclose(xy(residuals, "measured")[1], 0, atol=1e-3)
    assert angle.yaxis.get_major_formatter()(-0.1) == "359.9"


def test_a_lone_separation_or_angle_is_shown_where_it_can_be():
    stored = check_with(
        image(time=CHECK_MJD, sep=1004.0, sep_err=2.0),
        image(time=CHECK_MJD + CHECK_DAYS / 4, pa=119.0, pa_err=0.5),
    )
    separation, separation_residuals, angle, angle_residuals = drawn(stored, "astrometry")
    assert_allclose(xy(separation, "measured")[1], [1004])
    assert_allclose(xy(separation_residuals, "errors")[1, :2], [2, 6], atol=0.01)
    assert_allclose(xy(angle, "measured")[1], [119])
    assert_allclose(xy(angle_residuals, "errors")[1, :2], [-1.5, -0.5], atol=0.01)
    assert not artists(drawn(stored, "orbit")[0], "measured")


def test_many_cycles_are_folded_unless_a_span_picks_a_few():
    settings = CHECK_SETTINGS.replace("9430.89 d", "10 d").replace("ity: 0", "ity: 0.000001")
    scale = (10 / CHECK_DAYS) ** (2 / 3)
    phases = np.array([-0.4, 0.1, 0.3])
    east, north, _ = check_orbit(CHECK_MJD + CHECK_DAYS * phases)
    epochs = CHECK_MJD + 10 * (phases + np.array([0, 100, 300]))
    rows = image(time=epochs, ra=scale * east, dec=scale * north, ra_err=0.1, dec_err=0.1)
    stored = check_with(rows, settings=settings)
    folded = drawn(stored, "astrometry")[0]
    assert_allclose(xy(folded, "measured"), [phases, scale * np.hypot(east, north)], atol=1e-3)
    span = CHECK_MJD - 20, CHECK_MJD + 20
    assert_allclose(mjd_of(drawn(stored, "astrometry", astrometry_span=span)[0].get_xlim()), span)


@pytest.mark.parametrize(("flux_ratio", "share"), [(0, -1 / 3), (1, 1 / 6)])
def test_proper_motions_follow_the_photocentre(flux_ratio, share):
    stored = check_with(hgca(), settings=f"{CHECK_SETTINGS}    flux_ratio: {flux_ratio}")
    axes = drawn(stored, "proper_motion")
    assert_allclose(xy(axes[0], "measured")[1], [512.3, 514.0, 516.9])
    assert_allclose(mjd_of(xy(axes[2], "measured")[0]), [48410, 52880, 57350])
    for index, name in enumerate(["pmra", "pmdec"]):
        years, curve = xy(axes[2 * index], "best")
        before, after = (check_orbit(mjd_of(years + step))[index] for step in (-0.005, 0.005))
        expected = stored.best[f"barycentre.{name}"] + share * (after - before) / 0.01
        assert_allclose(curve, expected, atol=0.01)


def test_a_fast_orbit_is_averaged_as_gaia_would():
    stored = check_with(hgca(), settings=CHECK_SETTINGS.replace("9430.89 d", "1.38"))
    curve = xy(drawn(stored, "proper_motion")[0], "best")[1]  # two whole turns in Gaia's span
    assert_allclose(curve, stored.best["barycentre.pmra"], atol=1e-6)


def test_the_predicted_clouds_hold_their_shares():
    settings = CHECK_SETTINGS.replace("parallax: 100", "parallax: {measured: [100, 1]}").replace(
        "ascending_node: 30", "ascending_node: {measured: [30, 1]}"
    )
    draws = np.array([100, 30]) + np.random.default_rng(0).standard_normal((2, 2000, 2))
    stored = stored_at(problem_of(settings, exact_images()), [100, 30], draws)
    _, close = drawn(stored, "prediction", predict={"dates": (CHECK_MJD + CHECK_DAYS / 4,)})
    for label, radius in (("68 %", 1.51), ("95 %", 2.45)):  # of a Gaussian in two dimensions
        east, north = xy(close, label)
        sigmas = np.hypot(
            (np.hypot(east, north) - 500) / 5, np.degrees(np.arctan2(east, north)) - 120
        )
        assert np.mean(sigmas < radius) > 0.93
        assert len(east) == 40 * int(label[:2])
