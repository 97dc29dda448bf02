"""The figures of an N-body fit, read back."""

import numpy as np
import pytest
from dynamics import made_fits as made
from dynamics.made_fits import EPOCH, GJ_876
from figures.reading import collisions, mjd_of, plots_of, xy

from exosoft_core.core.model.residuals import residuals
from exosoft_core.figures.catalogue import figures_of
from exosoft_core.figures.drawing import timeline
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.measurements.rv.figures import pull
from exosoft_core.results.dynamics import libration


def test_the_pull_is_drawn_through_the_residuals_of_the_keplerian_fit():
    stored = made.resonant_rvs()
    point = np.array(stored.record["dynamics"]["keplerian"]["point"])
    left = residuals(stored.posterior.with_dynamics(None), point).residual
    axes = plots_of(stored)["rv_pull"].draw().axes[0]
    x, y = xy(axes, "measured")
    assert y == pytest.approx(left, abs=1e-6)
    assert np.std(y - np.interp(x, *xy(axes, "best"))) < 1 < np.std(y) / 5
    assert "rv_pull" not in plots_of(made.timed_pair())


def test_a_pull_of_too_many_cycles_is_shown_again_where_the_data_are_densest(monkeypatch):
    stored = made.resonant_rvs()
    assert len(plots_of(stored)["rv_pull"].panels) == 1
    monkeypatch.setattr(timeline, "_MOST_CYCLES", 45)
    monkeypatch.setattr(pull, "_CYCLES_OF_A_CLOSE_UP", 5)
    whole, _, close, _ = plots_of(stored)["rv_pull"].draw().axes
    every, (x, y), width = xy(whole, "measured")[0], xy(close, "measured"), np.ptp(close.get_xlim())
    assert 365.25 * width == pytest.approx(5 * 30.2, rel=0.02)
    assert len(x) >= max(np.sum((every >= one) & (every < one + 0.9 * width)) for one in every)
    assert np.std(y - np.interp(x, *xy(close, "best"))) < 1


def test_folded_rvs_lie_on_their_curves_although_the_periastra_turn():
    plot = plots_of(made.resonant_rvs(), orbits=3)["rv_phase"]
    assert "mean period" in plot.caption
    for axes in plot.draw().axes[::2]:
        (x, y), curve = xy(axes, "measured"), xy(axes, "best")
        assert np.std(y - np.interp(x, *curve)) < 0.5
        assert curve[1, 0] == pytest.approx(curve[1, -1], abs=1e-6)


def test_the_elements_and_the_angles_are_rebounds(monkeypatch):
    monkeypatch.setattr(libration, "_ORBITS", 100)
    stored = made.resonant_rvs()
    summary = {"dynamics": {"resonances": libration.resonances(stored)}}
    plots = figures_of(PlottedFit(stored, "Star", summary=summary))
    figure = plots["elements"].draw()
    years, eccentricity = xy(figure.axes[1], "best")[:, 600::100]
    start = made.simulation(0.32, GJ_876, 59.0)
    theirs = made.followed(start, mjd_of(years) - EPOCH, lambda now: now.particles[1].e)
    assert eccentricity == pytest.approx(theirs, abs=1e-3)
    assert not collisions(figure)
    figure = plots["resonant_angles"].draw()
    assert abs(xy(figure.axes[0], "best")[1]).max() < 10
    assert not collisions(figure)


def test_draws_that_come_apart_spoil_no_figure():
    far = (EPOCH - 30_000, EPOCH + 30_000)
    plots = plots_of(
        made.doomed_in_part(),
        predict={"dates": far[1:]},
        orbits=10,
        rv_span=far,
        astrometry_span=far,
    )
    for name in ("orbit", "astrometry", "rv", "rv_phase", "prediction"):
        for axes in plots[name].draw().axes:
            assert np.isfinite([axes.get_xlim(), axes.get_ylim()]).all()
    assert "come apart by then and are left out" in plots["prediction"].caption
    ellipses = xy(plots["orbit"].draw().axes[0], "best").reshape(2, 2, -1)
    assert ellipses[..., 0] == pytest.approx(ellipses[..., -1])
