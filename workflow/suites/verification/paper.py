"""The fits of the Jupiter analogue -> checks.json, Figures 1 to 4 and Table 2."""

import json
import logging
from pathlib import Path

from exosoft_core.figures.printing.press import files_of
from exosoft_core.files import atomic_path
from exosoft_core.report.table import FORMS
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import read_document, write_documents
from exosoft_core.stages.job import Job
from suites.verification.checks import Analogue, run_checks
from suites.verification.exhibits import paper_figures, table_2

log = logging.getLogger(f"exosoft_core.{__name__}")  # whose messages the runner shows

FORMAT_VERSION = 1


def _read(folder: Path) -> Analogue:
    converged = read_document(folder / "convergence.json")["converged"]
    return Analogue.of(Analysed.read(folder / "posterior.nc"), converged)


def run(job: Job) -> None:
    fits = {one: _read(job.folder / f"jupiter_{one}") for one in job.settings["percents"]}
    for number, figure in enumerate(paper_figures(fits), start=1):
        for suffix, content in files_of(figure, ("png", "pdf")).items():
            with atomic_path(job.folder / f"figure{number}.{suffix}") as path:
                path.write_bytes(content)
    checks = [check._asdict() | {"passed": check.passed} for check in run_checks(fits)]
    table = table_2(fits[5])
    texts = {"table2.md": FORMS["markdown"](table), "table2.tex": FORMS["latex"](table)}
    texts["checks.json"] = json.dumps(
        {"format_version": FORMAT_VERSION, "checks": checks}, indent=2
    )
    write_documents(texts, job.folder)
    log.info("\n%s", FORMS["text"](table))
