"""A simulated active star, fitted once, as its summary, text, figures and predictions show it."""

from functools import cache

import numpy as np
import pytest
from model.systems import fitted, simulated
from results.fits import summary_of

from exosoft_core.figures.activity import activity
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.measurements.rv.figures.folded import rv_phase
from exosoft_core.report.methods import methods
from exosoft_core.report.noise import residual_columns
from exosoft_core.results.forecast import predictions

pytestmark = pytest.mark.slow
TARGET = """
simulation:
  data:
    harps: {kind: rv, epochs: {start: 58000, end: 58060, count: 47}, noise: 1}
    fwhm: {kind: indicator, instrument: harps,
           epochs: {start: 58000, end: 58060, count: 47}, noise: 2}
  truth:
    {b.semi_amplitude: 4, spots.period: 21 d, spots.amplitude: 5, spots.derivative_amplitude: -7,
     spots.fwhm.coefficient: 20, harps.offset: 300, harps.fwhm.level: 6000}
instruments: {harps: {jitter: 0, indicators: {fwhm: {scatter: 0}}}}
noise:
  spots: {kernel: oscillator, indicators: fwhm, period: {measured: [20 d, 2 d]},
          quality: 5}
companions:
  b: {semi_amplitude: {}, period: 3.1 d, eccentricity: 0, conjunction_time: 58000}
"""


@cache
def stored():
    return fitted(simulated(TARGET), ess=300, replicas=2)


def _lines(plot, label):
    return [one for axes in plot.draw().axes for one in axes.lines if one.get_label() == label]


def test_the_truth_is_found_and_given_in_days():
    summary = summary_of(stored())
    entries = summary["parameters"]
    assert (entries["spots.period"]["unit"], entries["b.period"]["unit"]) == ("d", "yr")
    assert entries["spots.period"]["truth"] == 21
    for name in stored().draws.keys() & stored().problem.truth.keys():
        draws = stored().draws[name]
        assert abs(draws.mean() - entries[name]["truth"]) < 4 * draws.std(), name
    assert not [one for one in summary["warnings"] if "residuals" in one]
    assert summary["best_fit"]["chi2"] == pytest.approx(summary["best_fit"]["dof"], abs=50)


def test_the_text_names_the_kernel_and_the_indicator():
    text = methods(stored(), summary_of(stored())).text
    for words in ("47 measurements of fwhm", "damped harmonic oscillator", "Rajpaul et al. 2015"):
        assert words in text
    assert list(residual_columns(stored())) == ["process"]


def test_the_figures_show_the_process_and_fold_without_it():
    fit = PlottedFit(stored(), "star")
    curves, points = _lines(activity(fit), "_process"), _lines(activity(fit), "_measured")[::2]
    for curve, measured, error in zip(curves, points, (1, 2), strict=True):
        missed = measured.get_ydata() - np.interp(measured.get_xdata(), *curve.get_data())
        assert missed.std() < min(1.2 * error, measured.get_ydata().std() / 2)
    phase, velocity = _lines(rv_phase(fit), "_measured")[0].get_data()
    assert np.std(velocity + 4 * np.sin(2 * np.pi * phase)) < 1.3


def test_a_predicted_rv_follows_the_process_and_then_forgets_it():
    rows = stored().problem.observations.of_kind("rv")
    found = predictions.predict(stored(), np.array([rows["time"][20], 59000]), np.arange(200))
    near, far = found["harps.measured_rv"].T
    assert near.std() < 1
    assert near.mean() == pytest.approx(rows["rv"][20], abs=3)
    draws = stored().draws
    rms = np.hypot(draws["spots.amplitude"], draws["spots.derivative_amplitude"]).ravel()[:200]
    assert np.std(found["harps.process_rv"][:, 1] / rms) == pytest.approx(1, abs=0.2)
    assert far.std() > 4
