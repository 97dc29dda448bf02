"""fits/ -> search.json, and the chosen fit's posterior.nc and convergence.json."""

import logging
import shutil

from exosoft_core.counting.outcome import conclude
from exosoft_core.files import atomic_path, write_json
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import read_document
from exosoft_core.stages.job import Job
from exosoft_core.stages.search.folders import OUTCOME, RESULTS, fits_up_to

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    up_to = job.settings["up_to"]
    fits, _ = fits_up_to(job.folder, up_to)
    outcome = conclude(
        [Analysed.read(fit / "posterior.nc") for fit in fits],
        [read_document(fit / "convergence.json") for fit in fits],
        up_to,
    )
    chosen = fits[outcome["chosen"]]
    log.info("%s: of %d fits, %s is chosen.", job.folder.name, len(fits), chosen)
    write_json(outcome, job.folder / OUTCOME)
    for name in RESULTS:
        with atomic_path(job.folder / name) as path:
            shutil.copyfile(chosen / name, path)
