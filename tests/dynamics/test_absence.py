"""A companion that is named, but that the data do not need."""

from dataclasses import replace

import numpy as np
import pytest
from dynamics import made_fits as made
from dynamics.made_fits import NEAR_TWO_TO_ONE
from results.drawn import summary_with

from exosoft_core.core.model.ties import Plane, Ties
from exosoft_core.core.samplers.dynamics.absence import absences
from exosoft_core.core.samplers.dynamics.summits import mode_about, summits_from
from exosoft_core.fitting.dynamics import dynamics_record
from exosoft_core.results.dynamics import libration


def modes_about(posterior, planets):
    generator, start = np.random.default_rng(1), made.point_of(posterior, planets)
    with np.errstate(all="ignore"):
        best = mode_about(summits_from(posterior, start[None], generator, 1)[0], generator)
        return best, absences(posterior, [best], generator)


def with_a_third(pair, most_mass):
    third = {"mass": {"prior": "uniform", "range": [0, most_mass]}}
    third |= {"period": {"range": ["300 d", "400 d"]}, "eccentricity": {"range": [0, 0.1]}}
    priors = {"mass": {"prior": "uniform", "range": [0, 3e-4]}, "eccentricity": {"range": [0, 0.1]}}
    return made.problem_with(pair.observations, 1.0, {"b": priors, "c": priors, "x": third}, 0.4)


def test_one_that_cannot_matter_leaves_the_evidence_as_it_is():
    pair = made.timed_pair().problem
    alone, none = modes_about(pair.posterior, NEAR_TWO_TO_ONE)
    assert not none
    posterior = with_a_third(pair, 1e-9).posterior
    _, (absent,) = modes_about(posterior, NEAR_TWO_TO_ONE | {"x": (5e-10, 350, 0.05, 10, 20)})
    assert absent.log_mass == pytest.approx(alone.log_mass, abs=1.5)
    days = 365.25 * absent.extent[:, posterior.names.index("x.period")]
    assert days.min() < 310 and days.max() > 390
    record = dynamics_record(posterior, absent.extent, np.random.default_rng(2))
    assert record["without"] == {"x": pytest.approx(alone.log_mass, abs=1)}


def test_masses_that_the_data_rule_out_add_nothing_but_dilute_the_prior():
    planets, pair = NEAR_TWO_TO_ONE | {"x": (1e-6, 350, 0.05, 10, 20)}, made.timed_pair().problem
    (narrow,), (wide,) = (
        modes_about(with_a_third(pair, most).posterior, planets)[1] for most in (0.01, 0.3)
    )
    assert narrow.log_mass - wide.log_mass == pytest.approx(np.log(30), abs=1)


def test_planets_that_the_rvs_show_are_never_absent():
    stored = made.resonant_rvs()
    with np.errstate(all="ignore"):
        summit = summits_from(stored.posterior, stored.points[:1], np.random.default_rng(1), 1)[0]
        best = mode_about(summit, np.random.default_rng(1))
        assert not absences(stored.posterior, [best], np.random.default_rng(1))


def test_the_others_keep_their_ties():
    ties = Ties({"omega": [["b", "c"], ["d", "e"]]}, coplanar=(Plane(("b", "c", "d"), 2.0),))
    assert ties.without("b") == Ties({"omega": [["d", "e"]]}, coplanar=(Plane(("c", "d"), 2.0),))


@pytest.mark.parametrize(("margin", "is_candidate"), [(-0.1, True), (0.1, False)])
def test_a_candidate_is_favoured_by_under_20_to_1(margin, is_candidate, monkeypatch):
    monkeypatch.setattr(libration, "_ORBITS", 100)
    stored = made.resonant_rvs()  # whose ln evidence is said to be 0
    without = -np.log(20 * stored.draws["e.mass"].max() / 0.005) - margin
    found = stored.record["dynamics"] | {"without": {"b": -900.0, "c": None, "e": without}}
    summary = summary_with(replace(stored, record=stored.record | {"dynamics": found}))
    named = [one[0] for one in summary["warnings"] if " is only a candidate" in one]
    assert named == ["e"] * is_candidate
    assert summary["dynamics"]["ln_evidence_without"]["e"] == without
