"""The posterior, its summary and its figures -> report.html and tables/."""

from functools import partial

from exosoft_core.report.publication import Publication
from exosoft_core.report.rendering import compile_templates
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import read_document, write_documents
from exosoft_core.settings.outputs import Checks, Plots, Predict
from exosoft_core.stages.job import Job
from exosoft_core.stages.own_files import replace_own_files

_STEMS_BEFORE_RECEIPTS = (
    *("parameters", "pairs", "predictions", "when_to_observe", "search", "residual_signals"),
    *("detection_limits", "noise_models", "sensitivity", "survivors", "leave_one_out"),
    *("leave_one_out_rows", "leave_one_out_instruments"),
)


def _unreceipted() -> list[str]:
    endings = ("_aastex.tex", ".tex", ".md", ".ecsv")
    return [stem + ending for stem in _STEMS_BEFORE_RECEIPTS for ending in endings]


def prepare() -> None:
    compile_templates()


def run(job: Job) -> list[str]:
    publication = Publication(
        Analysed.read(job.folder / "posterior.nc"),
        read_document(job.folder / "summary.json"),
        read_document(job.folder / "convergence.json"),
        Plots.model_validate(job.settings.get("plots") or {}),
        Predict.model_validate(job.settings.get("predict") or {}),
        Checks.model_validate(job.settings.get("checks") or {}),
    )
    write_documents({"report.html": publication.page(job.folder / "plots")}, job.folder)
    write = partial(write_documents, publication.files())
    return replace_own_files(job.folder, "report", "tables", write, _unreceipted)
