"""orvara's files of RVs and of relative astrometry, which have no header."""

import numpy as np

from exosoft_core.measurements.other_tools.common import (
    fourth_role,
    julian_dates,
    julian_dates_or,
    leading,
    numbers_in,
    stated_kind,
    usual_units,
)
from exosoft_core.reading.conventions import Conventions
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.units import usual_unit
from exosoft_core.tables.cells import is_number, parse_number
from exosoft_core.tables.counts import to_mjd
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.numbers import Floats

# The error of a separation in arcsec is below this, and that of an RV in m/s above it.
_DIVIDING_ERROR = 0.2
_WIDEST_ARCSEC = 100.0


def conventions(entry: DataEntry, findings: Findings) -> Conventions:
    table, units = findings.table, usual_units("m/s", "arcsec")
    if (stated_kind(entry) or _evident_kind(entry, findings)) != "rv":
        columns = leading("time sep sep_err pa pa_err corr body", 5, table)
        return Conventions(columns, units, julian_dates_or(_years), first_companion=0)
    # In its files of a companion's RVs the fourth column numbers the companion.
    of_companions = dict(entry).get("relative_to") == "primary"
    fourth = "body" if of_companions else fourth_role(entry, findings)
    for column in table.columns[3:4]:
        column.cells = [_whole(cell) for cell in column.cells]
    columns = leading(f"time rv rv_err {fourth}", 3, table)
    return Conventions(columns, units, julian_dates, first_companion=0)


def _years(values: Floats) -> Floats:
    """orvara counts years of 365.25 days from 2000 January 1.0, half a day before J2000."""
    return to_mjd(values, "jyear") - 0.5


def _whole(cell: str) -> str:
    """`1` for the 1.000e+00 that numpy.savetxt writes."""
    whole = is_number(cell) and (number := parse_number(cell, "point")).is_integer()
    return str(int(number)) if whole else cell


def _evident_kind(entry: DataEntry, findings: Findings) -> str:
    """A file of RVs may have further columns, so its width does not always tell."""
    table, keys = findings.table, dict(entry)
    if len(table.columns) < 5 or keys.get("relative_to") or keys.get("activity"):
        return "rv"
    if isinstance(entry.unit, str) and (unit := usual_unit(entry.unit)):
        return "rv" if unit.endswith("/ s") else "astrometry"
    named = {table.vocabulary.role_named(column.name) for column in table.columns[1:2]}
    if named & {"rv", "sep"}:
        return "rv" if "rv" in named else "astrometry"
    time, value, error, fourth = map(numbers_in, table.columns[:4])
    if not (len(time) and len(value) and len(error)) or np.median(time) < 3000:
        return "astrometry"  # RVs are never dated in years
    numbered = not (fourth % 1).any() and fourth.max(initial=0) < 30
    unlike = numbered or np.mean(value < 0) > 0.1 or np.median(value) > _WIDEST_ARCSEC
    if unlike != (np.median(error) > _DIVIDING_ERROR):
        findings.refuse("the columns could be RVs or astrometry. Set `kind` to rv or astrometry.")
        findings.raise_problems()
    return "rv" if unlike else "astrometry"
