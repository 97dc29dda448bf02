"""The package's side of the Snakefile: every function that a rule names, for one run."""

import gc
import logging
import os
import re
import sys
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from exosoft_core.stages.planning import engine
from exosoft_core.stages.planning.closing import close_run
from exosoft_core.stages.planning.locks import register_run
from exosoft_core.stages.planning.plan import RESERVED_NAMES, SUITES, Planner, encode
from exosoft_core.stages.runner import messages_on_stderr

logger = logging.getLogger(__name__)

# The cluster plugins put a target's name into shell commands with no safe quoting.
_CLUSTER_NAME = re.compile(r"[\w.+/-]+")


def stage_command(stage: str) -> str:
    """The `shell` of a rule that runs `exosoft_core.stages.<stage>`.

    -P keeps the working folder off the path. The settings go by stdin, which has no size limit.
    """
    return (
        f'exec "$EXOSOFT_PYTHON" {engine.STAGE_CALL} {stage} '
        "--log={log:q} --threads={threads} <<< {params.settings:q}"
    )


class Session:
    """`workflow` is Snakemake's global of that name."""

    target_pattern = (
        f"(?:(?:{'|'.join(SUITES)})/|(?!(?:{'|'.join(map(re.escape, RESERVED_NAMES))})/))"
        r"[^/.][^/]*"
    )

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._planner = Planner()
        self._stars = 1
        # It need not be on the PATH. Written into the commands, moving it would rerun them all.
        os.environ["EXOSOFT_PYTHON"] = sys.executable
        # As a module, the workflow leaves locks and scheduling to the one that uses it.
        self._in_charge = workflow.is_main_process and workflow.modifier.is_main_snakefile()
        if self._in_charge:
            # Jobs last as long as the run, so searching them for garbage as they pile up is wasted.
            gc.set_threshold(200_000)
            with messages_on_stderr():
                register_run()

    def add_suite(self, suite: str, folder: str | Path) -> None:
        """Fit `<folder>/<name>.yaml` into results/<suite>/<name>/, outside the default target."""
        self._planner.suites[suite] = Path(folder)

    def error(self, name: str) -> str | None:
        """Why a target cannot be fitted, if it cannot."""
        plan = self._planner.plan(name)
        if plan.error or self._workflow.local_exec or _CLUSTER_NAME.fullmatch(name):
            return plan.error
        return (
            f"{plan.stages['ingest']['target_file']}: on a cluster, a target's file name may hold "
            "only letters, digits and . _ + -. Rename the file; its `name` may hold any text."
        )

    def prerequisites(self, wildcards: Any) -> list[str]:
        """The inputs of `ingest`. An invalid target waits for a file that is never made."""
        name = wildcards.target
        self.resume(wildcards)
        if self.error(name):
            return [f"results/.workflow/{name}.valid"]
        return list(self._planner.plan(name).generated_data)

    def resume(self, wildcards: Any) -> list[str]:
        """As an input function: have the stages with these wildcards redo what is unfinished."""
        if self._in_charge:
            engine.allow_incomplete(self._workflow)
        if self._workflow.is_main_process:
            engine.force_unfinished(self._workflow, dict(wildcards.items()))
        return []

    def settings(self, stage: str) -> Callable[[Any], str]:
        """The param of one stage of a target."""
        return lambda wildcards: encode(
            stage, self._planner.plan(wildcards.target).stages.get(stage, {})
        )

    def refusal(self, wildcards: Any) -> str:
        return encode("refuse", {"error": self.error(wildcards.target)})

    def threads(self, wildcards: Any) -> int:
        """A core for each replica, unless other stars have a better use for the cores."""
        stages = self._planner.plan(wildcards.target).stages
        replicas = stages["sample"]["sampler"]["replicas"] if stages else 1
        return self._share(replicas)

    def share_of(self, cores: int) -> Callable[[Any], int]:
        """So many cores, on the same condition."""
        return lambda wildcards: self._share(cores)

    def reports(self, wildcards: Any) -> list[str]:
        """The reports of the folder's valid targets."""
        self.resume(wildcards)
        return [f"results/{name}/report.html" for name, error in self._errors.items() if not error]

    def survey_settings(self, stage: str) -> Callable[[Any], str]:
        """The param of a stage that looks at all targets."""
        return lambda wildcards: encode(stage, {"targets": self._errors})

    def start(self) -> None:
        engine.keep_going(self._workflow)
        if self._workflow.local_exec:
            engine.schedule_cheaply(self._workflow)
            self._stars = len({job.target for job in engine.jobs(self._workflow)} - {None})

    def close(self) -> None:
        if self._workflow.touch:
            return
        jobs = engine.jobs(self._workflow)
        whole_folder = any(job.stage == "verdict" for job in jobs)
        with messages_on_stderr():
            close_run(jobs, self._errors if whole_folder else None)
        engine.forget_unfinished(self._workflow, "index")

    def _share(self, wanted: int) -> int:
        if self._stars <= 1:
            return wanted
        return max(1, min(wanted, self._workflow.cores // self._stars))

    @cached_property
    def _errors(self) -> dict[str, str | None]:
        errors = {name: self.error(name) for name in self._planner.names}
        with messages_on_stderr():
            for name, error in errors.items():
                if error:
                    logger.warning("%s is left out: %s", name, error)
        return errors
