"""One table of transit times. Its numbers and bodies stay as written, until all are read."""

import re
from dataclasses import replace

import numpy as np

from exosoft_core.core.model.observations import Observations
from exosoft_core.core.model.omitted_rows import skipped
from exosoft_core.measurements.transit_times.reader.bodies import read_labels
from exosoft_core.measurements.transit_times.reader.columns import (
    find_roles,
    is_variation,
    unit_in_name,
)
from exosoft_core.reading.bodies import read_instruments
from exosoft_core.reading.by_roles import check_errors
from exosoft_core.reading.column_roles import unassigned
from exosoft_core.reading.readers import Context, Part, Roles
from exosoft_core.reading.selection import select_rows
from exosoft_core.reading.source import Reading, Source
from exosoft_core.reading.units import stated_unit
from exosoft_core.reading.unread import unread_columns, warn_of_unread
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.units import unit_factor
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.numbers import Floats, NumberReader
from exosoft_core.tables.raw import Column
from exosoft_core.tables.times import read_times

KIND = "transit_times"
_SIDES = ("time_err_upper", "time_err_lower")
_DOUBTFUL_DAYS, _ABSURD_DAYS = 0.04, 0.2
"""Usual errors of this size are rather in minutes or seconds."""
_DESCRIBED = re.compile(r"\bin (days|hours|minutes|seconds)\b")
_NOTED = re.compile(r"(?:error|uncertaint|sigma)[^.;\n]*?\b(hours|minutes|seconds)\b")
_LARGEST_NUMBER = 1e7


def check_numbers(counted: Floats, numbers: NumberReader) -> None:
    known = np.where(np.isfinite(counted), counted, 0.0)
    numbers.refuse(known % 1 != 0, "the transit's number is not whole.")
    numbers.refuse(abs(known) > _LARGEST_NUMBER, "the transit's number is too large to be one.")


def _days(unit: str) -> float | None:
    try:
        return unit_factor({"sec": "s", "secs": "s", "seconds": "s"}.get(unit, unit), "d")
    except ValueError:
        return None


def _in_the_file(column: Column) -> str | None:
    described = _DESCRIBED.search(column.description.lower())
    own = [stated_unit(column, "time"), unit_in_name(column), described and described[1]]
    own += re.findall(r"[(\[](sec|secs|seconds)[)\]]", f"{column.name} ({column.unit})".lower())
    return next((unit for unit in own if unit and _days(unit)), None)


def _unit(role: str, roles: Roles, entry: DataEntry, findings: Findings) -> str | None:
    """Of the errors or the variations, if the entry or the file gives it."""
    sides = [roles[side] for side in _SIDES if side in roles and role == "time_err"]
    # In a pair of `err_max` and `err_min`, the second names no unit.
    stated, given = _in_the_file((sides or [roles[role]])[0]), entry.unit
    explicit = given.get(role) if isinstance(given, dict) else None
    general = given if isinstance(given, str) else None
    if (unit := explicit or general) and not _days(unit):
        findings.refuse(f"`unit`: '{unit}' does not suit the {role}; give d, min or s.")
        return "d"
    if stated and general and _days(stated) != _days(general):
        findings.refuse(
            f"the file gives '{roles[role].name}' in {stated}, but `unit` says {general}. Remove "
            f"`unit`; or, if the file is wrong, write `unit: {{{role}: {general}}}`."
        )
    return explicit or stated or general


def _error_unit(errors: Floats, roles: Roles, entry: DataEntry, findings: Findings) -> str:
    if unit := _unit("time_err", roles, entry, findings):
        return unit
    if noted := _NOTED.search("\n".join(findings.table.notes).lower()):
        findings.refuse(
            f"the file's notes speak of errors in {noted[1]}, but their column has no unit. "
            "Set `unit` to d, h, min or s."
        )
    elif len(known := errors[np.isfinite(errors)]) and (usual := np.median(known)) > _DOUBTFUL_DAYS:
        (findings.refuse if usual > _ABSURD_DAYS else findings.warn)(
            f"time_err has no unit, and as days it is typically {24 * usual:.3g} hours. Set "
            "`unit` to min or s; `unit: d` confirms days."
        )
    return "d"


def _variations_days(context: Context) -> Floats:
    """What the table adds to calculated times."""
    numbers, findings = context.numbers, context.numbers.findings
    variations = numbers.read(context.roles["variation"], "variation")
    numbers.refuse(np.isnan(variations), "the variation is missing.")
    if not (unit := _unit("variation", context.roles, context.entry, findings)):
        findings.refuse("the variation has no unit. Set `unit: {variation: min}`, or d or s.")
    context.units["variation"] = unit or "d"
    return variations * (_days(unit or "d") or 1.0)


def read_transit_times(source: Source) -> Reading:
    entry, table = source.entry, source.table
    findings = Findings(table)
    if entry.format:
        findings.refuse(f"`format: {entry.format}` has no transit times; remove it.")
    roles = find_roles(entry, findings)
    for role in entry.unit if isinstance(entry.unit, dict) else ():
        if role not in roles.keys() & {"time_err", "variation"}:
            findings.refuse(f"`unit`: no {role} with a unit is read. Give that of time_err.")
    if is_variation(roles["time"]):
        findings.refuse(
            f"{table.title(roles['time'])} holds departures from a line, and not times. Give the "
            "observed times the role `time`; or the calculated ones, and this one `variation`."
        )
    rows = select_rows(entry, findings)
    if not rows:
        findings.raise_problems()
    numeric = [roles[role] for role in ("time", "time_err", "variation") if role in roles]
    numbers = NumberReader(rows, numeric, entry.decimal, findings)
    context = Context(entry, roles, {}, numbers, {}, unassigned(entry, roles, findings))
    mjd, context.units["time"] = read_times(roles["time"], entry, None, numbers)
    if "variation" in roles:
        mjd = mjd + _variations_days(context)
    errors = numbers.read(roles["time_err"], "time_err")
    context.units["time_err"] = unit = _error_unit(errors, roles, entry, findings)
    errors = errors * (_days(unit) or 1.0)
    counted = np.full(len(rows), np.nan)
    if "number" in roles:
        check_numbers(counted := numbers.read(roles["number"], "number"), numbers)
    timed = ~np.isnan(mjd)
    numbers.refuse(~timed & (errors > 0), "the time is missing.")
    check_errors("time", Part(timed, {"time": mjd, "time_err": errors}), numbers)
    if not timed.any():
        findings.refuse("no row holds a time.")
    bodies = read_labels(roles.get("body"), source, timed, numbers)
    instruments = read_instruments(roles.get("instrument"), entry, source.key, timed, numbers)
    findings.raise_problems()
    numbers.warn(~timed, skipped("time"))
    unread = unread_columns(context)
    warn_of_unread(unread, [], context)
    observations = Observations.from_columns(
        KIND,
        time=mjd[timed],
        instrument=instruments,
        body=bodies,
        transit_number=counted[timed],
        transit_time=mjd[timed],
        transit_time_err=errors[timed],
    )
    understood = ", ".join(
        f"{role}{f' from {column.name!r}' if column.name else ''}"
        f"{f' in {context.units[role]}' if role in context.units else ''}"
        for role, column in roles.items()
        if role not in _SIDES
    )
    observations = replace(observations, warnings=tuple(findings.warnings))
    return Reading(observations, table, numbers.rows[timed], understood, unread=unread)
