"""The exit status of the calibration: success only if every scenario passed."""

import json
import logging

from exosoft_core.errors import InputError
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    path = job.folder / "calibration.json"
    scenarios = json.loads(path.read_bytes())["scenarios"]
    for name, one in scenarios.items():
        ranks = "uniform" if one["uniform"] else "NOT uniform"
        converged = one["systems"] - len(one["unconverged"])
        log.info(
            "%s: %d of %d fits converged; the ranks are %s.", name, converged, one["systems"], ranks
        )
    if failed := [name for name, one in scenarios.items() if not one["passed"]]:
        raise InputError(f"{path}: the calibration failed for {', '.join(failed)}. See ranks.png.")
