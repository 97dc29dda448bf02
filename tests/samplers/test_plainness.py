"""A quick look ends the search only where the answer is plain, and then finds the same."""

import numpy as np
import pytest
from model.systems import fitted
from samplers.skies import images, joint_star, orbit, star, velocities

from exosoft_core.core.samplers.annealing import annealing
from exosoft_core.core.samplers.annealing.plainness import thinned
from exosoft_core.core.samplers.evidence import Evidence, combine, evidences_disagree
from exosoft_core.results.checks.convergence import assess

LOUD = orbit("1 Mjup", "61 d", 0.2)


def glance(problem, seed=0):
    return annealing._at_a_glance(problem.posterior, np.random.default_rng(seed))


@pytest.mark.parametrize(
    "problem",
    [lambda: star([velocities(40, 3000, 3)], LOUD), joint_star],
    ids=["RVs", "RVs and images"],
)
def test_a_plain_orbit_has_the_evidence_and_the_mass_that_annealing_gives(problem, monkeypatch):
    assert sum(glance(problem(), seed) is not None for seed in range(4)) >= 3
    quick = fitted(problem(), ess=4000)
    monkeypatch.setattr(annealing, "_at_a_glance", lambda *_: None)
    whole = fitted(problem(), ess=4000)
    assert assess(quick)["converged"] and not whole.record["one_by_one"]
    both = [
        combine([Evidence(*one) for one in fit.record["log_evidences"]]) for fit in (quick, whole)
    ]
    assert not evidences_disagree(both)
    ours, theirs = (
        np.percentile(fit.draws["b.minimum_mass"], [16, 50, 84]) for fit in (quick, whole)
    )
    assert ours == pytest.approx(theirs, abs=0.06 * np.ptp(theirs))


@pytest.mark.parametrize(
    ("data", "truth"),
    [
        ([velocities(40, 3000, 3)], orbit("0.08 Mjup", "61 d", 0.2)),
        ([velocities(9, 3000, 3)], LOUD),
        ([velocities(60, 5000, 3)], orbit(0.05, 40, 0.4, time=52000)),
        ([velocities(40, 4000, 3), {"kind": "hgca", "noise": 0.05}], orbit(0.02, 4, 0.3)),
        ([velocities(40, 3000, 3), images(1, 100, 4)], orbit(0.05, 3, 0.4, inclination=50)),
        ([velocities(3000, 3000, 3)], orbit("0.015 Mjup", "61 d", 0.2)),
    ],
    ids=["faint", "sparse", "a trend", "unseen on the sky", "one image", "faint in many rows"],
)
def test_a_doubtful_orbit_gets_the_whole_search(data, truth):
    problem = star(data, truth)
    assert all(glance(problem, seed) is None for seed in range(3))


def test_thinning_keeps_the_meaning_of_a_point_and_every_short_series():
    data = [velocities(4000, 3000, 3), velocities(25, 200, 0.5), images(4, 3000, 4)]
    posterior = star(data, orbit(0.05, 6, 0.4, inclination=50)).posterior
    fewer = thinned(posterior, np.random.default_rng(0))
    rows = fewer.system.terms["rv"].rows
    assert len(rows) < 400 and np.sum(rows["instrument"] == "data1") == 25
    assert len(fewer.system.terms["astrometry"].rows) == 4
    points = posterior.draw_prior(5, np.random.default_rng(1))
    assert fewer.log_prior(points) == pytest.approx(posterior.log_prior(points))
    kept = np.isin(posterior.system.terms["rv"].rows.numbers, rows.numbers)
    velocities_of = [
        one.predict(points)[:, one.system.values.of(one.system.terms["rv"])]
        for one in (posterior, fewer)
    ]
    assert velocities_of[0][:, kept] == pytest.approx(velocities_of[1])


@pytest.mark.parametrize("jupiters", [1, 0.015])
def test_a_long_series_is_fitted_on_all_its_rows(jupiters):
    truth, circular = orbit(f"{jupiters} Mjup", "61 d", 0), {"b": {"eccentricity": 0}}
    stored = fitted(star([velocities(3000, 3000, 3)], truth, companions=circular), replicas=2)
    assert assess(stored)["converged"]
    assert np.median(stored.draws["b.period"]) * 365.25 == pytest.approx(61, abs=0.3)
    assert stored.draws["b.semi_amplitude"].std() == pytest.approx(3 * np.sqrt(2 / 3000), rel=0.15)
