"""posterior.nc -> convergence.json."""

import logging
from pathlib import Path

from exosoft_core.files import write_json
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.store.posterior import Stored
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    judge(job.folder)


def judge(folder: Path) -> None:
    verdict = assess(Stored.read(folder / "posterior.nc"))
    if not verdict["converged"]:
        log.warning(
            "%s has not converged. %s %s", folder, " ".join(verdict["reasons"]), verdict["advice"]
        )
    write_json(verdict, folder / "convergence.json")
