"""Checks of scans, from whichever file they come."""

import numpy as np

from exosoft_core.core.model.observations import Rows
from exosoft_core.measurements.scans.entry import ScanKeys
from exosoft_core.measurements.scans.reader.parallax import parallax_axes, parallax_factors
from exosoft_core.reading.plausibility import Doubts, Survey
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.numbers import NumberReader
from exosoft_core.tables.times import calendar_day

SPANS_MJD = {"gaia": (56650.0, 60770.0), "hipparcos": (47740.0, 49220.0)}  # launch to switch-off
_LARGEST_FACTOR = 1.05  # the observer's distance from the Sun, in au
_TOLERANCE = 0.05
_FEWEST_TO_JUDGE = 12
_SLOW = 500.0


def check_scans(rows: Rows, numbers: NumberReader) -> None:
    """Refuses rows that cannot be their mission's. Infinite cells have been refused before."""
    for name in ("abscissa", "scan_angle", "parallax_factor"):
        numbers.refuse(np.isnan(rows[name]), f"{name} is missing.")
    factor, time = abs(rows["parallax_factor"]), rows["time"]
    numbers.refuse(
        np.isfinite(factor) & (factor > _LARGEST_FACTOR), "parallax_factor is not between -1 and 1."
    )
    numbers.refuse(
        np.isnan(rows["origin_ra"]) != np.isnan(rows["origin_dec"]),
        "the origin needs both an RA and a Dec.",
    )
    numbers.refuse(abs(rows["origin_dec"]) > 90, "the origin's Dec is not between -90 and 90 deg.")
    first, last = SPANS_MJD[rows.kind]
    outside = np.isfinite(time) & ((time < first) | (time > last))
    span = f"the mission, {calendar_day(first)[:4]} to {calendar_day(last)[:4]}"
    if outside.all():
        numbers.findings.refuse(
            f"times such as {calendar_day(time[0])} are not within {span}. Check `time_format`."
        )
    else:
        numbers.refuse(outside, f"the time is not within {span}.")


def systemic_velocity(entry: ScanKeys, findings: Findings) -> float:
    """The entry's, or NaN."""
    velocity = entry.systemic_velocity
    if velocity and abs(velocity) < _SLOW:
        findings.warn(f"`systemic_velocity` is in m/s. If you meant km/s, write {velocity:g} km/s.")
    return np.nan if velocity is None else velocity


def factor_doubts(survey: Survey) -> Doubts:
    """The parallax factors follow from the times and the angles, and so put those to the test."""
    for indices in survey.series(survey.entries):
        rows = survey.block.select(indices)
        if len(rows) < _FEWEST_TO_JUDGE:
            continue
        implied = parallax_factors(rows["time"], rows["scan_angle"], parallax_axes(rows))
        if (misfit := np.sqrt(np.mean((rows["parallax_factor"] - implied) ** 2))) > _TOLERANCE:
            yield (
                indices[:1],
                f"this file's parallax factors differ by {misfit:.2f} from those that its times "
                "and scan angles imply. Check `time_format`, any `origin`, and the angles: their "
                "unit, and that they run from north through east.",
            )
