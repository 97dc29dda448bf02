"""The project's example stars, for the benchmarks."""

import logging
from pathlib import Path

from exosoft_core.assembly.building import build_problem
from exosoft_core.assembly.problem import Problem
from exosoft_core.settings.loading import TARGETS_FOLDER, read_target

PROJECT = Path(__file__).resolve().parents[1]


def example(target: str) -> Problem:
    logging.disable(logging.WARNING)
    return build_problem(read_target(PROJECT / TARGETS_FOLDER / f"{target}.yaml", PROJECT), PROJECT)
