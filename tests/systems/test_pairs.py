"""What the results say of pairs and of ties."""

import numpy as np
import pytest
from model.systems import fitted, simulated
from systems.rejection import problem, tilt

from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.pairs import pairs
from exosoft_core.report.methods import methods
from exosoft_core.report.parameters import parameter_tables
from exosoft_core.report.table import text
from exosoft_core.report.ties import tables
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.pairs import pair_quantities
from exosoft_core.summary.content import summarise
from exosoft_core.summary.text import summary_text


def pair_of(found):
    posterior, system = found.posterior, found.system
    values = posterior.parameters(posterior.draw_prior(200, np.random.default_rng(1)))
    (pair,) = pair_quantities(system, values, system.orbits)
    return values, pair.values


def test_the_mutual_inclination_has_a_twin_only_if_one_orbit_can_turn_alone():
    values, found = pair_of(problem())
    turned = values | {"c.ascending_node": values["c.ascending_node"] + 180}
    both = np.sort(np.degrees([tilt(values), tilt(turned)]), axis=0)
    assert np.allclose([found["mutual_inclination"], found["twin_mutual_inclination"]], both)
    assert found["period_ratio"] == pytest.approx(values["c.period"] / values["b.period"])
    values, found = pair_of(problem(more={"coplanar": {"companions": ["b", "c"], "spread": 40}}))
    assert "twin_mutual_inclination" not in found
    assert found["mutual_inclination"] == pytest.approx(np.degrees(tilt(values)))
    assert not pair_of(problem(more={"coplanar": ["b", "c"]}))[1]["mutual_inclination"].any()


TARGET = """
parallax: 50
primary: {mass: 1}
companions:
  b: {mass: 0.001, period: {range: [2, 8]}, eccentricity: {range: [0, 0.5]}}
  c: {mass: 0.001, period: {ratio_to: b, ratio: 3, spread: 5%}, eccentricity: {same_as: b}}
coplanar: {companions: [b, c], spread: 10}
stability: hill
simulation:
  truth: {b.period: 4, b.eccentricity: 0.1, b.inclination: 40, b.ascending_node: 250, b.omega: 30,
    b.periastron_time: 58000, c.period: 12.3, c.inclination: 48, c.omega: 0, c.periastron_time: 58000}
  data:
    one: {kind: astrometry, body: b, epochs: {start: 55000, end: 60000, count: 12, spacing: random}, noise: 1}
    two: {kind: astrometry, body: c, epochs: {start: 55000, end: 60000, count: 12, spacing: random}, noise: 1}
"""  # noqa: E501


@pytest.mark.slow
def test_a_tied_fit_finds_the_true_pair_and_says_what_it_assumed():
    stored = fitted(simulated(TARGET), replicas=2)
    summary = summarise(stored, assess(stored), "star")
    assert summary["converged"]
    found = summary["pairs"][0]["quantities"]
    assert [one["truth"] for one in found.values()] == pytest.approx([3.075, 8])
    for entry in (*found.values(), *summary["parameters"].values()):
        assert abs(entry["median"] - entry["truth"]) <= 2 * np.ptp(entry["interval_68"]) + 1e-9
    assert np.isfinite(stored.posterior.log_prior(stored.points)).all()
    table = text(parameter_tables(summary)[0])
    for words in ("same as b", "3 times b's, within 5 %", "within 10 deg of b's plane"):
        assert words in table
    paragraph = methods(stored, summary).text
    for words in ("same eccentricity", "log-normal", "scale of 10 degrees", "3.46 mutual Hill"):
        assert words in paragraph
    assert "b-c.mutual_inclination" in summary_text(summary)
    assert "Period ratio" in text(tables(stored, summary)["pairs"][0])
    plotted = PlottedFit(stored, "star")
    (line,) = pairs(plotted).draw().axes[1].lines
    assert line.get_xdata()[0] == pytest.approx(8)
