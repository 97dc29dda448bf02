"""A run that is stopped, resumed or extended equals one that was not."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from samplers.skies import orbit, star, velocities

from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.fitting.driver import sample
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.settings.schema import Sampler


class Killed(Exception):
    pass


class Dying(Checkpoint):
    """Saves at every chance, and is killed just after."""

    def save_if_due(self):
        self.save()
        raise Killed


def killed_at_every_chance(run, folder, **settings):
    """The fit, and how often it was killed on the way."""
    kills = 0
    while True:
        try:
            return run(Dying(folder / "sample.npz", "key"), **settings), kills
        except Killed:
            kills += 1


@pytest.fixture(scope="module")
def run():
    companions = {"b": {"mass": {"range": ["1 Mjup", "4 Mjup"]}, "period": {"range": [3, 5]}}}
    problem = star(
        [velocities(10, 1500, 8)],
        orbit("2 Mjup", 4, 0.2),
        companions=companions,
        instruments={"default": {"jitter": 0}},
    )
    replicas = Replicas(problem.posterior, 2, 1)
    annealed = replicas.anneal(Checkpoint())
    tuned = replicas.tune(annealed, Checkpoint())

    def run(checkpoint, **settings):
        return sample(
            problem,
            replicas,
            Sampler(**({"ess": 500, "replicas": 2} | settings)),
            annealed,
            tuned,
            checkpoint,
        )

    return run


def test_moves_that_were_added_on_the_way_are_resumed_too(tmp_path):
    problem = star(
        [velocities(40, 400, 2)],
        orbit("1 Mjup", "33 d", 0.1),
        noise={"slow": {"kernel": "matern32"}},
    )
    replicas = Replicas(problem.posterior, 2, 1)
    annealed = replicas.anneal(Checkpoint())
    tuned = replicas.tune(annealed, Checkpoint())
    # So wide a proposal is seldom taken, and the chains prove slow.
    for one in tuned:
        mixtures = one.proposal.mixtures
        mixtures[0] = replace(mixtures[0], scatters=8 * mixtures[0].scatters)
    settings = Sampler(ess=500, replicas=2, max_attempts=1)
    run = partial(sample, problem, replicas, settings, annealed, tuned)
    resumed, kills = killed_at_every_chance(run, tmp_path)
    unbroken = run(Checkpoint())
    assert kills >= 2
    assert len(resumed.draws.tuned[0].proposal.moves) == len(tuned[0].proposal.moves) + 1
    assert resumed.record == unbroken.record
    np.testing.assert_array_equal(resumed.draws.points, unbroken.draws.points)


@pytest.mark.parametrize(
    "method", ["auto", "metropolis", "monte_carlo", pytest.param("emcee", marks=pytest.mark.slow)]
)
def test_killed_at_every_chance_a_run_ends_the_same(run, method, tmp_path):
    resumed, kills = killed_at_every_chance(run, tmp_path, method=method)
    unbroken = run(Checkpoint(), method=method)
    assert kills >= 2
    assert assess(Analysed.of(resumed))["converged"]
    assert resumed.record == unbroken.record
    np.testing.assert_array_equal(resumed.draws.points, unbroken.draws.points)


def test_a_larger_ess_extends_a_run_to_the_draws_of_a_fresh_one(run, tmp_path, caplog):
    path = tmp_path / "sample.npz"
    first = Checkpoint(path, "key")
    run(first, ess=6000)
    first.save()
    with caplog.at_level(logging.INFO):
        extended = run(Checkpoint(path, "key"), ess=20_000)
        assert "Resuming" in caplog.text and "set aside" not in caplog.text
        smaller = run(Checkpoint(path, "key"))
        assert "set aside" in caplog.text
    np.testing.assert_array_equal(extended.draws.points, run(Checkpoint(), ess=20_000).draws.points)
    np.testing.assert_array_equal(smaller.draws.points, run(Checkpoint()).draws.points)


@pytest.mark.parametrize("fault", ["other key", "cut short", "flipped bit"])
def test_a_checkpoint_that_cannot_be_trusted_is_set_aside(fault, tmp_path, caplog):
    path = tmp_path / "sample.npz"
    saved = Checkpoint(path, "old" if fault == "other key" else "key")
    saved.tree["work"] = np.arange(1000.0)
    saved.save()
    content = bytearray(path.read_bytes())
    content[4000] ^= fault == "flipped bit"
    path.write_bytes(content[:5000] if fault == "cut short" else content)
    with caplog.at_level(logging.INFO):
        assert Checkpoint(path, "key").tree == {}
    assert "set aside" in caplog.text
    assert [one.name for one in tmp_path.iterdir()] == ["sample.old"]
