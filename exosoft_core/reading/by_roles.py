"""From one file's table to its observations, with every problem of the file found in one pass."""

from dataclasses import replace

import numpy as np

from exosoft_core.core.model.observations import UNITS, Observations
from exosoft_core.core.model.omitted_rows import skipped
from exosoft_core.reading.bodies import Texts, read_bodies, read_instruments
from exosoft_core.reading.column_roles import assign_roles, unassigned
from exosoft_core.reading.conventions import Conventions, conventions_of, likely_format
from exosoft_core.reading.placeholders import find_placeholders, warn_of_placeholders
from exosoft_core.reading.readers import Context, Group, Layout, Mask, Part, Reader
from exosoft_core.reading.selection import select_rows
from exosoft_core.reading.source import Reading, Source
from exosoft_core.reading.time_columns import compare_times
from exosoft_core.reading.units import find_units
from exosoft_core.reading.unread import unread_columns, warn_of_unread
from exosoft_core.settings.data import ROLES, DataEntry
from exosoft_core.settings.units import unit_factor
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import Vocabulary
from exosoft_core.tables.numbers import Floats, NumberReader
from exosoft_core.tables.times import read_times


def read_by_roles(
    source: Source, readers: dict[str, Reader], entry: DataEntry | None = None
) -> Reading:
    """The rows of these kinds, each of which has a layout. `entry` replaces the source's."""
    entry, findings = entry or source.entry, Findings(source.table)
    layouts = {kind: reader.layout for kind, reader in readers.items() if reader.layout}
    quantities = {role: one for kind in layouts.values() for role, one in kind.quantities.items()}
    spellings = {role: one.spelling for role, one in quantities.items()}
    source.table.vocabulary = Vocabulary(source.vocabulary.spellings | spellings)
    conventions = conventions_of(source.tools, entry, findings)
    stated = _with_usual_columns(entry, conventions)
    roles = assign_roles(stated, layouts, findings)
    rows = select_rows(entry, findings)
    if not rows:
        findings.raise_problems()
    numeric = [column for role, column in roles.items() if role in UNITS]
    numbers = NumberReader(rows, numeric, entry.decimal, findings)
    time, counted = read_times(roles["time"], entry, conventions.times, numbers)
    further = [role for layout in layouts.values() for role in layout.further_roles]
    units = find_units(roles, quantities, entry, conventions.units, findings, further)
    free = unassigned(stated, roles, findings)
    context = Context(entry, roles, units, numbers, conventions.defaults, free)
    tables, wheres = [], []
    for kind, layout in layouts.items():
        for part in _read_parts(layout, context):
            _label(part, kind if layout.of_companion else None, source, conventions, context)
            if layout.extend:
                layout.extend(part, context)
            columns = {name: cells[part.where] for name, cells in part.columns.items()}
            tables.append(Observations.from_columns(kind=kind, time=time[part.where], **columns))
            wheres.append(part.where)
    measured = np.any(wheres, axis=0)
    numbers.refuse(measured & np.isnan(time), "the time is missing.")
    origins = np.concatenate([numbers.rows[where] for where in wheres])
    order = np.argsort(origins, kind="stable")
    observations = Observations.join(tables).select(order)
    _raise_problems(source, observations, readers, entry, findings)
    numbers.warn(~measured, skipped(entry.kind or "measurement"))
    unread = unread_columns(context)
    compare_times(roles["time"], time, unread, numbers)
    warn_of_unread(unread, [layouts[kind] for kind in observations.blocks], context)
    read_as = {"time": counted, **units}
    understood = ", ".join(
        f"{role}{f' from {column.name!r}' if column.name else ''}"
        f"{f' in {read_as[role]}' if role in read_as else ''}"
        for role in dict.fromkeys([*ROLES, *roles])
        if (column := roles.get(role))
    )
    if also := [repr(one.name) for one in free if one.name and one not in unread]:
        understood += f"; also used: {', '.join(also)}"
    observations = replace(observations, warnings=tuple(findings.warnings))
    return Reading(observations, source.table, origins[order], understood, unread=unread)


def _with_usual_columns(entry: DataEntry, conventions: Conventions) -> DataEntry:
    columns = entry.columns if entry.columns is not None else conventions.columns
    if isinstance(entry.columns, dict) and isinstance(conventions.columns, dict):
        columns = conventions.columns | entry.columns
    return entry.model_copy(update={"columns": columns})


def _read_parts(layout: Layout, context: Context) -> list[Part]:
    """For each group that the table has: which rows have it, and its columns."""
    roles, units, numbers = context.roles, context.units, context.numbers
    parts: dict[Group, Part] = {}
    for group in layout.groups:
        if present := [role for role in group.quantities if role in roles]:
            names = [name for role in present for name in (role, f"{role}_err")]
            written = {name: numbers.read(roles[name], name) for name in names}
            _look_for_placeholders(written, present, numbers)
            columns = {
                name: values * (unit_factor(units[name], UNITS[name]) if name in units else 1.0)
                for name, values in written.items()
            }
            where = np.any([~np.isnan(columns[role]) for role in present], axis=0)
            parts[group] = Part(np.asarray(where), columns)
    if parts and layout.check:
        layout.check(parts, context)
    for group, part in parts.items():
        for role in filter(roles.__contains__, group.quantities):
            check_errors(role, part, numbers)
    return list(parts.values())


def _look_for_placeholders(
    written: dict[str, Floats], roles: list[str], numbers: NumberReader
) -> None:
    for role in roles:
        values, errors = written[role], written[f"{role}_err"]
        usual = np.median(errors[errors > 0]) if (errors > 0).any() else 0.0
        found = find_placeholders(values, usual if np.isfinite(usual) else 0.0)
        warn_of_placeholders(found, values, role, numbers)
        # An error of 0 or less is refused.
        only = find_placeholders(errors, 3 * usual) & (errors > 0) & ~found & np.isfinite(values)
        warn_of_placeholders(only, errors, f"{role}_err", numbers)


def check_errors(role: str, part: Part, numbers: NumberReader) -> None:
    """Each value needs an error above 0. One that has no value is blanked."""
    values, errors = part.columns[role], part.columns[f"{role}_err"]
    held = part.where & np.isfinite(values)
    numbers.refuse(held & np.isnan(errors), f"{role}_err is missing; every measurement needs one.")
    numbers.refuse(held & (errors == 0), f"{role}_err is zero; an error must be above 0.")
    numbers.refuse(held & (errors < 0), f"{role}_err is negative; an error must be above 0.")
    empty = part.where & np.isnan(values) & (errors > 0)
    numbers.warn(empty, f"{role} is empty, though it has an error.")
    errors[~held] = np.nan


def _label(
    part: Part,
    relative_kind: str | None,
    source: Source,
    conventions: Conventions,
    context: Context,
) -> None:
    entry, roles, numbers, where = context.entry, context.roles, context.numbers, part.where
    first, companions = conventions.first_companion, source.companions
    bodies = read_bodies(roles.get("body"), entry, relative_kind, where, companions, first, numbers)
    instruments = read_instruments(roles.get("instrument"), entry, source.key, where, numbers)
    part.columns |= {"body": _in_all(bodies, where), "instrument": _in_all(instruments, where)}


def _in_all(labels: Texts, where: Mask) -> Texts:
    cells = np.zeros(len(where), dtype=labels.dtype)
    cells[where] = labels
    return cells


def _raise_problems(
    source: Source,
    observations: Observations,
    readers: dict[str, Reader],
    entry: DataEntry,
    findings: Findings,
) -> None:
    if not len(observations) and not findings.problems:
        findings.refuse("no row holds a measurement.")
    for reader in readers.values():
        for problem in reader.inapplicable(entry, observations) if reader.inapplicable else ():
            findings.refuse(problem)
    if (
        findings.problems
        and entry.format is None
        and (tool := likely_format(source.tools, findings.table))
    ):
        findings.refuse(
            f"these are the columns of {tool}. If it is its file, set `format: {tool}`."
        )
    findings.raise_problems()
