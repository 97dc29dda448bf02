"""Target and data files -> observations.ecsv and stages/problem.json."""

import logging
from pathlib import Path

from exosoft_core.files import atomic_path
from exosoft_core.model.assembly import build_problem
from exosoft_core.observations.ecsv import write_observations
from exosoft_core.settings.loading import read_target
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    problem = build_problem(read_target(job.target_file), Path(), job.target_file)
    for warning in problem.warnings[len(problem.observations.warnings) :]:  # the rest are logged
        log.warning(warning)
    log.info("Sampling %s.", ", ".join(problem.posterior.names) or "nothing")
    log.info("Integrating out %s.", ", ".join(problem.posterior.linear_names) or "nothing")
    with atomic_path(job.folder / "observations.ecsv") as path:
        write_observations(problem.observations, path)
    with atomic_path(job.folder / "stages/problem.json") as path:
        path.write_text(problem.to_json(), encoding="utf-8")
