"""The exit status of a suite. A stage of its own, so that its results are kept."""

import json
import logging

from exosoft_core.errors import InputError
from exosoft_core.stages.job import Job

log = logging.getLogger(f"exosoft_core.{__name__}")  # whose messages the runner shows


def run(job: Job) -> None:
    judges = {"verification": _verification, "calibration": _calibration, "counting": _counting}
    judges[job.settings["of"]](job)


def _verification(job: Job) -> None:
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


def _calibration(job: Job) -> None:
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


def _counting(job: Job) -> None:
    path = job.folder / "counting.json"
    tally = json.loads(path.read_bytes())
    log.info(
        "In %d stars, %d of %d planets were found. Of the %d stars with none, %d were given one.",
        *(tally[key] for key in ("stars", "planets_found", "planets", "without_planets")),
        len(tally["given_a_false_planet"]),
    )
    if failed := [name for name, passed in tally["checks"].items() if not passed]:
        raise InputError(f"{path}: these checks failed: {', '.join(failed)}.")
