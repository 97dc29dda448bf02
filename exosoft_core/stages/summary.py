"""posterior.nc and convergence.json -> summary.json and summary.txt."""

import json

from exosoft_core.results.digest import digest
from exosoft_core.results.documents import read_document, write_documents
from exosoft_core.results.store import read_stored
from exosoft_core.results.summary import summarise
from exosoft_core.stages.job import Job


def run(job: Job) -> None:
    stored = read_stored(job.folder / "posterior.nc")
    verdict = read_document(job.folder / "convergence.json")
    summary = summarise(stored, verdict, job.settings["name"])
    texts = {
        "summary.json": json.dumps(summary, indent=2, allow_nan=False) + "\n",
        "summary.txt": digest(summary),
    }
    write_documents(texts, job.folder)
