"""Every calibration trial -> calibration.json and the figure of the ranks."""

import json
from typing import Any

from exosoft_core.figures.printing.press import files_of
from exosoft_core.files import atomic_path, write_json
from exosoft_core.stages.job import Job
from suites.calibration.figure import ranks_figure
from suites.calibration.trials import FORMAT_VERSION, judge


def run(job: Job) -> None:
    trials: dict[str, list[dict[str, Any]]] = {}
    for key in job.settings["scenarios"]:
        for first in job.settings["firsts"]:
            batch = json.loads((job.folder / "trials" / f"{key}_{first}.json").read_bytes())
            trials.setdefault(batch["name"], []).extend(batch["trials"])
    verdicts = {name: judge(own) for name, own in trials.items()}
    figure = ranks_figure(trials, verdicts)
    for suffix, content in files_of(figure, ("png", "pdf")).items():
        with atomic_path(job.folder / f"ranks.{suffix}") as path:
            path.write_bytes(content)
    write_json(
        {"format_version": FORMAT_VERSION, "scenarios": verdicts}, job.folder / "calibration.json"
    )
