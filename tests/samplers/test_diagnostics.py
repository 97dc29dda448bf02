"""The diagnostics against ArviZ and against processes whose answer is known."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from exosoft_core.core.samplers.diagnostics import (
    TAILS,
    effective_size,
    ess_without_stuck,
    examine,
    gelman_rubin,
    median_likelihood_burn_in,
    on_a_line,
    split_rhat,
)
from exosoft_core.core.samplers.evidence import Evidence, combine, evidences_disagree


def autoregressive(memory, seed, length=6000):
    noise = np.random.default_rng(seed).normal(size=(4, length + 500))
    return lfilter([1], [1, -memory], noise)[:, 500:]


@pytest.mark.parametrize("memory", [0.0, 0.3, 0.8, 0.97])
@pytest.mark.parametrize("seed", range(3))
def test_each_statistic_is_arvizs(memory, seed):
    draws = np.exp(autoregressive(memory, seed))
    draws = np.round(draws, 2)[:, : [6000, 600, 12][seed]]  # with ties, as a rejected step leaves
    found = examine(draws)
    assert found.ess_bulk == pytest.approx(array_stats.ess(draws, method="bulk"), rel=1e-4)
    tail = array_stats.ess(draws, method="tail", prob=TAILS)
    assert found.ess_tail == pytest.approx(tail, rel=1e-4)
    assert effective_size(draws) == pytest.approx(array_stats.ess(draws, method="mean"))
    assert gelman_rubin(draws) == pytest.approx(array_stats.rhat(draws, method="identity"))
    assert split_rhat(draws, 4) == pytest.approx(array_stats.rhat(draws), abs=1e-5)


@pytest.mark.parametrize("memory", [0.0, 0.3, 0.8, 0.97])
@pytest.mark.parametrize("seed", range(3))
def test_the_effective_size_is_that_of_the_process(memory, seed):
    found = examine(draws := np.exp(autoregressive(memory, seed)))
    assert found.ess == pytest.approx(draws.size * (1 - memory) / (1 + memory), rel=0.35)
    assert not found.disputed


def test_it_is_arvizs_too_when_a_chain_sticks_on_a_quantile():
    draws = autoregressive(0.3, 1, 2048)
    draws[0, 100:132] = np.quantile(draws, TAILS[0] - 16 / draws.size)
    theirs = array_stats.ess(draws, method="tail", prob=TAILS)
    assert examine(draws).ess == pytest.approx(theirs, rel=1e-4)


def test_a_small_mode_that_one_replica_lacks_is_a_dispute():
    generator = np.random.default_rng(1)
    draws = generator.normal(size=(4, 4000)) + 30 * (generator.random((4, 4000)) < 0.04)
    assert not examine(draws).disputed
    draws[0] = generator.normal(size=4000)
    assert array_stats.rhat(draws) < 1.01  # which is why R-hat is not enough
    assert examine(draws).disputed


@pytest.mark.parametrize(("shift", "widening"), [(0, 1), (1, 1), (0, 3)])
def test_split_rhat_is_arvizs_in_time_order(shift, widening):
    steps = np.random.default_rng(1).normal(size=(4, 33, 16))  # [replica, step, chain]
    steps = steps * np.linspace(1, widening, 33)[:, None] + np.linspace(0, shift, 33)[:, None]
    ours = split_rhat(steps.mT.reshape(4, -1), 64)
    assert ours == pytest.approx(array_stats.rhat(steps.reshape(4, -1)), abs=1e-4)
    assert (ours > 1.01) == (shift > 0 or widening > 1)


def test_angles_that_straddle_north_are_not_two_modes():
    draws = on_a_line("b.omega", autoregressive(0.0, 1) % 360)
    assert draws.std() == pytest.approx(1, rel=0.05)
    assert array_stats.rhat(draws) < 1.001


def test_burn_in_lasts_until_every_chain_has_reached_the_median():
    log_likelihood = np.array([[-9.0, -9], [-1, -8], [-5, -7], [-5, -2]])
    assert median_likelihood_burn_in(log_likelihood, -3) == 4
    assert median_likelihood_burn_in(log_likelihood, -1.5) is None


def test_evidences_must_agree_within_their_errors():
    close = [Evidence(-10.0, 0.01), Evidence(-10.03, 0.01)]
    assert not evidences_disagree(close)
    assert evidences_disagree([*close, Evidence(-10.3, 0.01)])
    assert combine(close) == pytest.approx((-10.015, 0.015))


def test_one_stuck_chain_in_a_hundred_is_told_from_slow_mixing():
    generator = np.random.default_rng(8)
    chains = generator.standard_normal((4, 64, 32))
    slow = np.repeat(chains[..., :4], 8, axis=2).reshape(4, -1)
    chains[:3, 5] += 10
    stuck = chains.reshape(4, -1)
    assert examine(stuck).ess < 0.4 * stuck.size < 0.8 * stuck.size < ess_without_stuck(stuck, 256)
    assert ess_without_stuck(slow, 256) < 1.5 * examine(slow).ess
