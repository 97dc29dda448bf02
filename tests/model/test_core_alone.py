"""The core fits a star with nothing installed but NumPy and SciPy."""

import subprocess
import sys

import pytest

from exosoft_core.core.priors.given import Parameter

PROGRAM = """
import sys
from importlib.metadata import packages_distributions
for name in set(packages_distributions()) - {"numpy", "scipy", "exosoft_core", *sys.modules}:
    sys.modules[name] = None  # so that importing it fails

import numpy as np
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import System
from exosoft_core.core.priors.given import Given, Parameter
from exosoft_core.core.samplers.chains.independence import Independence
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.markov import run_chains
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.core.samplers.stopping import Goal

generator = np.random.default_rng(1)
mjd = np.sort(generator.uniform(58000, 59000, 40))
rows = Observations.from_columns(
    "rv", time=mjd, rv=30 * np.sin(2 * np.pi * mjd / 73.05) + generator.normal(0, 2, 40), rv_err=2,
    instrument="one", body="primary", relative_to="observer",
)
given = Given(primary={"mass": Parameter(fixed=1)}, companions={"b": {}})
replicas = Replicas(Posterior(System(given, rows)), 2, 1)
annealed = replicas.anneal(Checkpoint())
tuned = replicas.tune(annealed, Checkpoint())
outcome = run_chains(Independence, replicas, Goal(500, None, 2), annealed, tuned, Checkpoint())
assert sys.modules["pydantic"] is sys.modules["astropy"] is outcome.record["limit"] is None
print(*(np.median(outcome.draws.values[f"b.{key}"]) for key in ("period", "semi_amplitude")))
"""


def test_it_finds_a_planet():
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM], text=True)
    period_yr, semi_amplitude = map(float, printed.split())
    assert period_yr == pytest.approx(0.2, rel=0.003)
    assert semi_amplitude == pytest.approx(30, abs=2)


def test_whole_numbers_become_floats():
    given = Parameter(fixed=1, start=2, measured=(3, 1), range=(0, 9))
    assert {type(one) for one in (given.fixed, given.start, *given.measured, *given.range)} == {
        float
    }
