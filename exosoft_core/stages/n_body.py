"""posterior.nc -> n_body.json."""

from exosoft_core.files import write_json
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.n_body.outcome import check_n_body
from exosoft_core.results.n_body.survivors import FILE
from exosoft_core.settings.outputs import NBody
from exosoft_core.stages.job import Job


def run(job: Job) -> None:
    stored, settings = Analysed.read(job.folder / "posterior.nc"), NBody(**job.settings["n_body"])
    write_json(check_n_body(stored, settings, job.threads), job.folder / FILE)
