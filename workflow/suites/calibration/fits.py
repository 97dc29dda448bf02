"""A calibration scenario -> the ranks of some of its systems."""

import logging

from exosoft_core.files import write_json
from exosoft_core.settings.document import parse_document
from exosoft_core.settings.loading import validate
from exosoft_core.settings.target import Target
from exosoft_core.stages.job import Job
from suites.calibration.trials import FORMAT_VERSION, run_trial

log = logging.getLogger(f"exosoft_core.{__name__}")  # whose messages the runner shows


def run(job: Job) -> None:
    key, (first, stop) = job.settings["name"], job.settings["systems"]
    scenario = validate(Target, parse_document(job.settings["scenario"], key), key)
    logging.getLogger("exosoft_core.core.samplers").setLevel(logging.WARNING)
    trials = [run_trial(scenario, number) for number in range(first, stop)]
    converged = sum(trial["converged"] for trial in trials)
    log.info("%s, systems %d to %d: %d converged.", scenario.name, first, stop - 1, converged)
    content = {"format_version": FORMAT_VERSION, "name": scenario.name, "trials": trials}
    write_json(content, job.folder / "trials" / f"{key}_{first}.json")
