"""posterior.nc and convergence.json -> summary.json and summary.txt."""

import json

from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.n_body.survivors import FILE
from exosoft_core.results.store.documents import read_document, write_documents
from exosoft_core.settings.outputs import Checks
from exosoft_core.stages.job import Job
from exosoft_core.stages.search.folders import OUTCOME
from exosoft_core.summary.content import summarise
from exosoft_core.summary.text import summary_text


def run(job: Job) -> None:
    stored = Analysed.read(job.folder / "posterior.nc")
    verdict = read_document(job.folder / "convergence.json")
    search = read_document(job.folder / OUTCOME) if job.settings.get("search") else None
    checks, n_body = Checks(**job.settings.get("checks", {})), None
    if checks.n_body is None:
        (job.folder / FILE).unlink(missing_ok=True)  # of an earlier version of the target
    else:
        n_body = read_document(job.folder / FILE)
    summary = summarise(stored, verdict, job.settings["name"], search, checks, n_body)
    texts = {
        "summary.json": json.dumps(summary, indent=2, allow_nan=False) + "\n",
        "summary.txt": summary_text(summary),
    }
    write_documents(texts, job.folder)
