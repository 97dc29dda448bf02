"""A default bound gives way to data that pull past it, and to nothing else."""

import numpy as np
import pytest
from samplers.skies import orbit, star, velocities

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.fitting.widening import widened
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.posterior import write_stored
from exosoft_core.settings.schema import Sampler

BLACK_HOLE = [velocities(20, 3000, 1500)], orbit(30, 4, 0.3)


def tuned_for(problem, count=1):
    replicas = Replicas(problem.posterior, count, 1)
    annealed = replicas.anneal(Checkpoint())
    return replicas, annealed, replicas.tune(annealed, Checkpoint())


def test_a_black_hole_is_not_held_to_ten_solar_masses(tmp_path):
    problem = star(*BLACK_HOLE)
    fit = fit_problem(problem, Sampler(ess=500, replicas=2))
    write_stored(Analysed.of(fit), tmp_path / "posterior.nc")
    stored = Analysed.read(tmp_path / "posterior.nc")
    masses = stored.draws["b.minimum_mass"]
    assert np.median(masses) == pytest.approx(30, abs=4 * masses.std()) and masses.std() < 3
    assert any("b.minimum_mass: the data pull past" in one for one in stored.problem.warnings)
    assert Problem.restored(*stored.problem.stored(), "").widened == stored.problem.widened


@pytest.mark.parametrize(
    ("system", "settings"),
    [
        (
            BLACK_HOLE,
            {
                "companions": {"b": {"mass": {"range": [1, 10]}}},
                "instruments": {"default": {"jitter": 0}},
            },
        ),
        (([velocities(11, 2000, 3)], orbit(0.1, 60, 0.2, time=52000)), {}),
    ],
    ids=["the target's own range", "RVs that only curve"],
)
def test_other_bounds_stay(system, settings):
    problem = star(*system, **settings)
    assert widened(problem, tuned_for(problem)[2], np.random.default_rng(1)) is None
