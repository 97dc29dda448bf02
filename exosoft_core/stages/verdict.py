"""The exit status of the default target. A stage of its own, so results are kept."""

import json
from pathlib import Path

from exosoft_core.errors import InputError
from exosoft_core.stages.job import Job


def complaints(results: Path, targets: dict[str, str | None]) -> list[str]:
    """One message for each target that has an error, or whose fit has not converged."""
    if not targets:
        return [
            f"there is no config/targets/*.yaml in {Path.cwd()}. Write one with `exosoft new`, or "
            "make a working folder with `exosoft init DIR`."
        ]
    found = []
    for name, error in targets.items():
        if error:
            found.append(f"{name}: {error}")
        elif not json.loads((results / name / "summary.json").read_bytes())["converged"]:
            found.append(
                f"{name}: the fit has not converged. {results / name / 'summary.txt'} says why, "
                "and what would help."
            )
    return found


def run(job: Job) -> None:
    if count := len(complaints(job.folder, job.settings["targets"])):
        raise InputError(f"{count} problem(s) with the targets; see {job.folder / 'index.html'}.")
