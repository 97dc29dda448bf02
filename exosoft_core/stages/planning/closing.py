"""The last lines of a run: the tables of the new fits, and whatever went wrong."""

import logging
from pathlib import Path

from exosoft_core.stages.planning.engine import PlannedJob
from exosoft_core.stages.runner import folder_of, logged_error, run_stage
from exosoft_core.stages.verdict import complaints

logger = logging.getLogger(__name__)

MAX_TABLES = 10


def close_run(jobs: list[PlannedJob], targets: dict[str, str | None] | None) -> None:
    """`targets` maps each to its error, if this run was to give a verdict on the whole folder."""
    failures = _failures(jobs)
    _show_tables(jobs, failures)
    problems = list(failures.values())
    if targets is not None:
        outcome = {name: error or failures.get(name) for name, error in targets.items()}
        for job in jobs:
            # Snakemake never starts a job whose inputs failed, but the index must say why they did.
            if job.stage == "index" and not (job.finished or job.failed):
                run_stage("index", job.log, {"targets": outcome})
        verdict = next(job for job in jobs if job.stage == "verdict")
        problems = complaints(folder_of(verdict.log), outcome)
        logger.info("All targets are listed in %s.", folder_of(verdict.log) / "index.html")
    for problem in problems:
        logger.error("%s", problem)


def _failures(jobs: list[PlannedJob]) -> dict[str, str]:
    """For each target that did not finish, the best reason that there is."""
    failures: dict[str, str] = {}
    unfinished = [job for job in jobs if job.target and not job.finished]
    for job in unfinished:
        # All the jobs of a cluster group fail together, and only one has the cause in its log.
        if job.failed and (error := logged_error(job.log)):
            failures[str(job.target)] = error
    for job in unfinished:
        failures.setdefault(
            str(job.target),
            "the fit was stopped, by a signal or a limit on time, memory or disk "
            f"space; see {job.log.parent}. Run the same command again to carry on.",
        )
    return failures


def _show_tables(jobs: list[PlannedJob], failures: dict[str, str]) -> None:
    described = {job.target: job for job in jobs if job.stage in ("summary", "report")}
    folders: list[Path] = sorted(
        folder_of(job.log) for name, job in described.items() if name and name not in failures
    )
    if len(folders) > MAX_TABLES:
        logger.info("%d fits are done. Each has its table in summary.txt.", len(folders))
        return
    for folder in folders:
        table = (folder / "summary.txt").read_text(encoding="utf-8").rstrip()
        logger.info("\n%s\nThe results are in %s.\n", table, folder)
