"""The problem and the fit before -> fits/<count>/, if the search goes that far."""

import json
import logging
import shutil
from pathlib import Path
from typing import Any

from exosoft_core.counting.rule import goes_on
from exosoft_core.stages.job import Job
from exosoft_core.stages.search.folders import (
    RESULTS,
    fit_folder,
    fits_up_to,
    forget_fits,
    write_mark,
)

log = logging.getLogger(__name__)


def prepare() -> None:
    from exosoft_core.counting import step  # noqa: F401
    from exosoft_core.stages import convergence, fit_setup  # noqa: F401


def run(job: Job) -> None:
    count = job.settings["count"]
    earlier, wanted = fits_up_to(job.folder, count - 1)
    # The later fits began from the one that is about to be replaced.
    forget_fits(job.folder, count + 1)
    folder = fit_folder(job.folder, count)
    if not wanted:
        log.debug("The search ended with %d added, so there is nothing to fit.", len(earlier) - 1)
        if folder.exists():
            shutil.rmtree(folder)
        return write_mark(job.folder, count, len(earlier) - 1, goes_on=False)

    for name in RESULTS:
        (folder / name).unlink(missing_ok=True)
    log.info("%s: fitting with %d added companion%s.", job.folder.name, count, "s" * (count != 1))
    _fit(job, folder, earlier)
    write_mark(job.folder, count, count, goes_on(_verdicts([*earlier, folder])))


def _verdicts(fits: list[Path]) -> list[dict[str, Any]]:
    return [json.loads((fit / "convergence.json").read_bytes()) for fit in fits]


def _fit(job: Job, folder: Path, earlier: list[Path]) -> None:
    # Imported here, so that a count with nothing to fit costs no more than Python's start.
    from exosoft_core.counting.step import Step, take_step
    from exosoft_core.results.analysis.analysed import Analysed
    from exosoft_core.results.store.posterior import write_stored
    from exosoft_core.stages.convergence import write_verdict
    from exosoft_core.stages.fit_setup import set_up

    last = None
    if earlier:
        last = Step(Analysed.read(earlier[-1] / "posterior.nc"), _verdicts(earlier)[-1])
    problem, settings, records = set_up(job, folder, last.fit.points.tobytes() if last else b"")
    step = take_step(problem, settings, last, job.threads, records)
    write_stored(step.fit, folder / "posterior.nc")
    write_verdict(step.verdict, folder)
