"""`exosoft predict`: positions and RVs on any date, and when to observe, from a finished fit."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from exosoft_core.api.result_folder import ResultFolder, find_fit
from exosoft_core.errors import InputError
from exosoft_core.report import ecsv
from exosoft_core.report.forecast import forecast_tables
from exosoft_core.report.table import FORMS
from exosoft_core.results.forecast.information import information_gains
from exosoft_core.results.forecast.predictions import predicted_intervals
from exosoft_core.settings.loading import validate
from exosoft_core.settings.outputs import Plots, Predict

logger = logging.getLogger(__name__)

_FIGURES = ("prediction", "when_to_observe")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("target", metavar="TARGET", help="a fitted target's name, or its folder of results")
    add(
        "dates",
        nargs="*",
        metavar="DATE",
        help="as 2028-03-01, '2028.2 yr', an MJD or 'JD 2461831.5'",
    )
    add(
        "--span", nargs=2, metavar=("FIRST", "LAST"), help="find when a measurement would tell most"
    )
    add("--astrometry-precision", metavar="MAS", help="the error of a position, for --span")
    add("--rv-precision", metavar="M/S", help="the error of an RV with its jitter, for --span")
    add("--format", choices=[*FORMS, "ecsv"], default="text", help="of the table (default: text)")
    add(
        "--plots",
        type=Path,
        metavar="FOLDER",
        help="draw the sky map and the curve of --span there",
    )


def run(arguments: Namespace) -> int:
    given = {key: getattr(arguments, key) for key in Predict.model_fields}
    settings = validate(Predict, given, "exosoft predict")
    if not (settings.dates or settings.span):
        raise InputError("give a date, as 2028-03-01, or --span with a precision.")
    if arguments.format == "ecsv" and settings.dates and settings.span:
        raise InputError("ECSV holds one table: give either dates or --span.")
    fit = find_fit(arguments.target)
    summary, gains = fit.summary, information_gains(fit.stored, settings)
    intervals = predicted_intervals(fit.stored, settings.dates)
    if not summary["converged"]:
        logger.warning("The fit has not converged. %s", " ".join(summary["reasons"]))
    if arguments.format != "ecsv":
        tables = forecast_tables(summary, intervals, gains)
        sys.stdout.write("\n".join(map(FORMS[arguments.format], tables)))
    else:
        sys.stdout.write(
            ecsv.information(summary, gains) if gains else ecsv.predictions(summary, intervals)
        )
    if arguments.plots:
        _draw(fit, settings, arguments.plots)
    return 0


def _draw(fit: ResultFolder, settings: Predict, folder: Path) -> None:
    from exosoft_core.figures.catalogue import figures_of
    from exosoft_core.figures.drawing import style  # matplotlib is slow to import
    from exosoft_core.figures.drawing.fit import PlottedFit

    plotted = PlottedFit(
        fit.stored, fit.summary["name"], Plots(), settings, fit.summary["converged"], fit.summary
    )
    plots = [plot for name, plot in figures_of(plotted).items() if name in _FIGURES]
    if not plots:
        logger.warning("There is no sky map: RVs alone do not place an orbit on the sky.")
    for plot in plots:
        figure = plot.draw()
        for path in (folder / f"{plot.name}.{suffix}" for suffix in plotted.plots.formats):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                style.save(figure, path)
            except OSError as error:
                raise InputError(
                    f"{path}: cannot be written ({error.strerror}). Give --plots another folder."
                ) from None
            logger.info("Wrote %s.", path)
