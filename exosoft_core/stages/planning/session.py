"""The package's side of the Snakefile: every function that a rule names, for one run."""

import logging
import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from exosoft_core.errors import InputError
from exosoft_core.stages.planning import environment, serving
from exosoft_core.stages.planning.closing import Request, close_run
from exosoft_core.stages.planning.cores import Cores
from exosoft_core.stages.planning.plan import (
    RESERVED_NAMES,
    SUITES,
    Plan,
    Planner,
    Settings,
    is_on_demand,
    module_of,
    sealed,
)
from exosoft_core.stages.planning.runs import plan_file, this_run
from exosoft_core.stages.planning.staleness import put_dates_in_order, stale_stages
from exosoft_core.stages.planning.timers import merge_timers
from exosoft_core.stages.receipts import Terms, receipt_file
from exosoft_core.stages.runner import messages_on_stderr
from exosoft_core.stages.search.folders import OUTCOME

logger = logging.getLogger(__name__)

Rule = Callable[[Any], Any]
"""A function of a job's wildcards."""

_THIS_RUN = "results/.workflow/run"
CONVERGED, ALL_FITTED = ".workflow/converged", ".workflow/fitted"
_SURVEY = "index.html"
"""Stands for all the targets together, as no target has this name."""
_RESULTS = (
    *("observations.ecsv", "posterior.nc", "convergence.json", "summary.json", "summary.txt"),
    *("plots/figures.json", "tables/parameters.ecsv", "report.html"),
)


def stage_command(stage: str) -> str:
    """The `shell` of a rule that runs `exosoft_core.stages.<stage>`.

    The settings come from a file, as Snakemake prints the whole command of a job that fails.
    """
    return (
        f'exec "$EXOSOFT_PYTHON" -I -S "$EXOSOFT_CLIENT" stage {stage} --log={{log:q}} '
        '--threads={threads} --planned < "$EXOSOFT_RUN.plans/{params.plan}"'
    )


class Session:
    """`cores` gives Snakemake's --cores, and `prefix` what a module puts before our paths.

    `ancient` is Snakemake's flag for an input whose date is of no account, and `forces` says
    whether it is to run jobs that are done.
    """

    target_pattern = (
        f"(?:(?:{'|'.join(SUITES)})/|(?!(?:{'|'.join(map(re.escape, RESERVED_NAMES))})/))"
        r"[^/.][^/]*"
    )

    def __init__(
        self,
        config: Mapping[str, Any],
        cores: Callable[[], int],
        prefix: Callable[[], str],
        ancient: Callable[[str], str],
        forces: Callable[[], bool] = bool,
    ) -> None:
        self.planner = Planner()
        self._prefix, self._ancient, self._forces = prefix, ancient, forces
        self._on_cluster = environment.on_cluster(config)
        self._plans: dict[str, Plan] = {}
        self._stale: dict[str, list[str]] = {}
        self._latest_ns = 0
        self._needed: dict[str, set[str]] = defaultdict(set)
        self._lists_targets = False
        # It need not be on the PATH. Written into the commands, moving it would rerun them all.
        os.environ["EXOSOFT_PYTHON"] = sys.executable
        os.environ["EXOSOFT_CLIENT"] = str(serving.CLIENT)
        merge_timers()
        with messages_on_stderr():
            self._run = this_run()
            self.is_main = self._run.is_main
            if self.is_main:
                environment.mention_missing_profile()
        self.cores = Cores(cores if self.is_main and not self._on_cluster else None)

    def plan(self, name: str) -> Plan:
        """Made once in a run, by its main process."""
        if name not in self._plans:
            self._plans[name] = self._of_this_run(name, lambda: self._new_plan(name))
            if self.is_main:
                self._judge(name, self._results / name, self._plans[name].stages)
        return self._plans[name]

    def prerequisites(self, wildcards: Any) -> list[str]:
        """The inputs of `ingest`. An invalid target waits for a file that is never made."""
        name = wildcards.target
        if error := self.plan(name).error:
            if re.search(r"[\ud800-\udfff]", name):  # Snakemake fails on bytes that are not text.
                raise InputError(error)
            return [f"results/.workflow/{name}.valid"]
        return self.plan(name).generated_data

    def needs(self, stage: str) -> Rule:
        """An input that is new if the stage is stale, and missing if the target has no such."""

        def note(wildcards: Any) -> list[str]:
            name, own = wildcards.target, stage.format_map(wildcards)
            plan = self.plan(name)
            if plan.error and own == "choose":  # An invalid target is refused as a single fit.
                return [f"results/.workflow/{name}.is_invalid"]
            if not plan.error and own not in plan.stages:
                return [f"results/.workflow/{name}.has_no_stage_{own}"]
            self._needed[name].add(own)
            return self._trigger(bool(plan.error) or own in self._stale.get(name, ()))

        return note

    def survey_needs(self, stage: str) -> Rule:
        """The same, of a stage that looks at all targets."""
        return lambda wildcards: self._trigger(stage in self._stale_in_survey)

    def plan_file(self, wildcards: Any) -> str:
        """The one param. It never changes, so Snakemake's records of params decide nothing."""
        return plan_file(self._results / wildcards.get("target", _SURVEY))

    def threads(self, wildcards: Any) -> int:
        return self.cores.share(self._replicas(wildcards.target))

    def search_threads(self, wildcards: Any) -> int:
        return self.cores.share_of_all(on_cluster=self._replicas(wildcards.target))

    def outcome(self, wildcards: Any) -> list[str]:
        name = wildcards.target
        return [f"results/{name}/{OUTCOME}"] * ("choose" in self.plan(name).stages)

    def results(self, wildcards: Any) -> list[str]:
        """Of the folder's valid targets: each by name, so that one that is deleted is missed.

        Those of a finished target are left out, as Snakemake is slow to find that nothing is to do.
        """
        self._lists_targets = True
        return [
            f"results/{name}/{one}" for name in self._unfinished for one in self._results_of(name)
        ]

    def reports(self, wildcards: Any) -> list[str]:
        """For rule `fitted`. Its log is made here: the index needs it even if that rule is idle."""
        (self._results / ALL_FITTED).parent.mkdir(parents=True, exist_ok=True)
        (self._results / ALL_FITTED).open("a").close()
        return [path for path in self.results(wildcards) if path.endswith("/report.html")]

    def start(self) -> None:
        waiting = [one for one in self._requests().values() if one.stale]
        self.cores.stars = len(waiting)
        if not self._on_cluster:
            stages = dict.fromkeys(stage for one in waiting for stage in one.stale)
            serving.expect([*map(module_of, stages), *["index"] * self._lists_targets])

    def close(self, failed: bool) -> None:
        survey = self._results if self._lists_targets else None
        with messages_on_stderr():
            close_run(self._requests(), self._start_ns / 1e9, failed, survey, self.planner.names)

    def _of_this_run(self, name: str, make: Callable[[], Plan]) -> Plan:
        if not self.is_main and (recalled := self._run.recall(self._results / name)):
            return Plan(**recalled)
        plan = make()
        self._run.remember(self._results / name, vars(plan))
        return plan

    def _new_plan(self, name: str) -> Plan:
        plan = self.planner.plan(name)
        if self._on_cluster and not plan.error:
            return Plan(error=why) if (why := environment.cluster_objection(name)) else plan
        return plan

    def _judge(
        self, name: str, folder: Path, stages: dict[str, Settings], earliest_ns: int = 0
    ) -> None:
        stale = self._stale[name] = stale_stages(folder, stages)
        latest = put_dates_in_order(folder, stages, stale, self._start_ns, earliest_ns)
        self._latest_ns = max(self._latest_ns, latest)

    def _trigger(self, is_stale: bool) -> list[str]:
        """The file is an input either way, as Snakemake reruns a job whose inputs are others."""
        return [_THIS_RUN if is_stale else self._ancient(_THIS_RUN)]

    def _survey_plan(self) -> Plan:
        valid = [name for name, error in self._errors.items() if not error]
        reports = [self.plan(name).stages["report"] for name in valid]
        after = [f"{name}/{receipt_file('report')}" for name in valid]
        stages = {}
        for stage, outputs in ("index", ["index.html", "index.csv"]), ("verdict", [CONVERGED]):
            terms = Terms(file=f".workflow/{stage}.json", after=after, outputs=outputs)
            stages[stage] = sealed(stage, {"targets": self._errors}, reports) | {"receipt": terms}
            after = [terms["file"]]
        return Plan(stages)

    @cached_property
    def _stale_in_survey(self) -> list[str]:
        stages = self._of_this_run(_SURVEY, self._survey_plan).stages
        if self.is_main:
            self._judge(_SURVEY, self._results, stages, self._latest_ns)
        return self._stale.get(_SURVEY, [])

    def _results_of(self, name: str) -> tuple[str, ...]:
        return _RESULTS + (OUTCOME,) * ("choose" in self.plan(name).stages)

    @cached_property
    def _unfinished(self) -> list[str]:
        def is_finished(name: str) -> bool:
            is_current = all(map(is_on_demand, self._stale[name]))
            return is_current and all(
                (self._results / name / one).exists() for one in self._results_of(name)
            )

        valid = [name for name, error in self._errors.items() if not error]
        if self.is_main and environment.only_updates() and not self._forces():
            return [name for name in valid if not is_finished(name)]
        return valid

    def _replicas(self, name: str) -> int:
        stages = self.plan(name).stages.values()
        return next((one["sampler"]["replicas"] for one in stages if "sampler" in one), 1)

    def _requests(self) -> dict[str, Request]:
        return {
            name: Request(
                self._results / name,
                {
                    stage: one["key"]
                    for stage, one in plan.stages.items()
                    if stage in self._needed[name]
                },
                [stage for stage in self._stale.get(name, ()) if stage in self._needed[name]],
                plan.error,
            )
            for name, plan in self._plans.items()
            if plan.error or name in self._needed or self._lists_targets
        }

    @cached_property
    def _results(self) -> Path:
        return Path(f"{self._prefix()}results")

    @cached_property
    def _start_ns(self) -> int:
        """By the clock that dates the results. Snakemake overlooks a new date on old content."""
        (path := Path(self._prefix() + _THIS_RUN)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(self._run.record.name, encoding="ascii")
        return path.stat().st_mtime_ns

    @cached_property
    def _errors(self) -> dict[str, str | None]:
        errors = {name: self.plan(name).error for name in self.planner.names}
        with messages_on_stderr():
            for name, error in errors.items():
                if error:
                    logger.warning("%s is left out: %s", name, error)
        return errors
