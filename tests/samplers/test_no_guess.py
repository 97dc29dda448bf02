"""`auto` finds the posterior from wide priors, and says so when it has not."""

from dataclasses import replace

import numpy as np
import pytest
from model.systems import fitted
from samplers.skies import images, joint_star, orbit, star, velocities

from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.fitting.driver import sample
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.settings.schema import Sampler
from exosoft_core.summary.content import summarise

slow = pytest.mark.slow
CATALOGUE = {"kind": "hgca", "noise": 0.05}
ECCENTRIC = [velocities(50, 6000, 3)], orbit("6.2 Mjup", "5000 d", 0.85, time=56000)
PLANETS = (
    orbit("0.2 Mjup", "5.3 d", 0.05)
    | orbit("0.5 Mjup", "61 d", 0.2, 200, name="c")
    | orbit("1 Mjup", "900 d", 0.3, 100, name="d")
)
SYSTEMS = {
    "four days in a decade": ([velocities(60, 3650, 5)], orbit("0.5 Mjup", "4.23 d", 0.01)),
    "very eccentric": ECCENTRIC,
    "short arc": ([images(6, 700, 3)], orbit(0, 300, 0.3, inclination=140)),
    "trend": ([velocities(60, 5000, 3)], orbit(0.05, 40, 0.4, time=52000)),
    "one periastron": ([velocities(60, 7000, 3)], orbit("3 Mjup", 75, 0.84, time=58100)),
    "visual binary": ([images(15, 9000, 1)], orbit(0, 1.7, 0.7, inclination=120)),
    "three planets": ([velocities(100, 4000, 2)], PLANETS),
    "acceleration": (
        [velocities(40, 4000, 3), CATALOGUE],
        orbit(0.1, 90, 0.3, time=50000, inclination=130),
    ),
}


def converged(problem, **settings):
    stored = fitted(problem, **settings)
    assert assess(stored)["reasons"] == []
    return stored


@pytest.mark.parametrize(
    "name", [*list(SYSTEMS)[:-2], *(pytest.param(name, marks=slow) for name in list(SYSTEMS)[-2:])]
)
def test_the_truth_is_found_with_no_guess(name):
    problem = star(*SYSTEMS[name])
    for quantity, draws in converged(problem).draws.items():
        if quantity.endswith(("period", "eccentricity", "mass")):
            assert 2e-4 < np.mean(draws < problem.truth[quantity]) < 1 - 2e-4, quantity


def test_a_run_cut_to_fifty_steps_says_that_it_has_not_converged():
    verdict = assess(fitted(star(*ECCENTRIC), max_steps=50))
    assert verdict["steps"] <= 50
    assert not verdict["converged"] and "max_steps" in verdict["advice"]


def test_both_senses_of_motion_get_their_right_weights():
    # One position and RVs are exactly symmetric under a reflection of the sky.
    problem = star(
        [velocities(30, 5000, 5), images(1, 100, 4)], orbit(0.05, 9, 0.4, inclination=50)
    )
    for replica in converged(problem, ess=4000).draws["b.inclination"]:
        assert np.mean(replica < 90) == pytest.approx(0.5, abs=0.06)
        assert np.mean(np.abs(replica - 90) < 10) < 0.02  # they are two modes, not one


def binary(count, noise):
    companions = {"b": {"period": {"range": ["1 d", "100 d"]}, "eccentricity": {"range": [0, 0.3]}}}
    truth = orbit(0.75, "2.7738 d", 0.02)
    return star(
        [velocities(count, 1000, noise)],
        truth,
        companions=companions,
        instruments={"default": {"jitter": 0}},
    )


def test_four_seeds_agree_on_a_binary_with_fifteen_velocities():
    problem = binary(15, 500)
    periods = [converged(problem, seed=seed).draws["b.period"] * 365.25 for seed in range(4)]
    assert np.ptp(np.median(periods, axis=(1, 2))) < 0.2 * np.std(periods)
    assert np.median(periods) == pytest.approx(2.7738, abs=4 * np.std(periods))


@slow
def test_rival_periods_are_listed_with_weights_that_seeds_agree_on():
    problem, weights = binary(7, 3000), []
    for seed in range(4):
        stored = converged(problem, seed=seed, ess=4000)
        modes = summarise(stored, assess(stored), "binary")["modes"]
        assert len(modes) > 2 and sum(mode["weight"] for mode in modes) == pytest.approx(
            1, abs=0.05
        )
        weights.append(np.mean(np.abs(stored.draws["b.period"] * 365.25 - 2.7738) < 0.002))
    assert 0.05 < weights[0] < 0.95 and np.ptp(weights) < 0.04


def test_noise_gives_an_upper_limit():
    companions = {"b": {"mass": {"prior": "log_uniform"}, "period": {"range": ["2 d", "2000 d"]}}}
    stored = converged(star([velocities(30, 2000, 3)], orbit(0, 1, 0), companions=companions))
    assert np.quantile(stored.draws["b.semi_amplitude"], 0.9) < 4
    # What the data cannot see is spread as the prior is.
    assert np.median(stored.draws["b.period"]) * 365.25 == pytest.approx(63, rel=0.6)


def test_one_position_leaves_the_rest_to_the_prior():
    stored = converged(star([images(1, 10, 5)], orbit(0, 100, 0.3, inclination=50)))
    assert np.mean(stored.draws["b.inclination"] < 90) == pytest.approx(0.5, abs=0.04)
    assert np.subtract(*np.quantile(stored.draws["b.eccentricity"], [0.84, 0.16])) > 0.5


@pytest.mark.parametrize("attempts", [1, 2])
def test_a_replica_that_missed_a_mode_is_caught_and_searches_again(attempts):
    problem = star(
        [velocities(30, 5000, 5), images(1, 100, 4)], orbit(0.05, 9, 0.4, inclination=50)
    )
    replicas, column = (
        Replicas(problem.posterior, 2, 1),
        problem.posterior.names.index("b.inclination"),
    )
    annealed = replicas.anneal(Checkpoint())
    seen = (annealed[0].clouds[..., column] < 90).all(axis=1)
    annealed[0] = replace(
        annealed[0],
        **{key: getattr(annealed[0], key)[seen] for key in ("clouds", "log_masses", "best_points")},
    )
    settings = Sampler(ess=500, replicas=2, max_attempts=attempts, max_steps=3000)
    found = sample(
        problem, replicas, settings, annealed, replicas.tune(annealed, Checkpoint()), Checkpoint()
    )
    verdict = assess(Analysed.of(found))
    assert verdict["attempts"] == attempts
    assert verdict["converged"] == (attempts == 2)
    assert any("missed a mode" in reason for reason in verdict["reasons"]) == (attempts == 1)


@slow
def test_medians_scatter_between_seeds_as_the_claimed_sample_size_implies():
    problem = star(*SYSTEMS["short arc"])
    fits = [converged(problem, seed=seed, ess=4000) for seed in range(10)]
    verdicts = [assess(one)["parameters"] for one in fits]
    for name in ("b.period", "b.eccentricity", "b.inclination", "primary.mass"):
        median = np.median([np.median(one.draws[name]) for one in fits])
        below = np.array([np.mean(one.draws[name] < median) for one in fits])
        ess = np.array([verdict[name]["ess"] for verdict in verdicts])
        assert np.sum((below - below.mean()) ** 2 * 4 * ess) < 27.9  # chi-square, 9 degrees, 99.9 %


def test_the_best_fit_beats_every_draw_but_for_the_measured_priors():
    stored = converged(joint_star(parallax=50, primary={"mass": {}}))
    assert 0 < stored.posterior.log_likelihood(stored.best_point) - stored.log_likelihood.max() < 2
