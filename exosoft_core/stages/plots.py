"""posterior.nc -> plots/."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from exosoft_core.errors import InputError
from exosoft_core.figures.catalogue import figures_of
from exosoft_core.figures.drawing import style
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Plot
from exosoft_core.figures.listing import Listed, read_listing, write_listing
from exosoft_core.figures.printing.press import files_of, printed
from exosoft_core.figures.printing.rulers import RuledFigure
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import read_document
from exosoft_core.settings.outputs import Plots, Predict
from exosoft_core.stages.job import Job
from exosoft_core.stages.own_files import replace_own_files

_PREVIEWS = "previews"
_inherited: dict[str, Plot] = {}
"""Forked workers find the plots here, which cannot be pickled."""


def prepare() -> None:
    """The first figure of a process also pays for finding fonts and building a parser."""
    with style.styled():
        figure = RuledFigure((1, 1))
        figure.add_axes((0, 0, 1, 1)).text(0, 0, r"$m\,\mathrm{s^{-1}}$")
    files_of(figure, ("png", "pdf"))


def _write(name: str, folder: Path) -> Listed:
    plot = _inherited[name]
    files: dict[str, str] = {suffix: f"{name}.{suffix}" for suffix in plot.fit.plots.formats}
    image = files.setdefault("png", f"{_PREVIEWS}/{name}.png")
    for suffix, content in printed(plot, files).items():
        (folder / files[suffix]).parent.mkdir(parents=True, exist_ok=True)
        (folder / files[suffix]).write_bytes(content)
    return Listed(name, plot.caption, image, plot.grid.columns)


def run(job: Job) -> list[str]:
    fit = PlottedFit(
        Analysed.read(job.folder / "posterior.nc"),
        job.settings["name"],
        Plots.model_validate(job.settings.get("plots") or {}),
        Predict.model_validate(job.settings.get("predict") or {}),
        read_document(job.folder / "convergence.json")["converged"],
        read_document(job.folder / "summary.json"),
    )
    draw = partial(_draw, figures_of(fit), job.threads)
    return replace_own_files(job.folder, "plots", "plots", draw, partial(_listed, job.folder))


def _listed(results: Path) -> list[str]:
    """The files that earlier figures may have had."""
    try:
        listed = read_listing(results / "plots")
    except (OSError, ValueError, KeyError, TypeError, InputError):
        return []
    endings = ("png", "pdf", "svg")
    return [path for one in listed for path in (one.image, *(f"{one.name}.{to}" for to in endings))]


def _draw(plots: dict[str, Plot], threads: int, folder: Path) -> None:
    _inherited.update(plots)
    try:
        # matplotlib holds the GIL, so only processes help; and only on Linux is forking safe.
        if threads > 1 and len(plots) > 1 and sys.platform == "linux":
            slowest_first = sorted(plots, key=lambda name: -len(plots[name].panels))
            context = multiprocessing.get_context("fork")
            with ProcessPoolExecutor(min(threads, len(plots)), context) as pool:
                started = {name: pool.submit(_write, name, folder) for name in slowest_first}
                written = [started[name].result() for name in plots]
        else:
            written = [_write(name, folder) for name in plots]
    finally:
        _inherited.clear()
    write_listing(written, folder)
