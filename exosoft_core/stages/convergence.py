"""posterior.nc -> convergence.json."""

import json
import logging

from exosoft_core.files import atomic_path
from exosoft_core.results.convergence import assess
from exosoft_core.results.store import read_stored
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    verdict = assess(read_stored(job.folder / "posterior.nc"))
    if not verdict["converged"]:
        log.warning("Not converged. %s %s", " ".join(verdict["reasons"]), verdict["advice"])
    with atomic_path(job.folder / "convergence.json") as path:
        path.write_text(json.dumps(verdict, indent=2, allow_nan=False) + "\n", encoding="utf-8")
