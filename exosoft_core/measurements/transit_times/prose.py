"""How the report speaks of transit times."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.measurements.transit_times.core.term import TransitTimes
from exosoft_core.measurements.transit_times.core.variations import entries_of, variations_of
from exosoft_core.report.phrase import Phrase, number, plain
from exosoft_core.report.sentences import Prose, Sentence, Sight, listed, rows_phrase
from exosoft_core.report.table import Row, Table
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.rounding import decimals_for, rounded, significant, to_decimals

_MINUTES_PER_DAY = 1440
_OF_LINES = (
    *("Companion", "Times", "Number", "Its time (MJD)", "Period (d)"),
    *("Rms (min)", "Amplitude (min)", "Chi-square", "Degrees of freedom"),
)
_OF_TIMES = ("Number", "Time (MJD)", "Less the line (min)", "Less the fit (min)", "Instrument")


def data(stored: Analysed) -> Phrase:
    return rows_phrase(stored, TransitTimes.kind, "transit time", "transit times")


def sentences(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    system = stored.problem.system
    counts = [f"{len(own.rows)} of {name}" for name, own in variations_of(system).items()]
    if len(system.companions) > 1:
        yield ["The transit times are ", listed(counts), "."]
    if not system.has_dynamics:
        yield ["We took the transits to be strictly periodic."]


def _with_error(value: float | None, error: float) -> Phrase:
    return number("" if value is None else rounded(value, (value - error, value + error)))


def _lines(summary: Json) -> Table:
    rows: list[Row] = [
        [
            plain(name),
            *(number(str(one[key])) for key in ("count", "number")),
            _with_error(one["mjd"], one["mjd_error"]),
            _with_error(one["period_days"], one["period_error_days"]),
            *(
                number(significant(_MINUTES_PER_DAY * one[key]))
                for key in ("rms_days", "amplitude_days")
            ),
            number(f"{one['chi2']:.1f}"),
            number(str(one["dof"])),
        ]
        for name, one in summary["transit_times"].items()
    ]
    notes = [
        "Weighted least squares through each companion's measured times. The errors follow from "
        "those of the times, and do not allow for the variations. The amplitude is that of a "
        "sinusoid which would explain the excess of the chi-square."
    ]
    return Table(plain(f"Linear ephemerides of {summary['name']}"), _OF_LINES, {"": rows}, notes)


def _times(stored: Analysed, summary: Json) -> Table:
    system, groups = stored.problem.system, dict[str, list[Row]]()
    for name, own in variations_of(system).items():
        left, rows = stored.residuals.residual[entries_of(system, name)], own.rows
        departures = _MINUTES_PER_DAY * np.column_stack([own.days, left])
        for row in np.argsort(rows["transit_time"], kind="stable"):
            error = rows["transit_time_err"][row]
            decimals = decimals_for(_MINUTES_PER_DAY * error)
            groups.setdefault(name, []).append(
                [
                    number(f"{rows['transit_number'][row]:z.0f}"),
                    _with_error(rows["transit_time"][row], error),
                    *(number(to_decimals(one, decimals)) for one in departures[row]),
                    plain(rows["instrument"][row]),
                ]
            )
    notes = ["The line is the linear ephemeris, and the fit is the representative orbit."]
    caption = plain(f"Measured transit times of {summary['name']}")
    return Table(caption, _OF_TIMES, groups, notes, summary["converged"])


def tables(stored: Analysed, summary: Json) -> dict[str, list[Table]]:
    if stored.posterior.prior_only:  # which has no fit to set the times beside
        return {"linear_ephemerides": [_lines(summary)]}
    return {"linear_ephemerides": [_lines(summary)], "transit_times": [_times(stored, summary)]}


PROSE = Prose(
    data=data,
    lead_figure=lambda stored: (Sight.TIMING, "transit_times"),
    sentences=sentences,
    tables=tables,
    parameters={"timing_jitter": "a jitter of the transit times (added in quadrature)"},
    columns={"transit_time": "Transit time"},
)
