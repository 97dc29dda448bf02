"""The exit status of the verification: success only if every check in checks.json passed."""

import json
import logging

from exosoft_core.errors import InputError
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    path = job.folder / "checks.json"
    checks = json.loads(path.read_bytes())["checks"]
    failures = [
        "{what} is {value:.4g}, outside {low:.4g} to {high:.4g}".format(**check)
        for check in checks
        if not check["passed"]
    ]
    if failures:
        raise InputError("\n  ".join([f"{path}: the verification failed.", *failures]))
    log.info("All %d checks passed. The figures and the table are in %s.", len(checks), job.folder)
