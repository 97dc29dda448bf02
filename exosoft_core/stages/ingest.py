"""The recorded settings and the data files -> observations.ecsv and the problem, in stages/."""

import logging
from io import StringIO
from pathlib import Path

from astropy.table import Table

from exosoft_core.assembly.building import build_problem
from exosoft_core.errors import InputError
from exosoft_core.files import atomic_path
from exosoft_core.reading.ecsv import write_observations
from exosoft_core.settings.target import Target
from exosoft_core.stages.inputs import Inputs
from exosoft_core.stages.job import Job
from exosoft_core.stages.problem_files import write_problem
from exosoft_core.tables.writing import write_ecsv

log = logging.getLogger(__name__)


def prepare() -> None:
    """astropy imports all its coordinates for the first header of an ECSV file."""
    write_ecsv(Table({"": [0]}), StringIO())


def run(job: Job) -> None:
    target = Target.model_validate(job.settings["target"])
    _refuse_changed_files(target, job)
    problem = build_problem(target, Path(), job.target_file)
    _refuse_changed_files(target, job)
    for warning in problem.warnings[len(problem.observations.warnings) :]:  # the rest are logged
        log.warning(warning)
    log.info("Sampling %s.", ", ".join(problem.posterior.names) or "nothing")
    log.info("Integrating out %s.", ", ".join(problem.posterior.linear_names) or "nothing")
    with atomic_path(job.folder / "observations.ecsv") as path:
        write_observations(problem.observations, path)
    write_problem(problem, job.folder)


def _refuse_changed_files(target: Target, job: Job) -> None:
    """A result of other files than the recorded ones would later pass for current."""
    recorded = job.settings["hashes"]
    found = Inputs().of(target, job.target_file, with_data=not job.settings["generated"])
    if changed := [name for name in recorded | found if recorded.get(name) != found.get(name)]:
        raise InputError(
            f"{' and '.join(changed)} changed after this run began. Run the same command again."
        )
