"""A working folder's priors.py."""

import numpy as np
import pytest
from model.systems import CHECK, simulated
from scipy import stats

from exosoft_core.assembly.problem import Problem
from exosoft_core.errors import InputError


@pytest.fixture
def build(tmp_path):
    def build(code, **companion):
        (tmp_path / "priors.py").write_text(f"import numpy as np\n{code}\n")
        known = {
            "mass": 0.5,
            "period": 25,
            "eccentricity": 0.1,
            "omega": 0,
            "periastron_time": 58849,
        }
        target = {
            "simulation": {"data": {"spec": {"kind": "rv", "epochs": [58000, 59000], "noise": 5}}},
            "instruments": {"spec": {"jitter": 0}},
            "primary": {"mass": 1},
            "companions": {"B": known | companion},
        }
        return simulated(target, CHECK, tmp_path)

    return build


def assert_prior_is(problem, distribution, tolerance=1e-5):
    shares = np.linspace(0.01, 0.99, 24)
    x = problem.posterior.prior_transform(shares[:, None])
    assert distribution.cdf(x[:, 0]) == pytest.approx(shares, abs=max(tolerance, 1e-4))
    assert problem.posterior.log_prior(x) == pytest.approx(
        distribution.logpdf(x[:, 0]), abs=tolerance
    )


def test_a_new_shape_with_a_constant(build, every_instruction_set):
    code = "def falling(x, power=1.0): return 7 * (10 - x) ** power"
    problem = build(code, period={"prior": {"falling": {"power": 3}}, "range": [2, 10]})
    assert_prior_is(problem, stats.beta(1, 4, loc=2, scale=8))


def test_a_shape_may_replace_a_default_one(build):
    problem = build("def log_uniform(x): return x - 1", period={"range": [1, 5]})
    assert_prior_is(problem, stats.beta(2, 1, loc=1, scale=4))


def test_a_shape_multiplies_a_measurement(build):
    code = "def wide(x): return np.exp(-0.5 * ((x - 20) / 2) ** 2)"
    problem = build(code, period={"prior": "wide", "measured": [24, 2], "range": [1, 50]})
    assert_prior_is(problem, stats.norm(22, np.sqrt(2)))


def test_a_shape_may_be_zero_on_most_of_a_default_range(build):
    problem = build("def box(x): return (x > 3) & (x < 3.5)", period={"prior": "box"})
    assert_prior_is(problem, stats.uniform(3, 0.5), 1e-3)
    assert np.isneginf(problem.posterior.log_prior([[2.99], [3.51]])).all()


def test_a_shape_may_have_a_gap_and_a_step(build, every_instruction_set):
    code = "def steps(x): return np.select([x < 0.2, x < 0.4], [3.0, 0.0], 1.0)"
    problem = build(code, eccentricity={"prior": "steps", "range": [0, 0.8]})
    found = np.exp(problem.posterior.log_prior([[0.1], [0.3], [0.6]]))
    assert found == pytest.approx([3, 0, 1], rel=0.01)
    draws = problem.posterior.draw_prior(5000, np.random.default_rng(1))
    assert np.isfinite(problem.posterior.log_prior(draws)).all()


def test_a_stored_problem_needs_no_priors_py(build, tmp_path):
    problem = build("def rising(x): return x", eccentricity={"prior": "rising", "range": [0, 0.5]})
    (tmp_path / "priors.py").unlink()
    assert_prior_is(Problem.restored(*problem.stored(), "text"), stats.beta(2, 1, scale=0.5))


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def own(x) return x", r"priors.py, line 2: SyntaxError"),
        ("import nothing_of_this_name", r"priors.py, line 2: ModuleNotFoundError"),
        ("raise SystemExit(0)", r"priors.py, line 2: SystemExit"),
        ("def own(x):\n    return 1 if x < 0.5 else 2", r"line 3: ValueError.*NumPy array"),
        ("def own(x): return x[:3]", r"priors.py.*`own` must take"),
        ("def own(x): pass", r"B.eccentricity: prior `own`: the density at"),
        ("def own(x, scale): return x", r"priors.py.*scale"),
        ("def own(x): return np.log(x)", r"B.eccentricity.*not its logarithm"),
        ("def own(x): return 0 * x", r"B.eccentricity.*zero at every value"),
        ("def own(x): return 1 / x", r"B.eccentricity.*cannot be normalised"),
        ("def own(x): return 1 + np.sin(1e5 * x)", r"B.eccentricity.*too fine"),
        ("def _own(x): return x", r"`own` is not a known shape"),
    ],
)
def test_a_fault_is_named(build, code, message):
    with pytest.raises(InputError, match=message):
        build(code, eccentricity={"prior": "own"})
