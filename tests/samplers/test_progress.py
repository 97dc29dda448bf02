import logging
import re
from pathlib import Path

import pytest
from working_folder import WorkingFolder

from exosoft_core.assembly.building import build_problem
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.settings.loading import read_target
from exosoft_core.settings.schema import Sampler


@pytest.mark.slow
def test_a_fit_says_what_it_is_doing_and_what_it_waits_for(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(WorkingFolder(tmp_path).add_star("star").path)
    problem = build_problem(read_target(Path("config/targets/star.yaml")), Path())
    with caplog.at_level(logging.DEBUG, "exosoft_core.progress"):
        fit_problem(problem, Sampler(ess=20_000, replicas=2))
    assert "annealing, attempt 1; of 2 replicas, waiting for 2" in caplog.messages
    assert "tuning, attempt 1; of 2 replicas, waiting for 1, 2" in caplog.messages
    assert re.search(r"sample size of 20000, of which (b|rv)\.\w+ had \d+", caplog.text)
