"""The posterior, its summary and its figures -> report.html and tables/."""

from exosoft_core.report.publication import Publication
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import read_document, write_documents
from exosoft_core.settings.outputs import Checks, Plots, Predict
from exosoft_core.stages.job import Job


def run(job: Job) -> None:
    publication = Publication(
        Analysed.read(job.folder / "posterior.nc"),
        read_document(job.folder / "summary.json"),
        read_document(job.folder / "convergence.json"),
        Plots.model_validate(job.settings.get("plots") or {}),
        Predict.model_validate(job.settings.get("predict") or {}),
        Checks.model_validate(job.settings.get("checks") or {}),
    )
    write_documents(publication.files(), job.folder / "tables")
    write_documents({"report.html": publication.page(job.folder / "plots")}, job.folder)
