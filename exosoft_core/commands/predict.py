"""`exosoft predict`: positions, RVs and transits on any date, and when to observe, from a fit."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from pathlib import Path

from exosoft_core.api.result_folder import ResultFolder, find_fit
from exosoft_core.errors import InputError
from exosoft_core.report import ecsv
from exosoft_core.report.columns import columns_of, written
from exosoft_core.report.forecast import forecast_tables
from exosoft_core.report.table import FORMS
from exosoft_core.report.timetable import losses, transit_table
from exosoft_core.results.forecast.information import Gain, information_gains
from exosoft_core.results.forecast.predictions import predicted_intervals
from exosoft_core.results.forecast.transits import Timetable, timetables, transit_rows
from exosoft_core.results.store.documents import Json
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
        help="as 2028-03-01, '2028.2 yr', an MJD, 'JD 2461831.5' or now",
    )
    add(
        "--span",
        nargs=2,
        metavar=("FIRST", "LAST"),
        help="list the transits; with a precision, find when a measurement would tell most",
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


def _dated(date: str) -> str:
    """Only a command knows `now`. In a target it would change the results from day to day."""
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M}" if date.lower() == "now" else date


def _as_ecsv(
    summary: Json, intervals: list[Json], gains: list[Gain], transits: list[Timetable]
) -> str:
    if gains:
        return ecsv.information(summary, gains)
    if intervals:
        return ecsv.predictions(summary, intervals)
    if not (rows := transit_rows(transits)):
        raise InputError(" ".join(transit_table(summary, transits).notes))
    return written(columns_of(rows), summary)


def run(arguments: Namespace) -> int:
    given = {key: getattr(arguments, key) for key in Predict.model_fields}
    given |= {key: [*map(_dated, given[key])] for key in ("dates", "span") if given[key]}
    settings = validate(Predict, given, "exosoft predict")
    if not (settings.dates or settings.span):
        raise InputError("give a date, as 2028-03-01 or now, or --span with two.")
    if arguments.format == "ecsv" and settings.dates and settings.span:
        raise InputError("ECSV holds one table: give either dates or --span.")
    fit = find_fit(arguments.target)
    summary, gains = fit.summary, information_gains(fit.stored, settings)
    intervals = predicted_intervals(fit.stored, settings.dates)
    transits = timetables(fit.stored, settings)
    if not summary["converged"]:
        logger.warning("The fit has not converged. %s", " ".join(summary["reasons"]))
    if arguments.format != "ecsv":
        tables = forecast_tables(summary, intervals, gains, transits)
        sys.stdout.write("\n".join(map(FORMS[arguments.format], tables)))
    else:
        for loss in losses(transits):
            logger.warning("%s", loss)
        sys.stdout.write(_as_ecsv(summary, intervals, gains, transits))
    if arguments.plots:
        _draw(fit, settings, arguments.plots)
    return 0


def _draw(fit: ResultFolder, settings: Predict, folder: Path) -> None:
    from exosoft_core.figures.catalogue import figures_of
    from exosoft_core.figures.drawing.fit import PlottedFit
    from exosoft_core.figures.printing.press import printed  # matplotlib is slow to import

    plotted = PlottedFit(
        fit.stored, fit.summary["name"], Plots(), settings, fit.summary["converged"], fit.summary
    )
    plots = [plot for name, plot in figures_of(plotted).items() if name in _FIGURES]
    if not plots:
        logger.warning("There is no sky map: only astrometry places an orbit on the sky.")
    for plot in plots:
        for suffix, content in printed(plot, plotted.plots.formats).items():
            path = folder / f"{plot.name}.{suffix}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            except OSError as error:
                raise InputError(
                    f"{path}: cannot be written ({error.strerror}). Give --plots another folder."
                ) from None
            logger.info("Wrote %s.", path)
