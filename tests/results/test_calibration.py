"""A small seeded calibration, which must pass, and must fail once a Jacobian is dropped."""

import json
from pathlib import Path

import numpy as np
import pytest
from working_folder import WorkingFolder

from exosoft_core import workflow_path
from exosoft_core.core.priors.prior import Prior
from exosoft_core.settings.document import parse_document
from exosoft_core.settings.loading import read_target, validate
from exosoft_core.settings.target import Target
from suites.calibration.trials import judge, run_trial

WEAK = """
simulation:
  data: {spectrograph: {kind: rv, epochs: {start: 57000, end: 58500, count: 8}, noise: 20}}
instruments: {default: {jitter: 0}}
primary: {mass: {measured: [1, 0.05]}}
companions:
  b: {mass: {prior: log_uniform, range: [0.02 Mjup, 3 Mjup]}, period: {range: [2, 50]}}
sampler: {ess: 400, replicas: 2}
"""


def trials_of(ranks, unconverged=0):
    return [
        {"number": number, "ranks": {"x": rank}, "converged": number >= unconverged, "attempts": 1}
        for number, rank in enumerate(ranks)
    ]


def test_the_judge_fails_narrow_error_bars_and_too_many_unconverged_fits():
    generator = np.random.default_rng(1)
    uniform = generator.random(200)
    assert judge(trials_of(uniform, unconverged=4))["passed"]
    counted = judge(trials_of(uniform, unconverged=5))
    assert (
        counted["uniform"] and not counted["passed"] and counted["unconverged"] == [0, 1, 2, 3, 4]
    )
    assert not judge(trials_of(generator.beta(0.5, 0.5, 200)))["uniform"]


@pytest.mark.slow
@pytest.mark.parametrize("dropped", [False, True])
def test_the_ranks_are_uniform_unless_a_jacobian_is_dropped(dropped, monkeypatch):
    described = Prior.for_kernel

    def without_jacobian(prior, *arguments):
        """The coordinates has ln mass, whose Jacobian is the mass."""
        fields = described(prior, *arguments)
        return fields | {"index": fields["index"] - (prior.name == "b.minimum_mass")}

    if dropped:
        monkeypatch.setattr(Prior, "for_kernel", without_jacobian)
    scenario = validate(Target, parse_document(WEAK, "weak"), "weak")
    verdict = judge([run_trial(scenario, number) for number in range(50)])
    assert verdict["unconverged"] == []
    assert verdict["uniform"] != dropped


@pytest.mark.slow
@pytest.mark.parametrize("key", ["short_arc", "joint"])
def test_a_part_of_the_full_calibration(key):
    scenario = read_target(Path(workflow_path()).parent / "calibration" / f"{key}.yaml")
    assert judge([run_trial(scenario, number) for number in range(30)])["passed"]


@pytest.mark.slow
def test_the_workflow_target(tmp_path):
    folder = WorkingFolder(tmp_path)
    assert "2 of 2 fits converged" in folder.run("calibration", "--config", "calibration_systems=2")
    scenarios = json.loads((folder / "results/calibration/calibration.json").read_text())[
        "scenarios"
    ]
    count = len(list((Path(workflow_path()).parent / "calibration").glob("*.yaml")))
    assert [one["systems"] for one in scenarios.values()] == [2] * count
    assert (folder / "results/calibration/ranks.png").stat().st_size > 10_000
