"""The only module that reaches into Snakemake's `workflow` object to change what it does.

A profile could make some of these settings, but a profile is found only beside the main Snakefile.
"""

import re
from dataclasses import dataclass
from heapq import nlargest
from operator import attrgetter
from pathlib import Path
from typing import Any

STAGE_CALL = "-P -m exosoft_core stage"
_STAGE_NAME = re.compile(rf"{STAGE_CALL} (\w+)")


@dataclass(frozen=True)
class PlannedJob:
    """A stage that this run set out to do."""

    stage: str
    target: str | None
    log: Path
    finished: bool
    failed: bool


def jobs(workflow: Any) -> list[PlannedJob]:
    failed = {job for unit in workflow.scheduler.failed for job in _members(unit)}
    return [
        PlannedJob(
            stage,
            job.wildcards_dict.get("target"),
            Path(job.log[0]),
            finished=workflow.dag.finished(job),
            failed=job in failed,
        )
        for job in workflow.dag.needrun_jobs(exclude_finished=False)
        if (stage := _stage_of(job.rule))
    ]


def force_unfinished(workflow: Any, wildcards: dict[str, str]) -> None:
    """Rerun each stage that lacks an output, or a record of the settings that made it.

    Left alone, Snakemake records a failed job's new settings and does not miss an intermediate
    file, so a second run would pass off the old results as those of the new settings.
    """
    for rule in workflow.rules:
        if rule.wildcard_names == wildcards.keys() and _stage_of(rule):
            outputs = [output.apply_wildcards(wildcards) for output in rule.output]
            traces = [Path(output).exists() for output in outputs]
            traces.append(workflow.persistence.metadata(outputs[0]) is not None)
            # A stage with no trace at all has never run, which Snakemake sees for itself.
            if any(traces) and not all(traces):
                workflow.dag.forcefiles.update(outputs)


def forget_unfinished(workflow: Any, stage: str) -> None:
    """Have the next run do this stage, if this one did not get to it."""
    for job in workflow.dag.needrun_jobs():
        if _stage_of(job.rule) == stage:
            workflow.persistence.cleanup(job)


def allow_incomplete(workflow: Any) -> None:
    """--rerun-incomplete: what a killed run had begun is done again, from its checkpoints."""
    workflow.dag_settings.force_incomplete = True


def keep_going(workflow: Any) -> None:
    """--keep-going: one failing star stops no other."""
    workflow.scheduler.keepgoing = True


def schedule_cheaply(workflow: Any) -> None:
    """Keep the cost of starting a local job from growing with the number of targets."""
    scheduler = workflow.scheduler
    # The limiter, meant for clusters, adds a scheduling round a second for each finished job.
    scheduler.job_rate_limiter = None
    # The default solves an integer program over all waiting jobs, in a new process, each round.
    scheduler._job_selector = scheduler.job_selector_greedy
    # No more jobs than cores can start at once, so only the most urgent need to be weighed.
    select, enough = scheduler.job_selector, 4 * workflow.cores
    scheduler.job_selector = lambda ready: select(nlargest(enough, ready, attrgetter("priority")))


def _stage_of(rule: Any) -> str | None:
    """Read from the command, since a workflow that uses this one may rename its rules."""
    found = _STAGE_NAME.search(rule.shellcmd or "")
    return found[1] if found else None


def _members(unit: Any) -> list[Any]:
    return list(unit) if unit.is_group() else [unit]
