"""Every method returns a known distribution, and they agree with one another."""

import json
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from model.systems import fitted, image, problem_of, rv
from samplers.skies import joint_star, orbit, star, velocities
from scipy import stats

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.priors.tabulation import tabulate
from exosoft_core.core.samplers.annealing.annealing import anneal
from exosoft_core.core.samplers.chains.independence import Independence
from exosoft_core.core.samplers.chains.metropolis import Metropolis
from exosoft_core.core.samplers.evidence import Evidence, combine
from exosoft_core.core.samplers.tuning.tuned import ACCEPTANCE_BAND, tune
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.settings.schema import Sampler

METHODS = ["auto", "metropolis", "emcee", "monte_carlo"]
PRIORS = """
parallax: {prior: uniform_volume, range: [10, 40]}
primary: {mass: {prior: uniform, measured: [0.3, 0.2], range: [0.01, 3]}}
instruments: {spec: {jitter: {prior: uniform, range: [0, 15]}, offset: {measured: [5, 2]}}}
companions:
  B:
    mass: {prior: triangle, range: [0.1, 0.5]}
    period: {prior: power_law, range: [1, 100]}
    eccentricity: {prior: {beta: {a: 1.12, b: 3.09}}, range: [0, 0.9999]}
    ascending_node: {range: [20, 40]}
    omega: {range: [-30, 90]}
"""
CUMULATIVES = {
    "parallax": stats.truncpareto(3, 4, scale=10).cdf,
    "primary.mass": stats.truncnorm(-1.45, 13.5, 0.3, 0.2).cdf,
    "spec.jitter": stats.uniform(0, 15).cdf,
    "spec.offset": stats.norm(5, 2).cdf,
    "B.mass": stats.triang(1, 0.1, 0.4).cdf,
    "B.period": lambda x: (x**0.3 - 1) / (100**0.3 - 1),
    "B.eccentricity": stats.beta(1.12, 3.09).cdf,
    "B.inclination": lambda x: (1 - np.cos(np.radians(x))) / 2,
    "B.ascending_node": stats.uniform(20, 20).cdf,
    "B.omega": stats.uniform(-30, 120).cdf,
}


def within_chance(distance, ess):
    """Kolmogorov's distance exceeds this once in ten thousand."""
    return distance < 2.2 / np.sqrt(ess)


@pytest.mark.parametrize("method", METHODS)
def test_with_the_likelihood_off_the_priors_come_back(method):
    declared = problem_of(PRIORS, rv(), image())
    own = {"B.mass": tabulate(lambda x: x - 0.1, 0.1, 0.5, "a user's shape")}
    problem = Problem(declared.settings, declared.observations, own)
    settings = Sampler(method=method, ess=2000, prior_only=True)
    stored = Analysed.of(fit_problem(problem, settings))
    verdict = assess(stored)
    assert verdict["reasons"] == []
    for name, cumulative in CUMULATIVES.items():
        distance = stats.kstest(stored.draws[name].ravel(), cumulative).statistic
        assert within_chance(distance, verdict["parameters"][name]["ess"]), name
    for prior in problem.posterior.prior.priors[:3]:
        assert (
            prior.low
            <= stored.draws[prior.name].min()
            < stored.draws[prior.name].max()
            <= prior.high
        )
    evidence = combine([Evidence(*one) for one in verdict["log_evidences"]])
    assert abs(evidence.log) < 5 * evidence.error < 0.1  # every prior is normalised


@pytest.fixture(scope="module")
def weak():
    companions = {"b": {"mass": {"range": ["0.1 Mjup", "3 Mjup"]}, "period": {"range": [2, 10]}}}
    problem = star(
        [velocities(8, 1500, 6)],
        orbit("0.7 Mjup", 4, 0.2),
        companions=companions,
        instruments={"default": {"jitter": 0}},
    )
    return problem, fitted(problem, method="monte_carlo", ess=2000)


@pytest.mark.parametrize("method", METHODS[:3])
def test_the_chains_agree_with_exact_draws_on_a_weakly_constrained_target(weak, method):
    problem, exact = weak
    chains = fitted(problem, method=method, ess=2000)
    assert assess(exact)["converged"] and assess(chains)["converged"]
    for name, draws in exact.draws.items():
        distance = stats.ks_2samp(draws.ravel(), chains.draws[name].ravel()).statistic
        assert within_chance(distance, 1000), name


def test_chains_that_stick_are_tuned_again_and_not_run_on(monkeypatch):
    """In the first attempt one chain in 32 never moves, as in a mode that the proposal lacks."""
    advance, lengths = Independence.advance, {}

    def sticking(self, state, n_kept, thinning):
        start, moved = state["position"].copy(), advance(self, state, n_kept, thinning)
        if len(lengths) < 2 or self in lengths:
            lengths[self] = lengths.get(self, 0) + n_kept * (thinning == 2)
            moved.positions[:, :2] = state["position"][:2] = start[:2]
            moved.log_likelihood[:, :2] = moved.log_likelihood.max()
        return moved

    monkeypatch.setattr(Independence, "advance", sticking)
    monkeypatch.setattr(Independence, "most_thinning", (2, 16))
    stored = fitted(joint_star(), replicas=2)
    assert assess(stored)["converged"] and stored.record["attempts"] == 2
    assert max(lengths.values()) == 32


def test_every_replica_takes_the_steps_that_are_recorded_however_long_its_pass(weak, monkeypatch):
    build, advance, taken = Independence.__init__, Independence.advance, {}

    def lengthened(self, tuned):
        moves = tuned.proposal.moves * (1 if taken else 3)
        build(self, replace(tuned, proposal=replace(tuned.proposal, moves=moves)))
        taken[self] = 0

    def counted(self, state, n_kept, thinning):
        taken[self] += n_kept * thinning * len(self.tuned.proposal.moves)
        return advance(self, state, n_kept, thinning)

    monkeypatch.setattr(Independence, "__init__", lengthened)
    monkeypatch.setattr(Independence, "advance", counted)
    stored = fitted(weak[0], replicas=2, ess=500, max_attempts=1)
    assert len({one.steps_per_pass for one in taken}) == 2
    assert list(taken.values()) == [stored.record["steps"]] * 2


def test_the_shotgun_maps_where_chi_square_is_low(weak):
    problem, exact = weak
    heights = exact.chi2_maps["b.period\nb.minimum_mass"]
    best = dict(zip(problem.posterior.names, exact.best_point, strict=True))
    places = [
        problem.posterior.prior[name].cumulative(best[name])
        for name in ("b.period", "b.minimum_mass")
    ]
    cell = np.minimum(np.array(places) * len(heights), len(heights) - 1).astype(int)
    assert 0 <= heights.min() < 1 and heights[tuple(cell)] < 4 < np.median(heights)


def test_the_shotgun_gives_up_early_and_names_a_better_method():
    verdict = assess(fitted(joint_star(), method="monte_carlo"))
    assert not verdict["converged"] and "method: auto" in verdict["advice"]
    assert verdict["steps"] < 1e6 < verdict["needed_steps"]
    json.dumps(verdict, allow_nan=False)


def test_sigma_tuning_stops_by_itself_at_a_rate_that_holds():
    posterior, generator = joint_star().posterior, np.random.default_rng(1)
    annealed = anneal(posterior, generator)
    tuned = tune(posterior, annealed, generator)
    assert annealed.agreed and tuned.widths.stable
    method = Metropolis(tuned)
    assert (
        ACCEPTANCE_BAND[0]
        < method.advance(method.start(generator), 10, 20).acceptance
        < ACCEPTANCE_BAND[1]
    )


def test_ten_times_the_steps_need_no_more_memory():
    posterior, generator = joint_star().posterior, np.random.default_rng(1)
    method, peaks = Metropolis(tune(posterior, anneal(posterior, generator), generator)), []
    for thinning in (5, 50):
        state = method.start(generator)
        tracemalloc.start()
        method.advance(state, 32, thinning)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.05 * peaks[0]


def test_a_fit_with_only_linear_terms_is_exact():
    problem = problem_of("instruments: {spec: {jitter: 0}}", rv(rv=[1.0, 2.0, 6.0]))
    offsets = fitted(problem).draws["spec.offset"].ravel()
    assert stats.kstest(offsets, stats.norm(3, 3**-0.5).cdf).pvalue > 1e-4
