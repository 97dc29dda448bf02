"""posterior.nc -> convergence.json."""

import logging
from pathlib import Path

from exosoft_core.files import write_json
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.store.documents import Json
from exosoft_core.results.store.posterior import Stored
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    write_verdict(assess(Stored.read(job.folder / "posterior.nc")), job.folder)


def write_verdict(verdict: Json, folder: Path) -> None:
    if not verdict["converged"]:
        log.warning(
            "%s has not converged. %s %s", folder, " ".join(verdict["reasons"]), verdict["advice"]
        )
    write_json(verdict, folder / "convergence.json")
