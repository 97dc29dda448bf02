"""What the formats of other tools have in common."""

from collections.abc import Callable

import numpy as np

from exosoft_core.settings.data import SKIP, DataEntry
from exosoft_core.tables.cells import is_missing, readings
from exosoft_core.tables.counts import to_mjd
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.numbers import Floats
from exosoft_core.tables.raw import Column, RawTable
from exosoft_core.tables.times import Convention


def julian_dates(values: Floats) -> Floats:
    return to_mjd(values, 0.0)


def julian_dates_or(other: Callable[[Floats], Floats]) -> Convention:
    return lambda values: np.where(values > 2400000, julian_dates(values), other(values))


def usual_units(velocity: str, angle: str) -> dict[str, str]:
    return {"rv": velocity, "ra": angle, "dec": angle, "sep": angle}


def leading(roles: str, required: int, table: RawTable) -> tuple[str, ...]:
    return tuple(roles.split()[: max(required, len(table.columns))])


def stated_kind(entry: DataEntry) -> str | None:
    """The kind of a file with no header, if the entry's `kind` or `columns` gives it."""
    if entry.kind is None and isinstance(entry.columns, tuple):
        return "rv" if "rv" in entry.columns else "astrometry"
    return entry.kind


def numbers_in(column: Column) -> Floats:
    """A first look at a column: the cells that are numbers."""
    either = (point if point is not None else comma for point, comma in map(readings, column.cells))
    return np.array([value for value in either if value is not None])


def fourth_role(entry: DataEntry, findings: Findings) -> str:
    """`instrument` if the column after the errors can name instruments. Else it is passed over."""
    if entry.columns is not None or entry.instrument or len(findings.table.columns) < 4:
        return "instrument"
    column = findings.table.columns[3]
    labels = [cell for cell in column.cells if not is_missing(cell)]
    each_its_own = len(set(labels)) == len(labels) > 6 and not len(numbers_in(column))
    if not (numbers_in(column) % 1).any() and not each_its_own:
        return "instrument"
    findings.warn(
        f"the fourth column holds such as '{labels[0]}', which number no instruments, so all rows "
        "are read as one instrument. `instrument` names it; `columns` says otherwise."
    )
    return SKIP
