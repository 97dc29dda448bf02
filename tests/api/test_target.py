"""`load_target`, and the examples that hand it to other samplers."""

import pickle
import re
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from scipy.special import logsumexp
from working_folder import PROJECT

import exosoft_core as xs

TARGET = """
name: Three unknowns
simulation:
  truth: {b.mass: 0.001, b.period: 1.02, b.eccentricity: 0.3, spec.offset: 500}
  data: {spec: {kind: rv, epochs: {start: 58000, end: 59000, count: 20}, noise: 4}}
instruments: {spec: {jitter: 0}}
primary: {mass: 1}
companions:
  b:
    mass: {range: [0.0005, 0.0015]}
    period: {range: [0.95, 1.1]}
    eccentricity: {range: [0, 0.7]}
    omega: 40
    periastron_time: 58100
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    (folder / "star.yaml").write_text(TARGET)
    return folder


@pytest.fixture(scope="module")
def target(folder):
    return xs.load_target(folder / "star.yaml", folder)


@pytest.fixture(scope="module")
def exact(target):
    """Each parameter's mean and spread, and ln evidence, by summing over a grid."""
    cells = (np.arange(70) + 0.5) / 70
    points = target.posterior.prior_transform(np.reshape(np.meshgrid(*[cells] * 3), (3, -1)).T)
    logged = target.posterior.log_likelihood(points)
    weights = np.exp(logged - logsumexp(logged))
    mean = weights @ points
    return mean, np.sqrt(weights @ (points - mean) ** 2), logsumexp(logged) - np.log(len(points))


def test_the_posterior_has_the_documented_interface(target, folder):
    posterior = target.posterior
    assert (target.name, target.warnings) == ("Three unknowns", ())
    assert posterior.names == ["b.minimum_mass", "b.period", "b.eccentricity"]
    assert posterior.linear_names == ["spec.offset"]
    points = posterior.prior_transform(np.random.default_rng(1).random((4, 3)))
    for function in (posterior.log_prob, posterior.log_prior, posterior.log_likelihood):
        assert function(points).shape == (4,)
        assert function(points[2].tolist()) == function(points)[2]
    assert posterior.prior_transform([0, 1, 0.5]) == pytest.approx([0.0005, 1.1, 0.35])
    assert posterior.draw_linear(points, np.random.default_rng(1)).shape == (4, 1)
    assert not (folder / "results").exists()


def test_a_posterior_can_be_sent_to_another_process(target):
    point, log_prob = [0.001, 1.0, 0.2], target.posterior.log_prob
    assert pickle.loads(pickle.dumps(log_prob))(point) == log_prob(point)


def test_the_best_points_lie_at_the_peak_best_first(target, exact):
    mean, spread, _ = exact
    assert (np.abs(target.best_points[0] - mean) < spread).all()
    assert (np.diff(target.posterior.log_prob(target.best_points)) <= 0).all()


def test_metropolis_accepts_the_tuned_widths_as_often_as_promised(target):
    random, log_prob = np.random.default_rng(2), target.posterior.log_prob
    points, accepted = np.tile(target.best_points[0], (500, 1)), np.zeros((100, 3))
    for step, axis in np.ndindex(accepted.shape):
        tried = points.copy()
        tried[:, axis] += target.tuned_widths[axis] * random.normal(size=500)
        taken = np.log(random.random(500)) < log_prob(tried) - log_prob(points)
        points[taken], accepted[step, axis] = tried[taken], taken.mean()
    assert accepted[30:].mean(axis=0) == pytest.approx(0.3, abs=0.05)


def test_the_seed_fixes_the_search(target, folder):
    again = xs.load_target(str(folder / "star.yaml"), str(folder))
    assert again.best_points.tolist() == target.best_points.tolist()


def test_faults_name_the_file(tmp_path):
    with pytest.raises(xs.InputError, match=r"absent\.yaml"):
        xs.load_target(tmp_path / "absent.yaml")
    (tmp_path / "bad.yaml").write_text(TARGET.replace("range: [0, 0.7]", "prior: betta"))
    with pytest.raises(xs.InputError, match=r"bad\.yaml: b\.eccentricity: prior `betta`"):
        xs.load_target(tmp_path / "bad.yaml")


@pytest.mark.parametrize("library", ["dynesty", pytest.param("pymc", marks=pytest.mark.slow)])
def test_an_example_finds_the_exact_posterior(library, folder, exact):
    if find_spec(library) is None:
        pytest.skip(f"{library} is not installed")
    command = [sys.executable, PROJECT / f"examples/with_{library}.py", "star.yaml"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    values, errors = np.array(re.findall(r"= (\S+) \+- (\S+)", done.stdout), dtype=float).T
    mean, spread, ln_evidence = exact
    assert (values[:3] - mean) / spread == pytest.approx(0, abs=0.25)
    assert errors[:3] == pytest.approx(spread, rel=0.15)
    if library == "dynesty":
        assert values[3] == pytest.approx(ln_evidence, abs=4 * errors[3])
