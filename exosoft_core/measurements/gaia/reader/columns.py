"""Which column of a Gaia file is which, and in what unit."""

import re
from dataclasses import replace

import numpy as np

from exosoft_core.measurements.gaia.entry import MEASURED_ROLES
from exosoft_core.reading.column_roles import find_column
from exosoft_core.reading.readers import Roles
from exosoft_core.settings.data import SKIP, DataEntry
from exosoft_core.settings.units import unit_factor
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import BRACKETS, UNIT_SUFFIX, Spelling, key_of
from exosoft_core.tables.numbers import Floats
from exosoft_core.tables.raw import Column, RawTable

# The archive's names, which Octofitter borrows, come first; then kima's and our own.
_NAMES = {
    "time": "obstimetcb tcb epoch obstime bjd jd mjd rjd time t",
    "abscissa": "centroidposal w abscissa",
    "abscissa_err": "centroidposerroral sigw wsig abscissaerr",
    "scan_angle": "scanposangle psi scanangle",
    "parallax_factor": "parallaxfactoral pf parallaxfactor",
    "transit": "transitid transit",
    "used": "usedbyagisal used",
    "outlier": "outlierflag outlier",
    "light_time": "obstimebarycorr",
    "source": "sourceid",
    "origin_ra": "ra0",
    "origin_dec": "dec0",
}
SPELLINGS = {
    role: Spelling((names,), has_unit=role.startswith(("abscissa", "scan", "light", "origin")))
    for role, names in _NAMES.items()
}
_NEEDED = ("time", *MEASURED_ROLES)
# Table B.1 of Gaia Collaboration (2024, A&A 686, L2), which has no header.
_BH3 = (
    *("transit", SKIP, "time", "abscissa", "abscissa_err"),
    *("parallax_factor", "scan_angle", "outlier"),
)


def find_roles(entry: DataEntry, findings: Findings) -> Roles:
    table, roles = findings.table, _by_name(findings.table)
    listed = entry.columns
    if listed is None and not roles.keys() >= set(_NEEDED) and _is_like_bh3(table):
        listed = _BH3
    if isinstance(listed, tuple):
        if len(listed) > len(table.columns):
            findings.refuse(f"`columns` has {len(listed)} roles. {table.listing()}")
        given = {role: c for role, c in zip(listed, table.columns, strict=False) if role != SKIP}
        roles = _by_name(replace(table, columns=table.columns[len(listed) :])) | given
    else:
        for role, name in (listed or {}).items():
            if column := find_column(name, findings, "columns"):
                roles[role] = column
    for role in roles.keys() & {"instrument", "body"}:
        findings.refuse(f"`columns`: Gaia's scans have no column of the role '{role}'. Remove it.")
    if not findings.problems and (absent := [role for role in _NEEDED if role not in roles]):
        findings.refuse(
            f"no column is known to hold Gaia's {', '.join(absent)}. {table.listing()} Name "
            f"them in `columns`, as {{{absent[0]}: ...}}."
        )
    findings.raise_problems()
    return roles


def _by_name(table: RawTable) -> Roles:
    by_key = {key_of(column.name): column for column in reversed(table.columns)}
    found = {
        role: [by_key[key] for key in names.split() if key in by_key]
        for role, names in _NAMES.items()
    }
    return {role: columns[0] for role, columns in found.items() if columns}


def _is_like_bh3(table: RawTable) -> bool:
    first = " ".join(column.cells[0] for column in table.columns)
    return bool(re.fullmatch(r"\d{15,19} \S+ 24[56]\d{4}\.\d+( \S+){4} [01]", first))


def unit_of(
    role: str, unit: str, column: Column, entry: DataEntry, findings: Findings
) -> float | None:
    """The factor that brings a column to `unit`, if the entry or the file states its own."""
    suffix = UNIT_SUFFIX.search(column.name)
    named = [a or b for a, b in BRACKETS.findall(column.name)] + ([suffix[1]] if suffix else [])
    stated = column.unit.strip("-() ") or next(iter(named), "")
    if isinstance(entry.unit, dict):
        of_value = None if stated else entry.unit.get(role.removesuffix("_err"))
        stated = entry.unit.get(role) or of_value or stated
    general = entry.unit if isinstance(entry.unit, str) and role.startswith("abscissa") else None
    try:
        factors = {unit_factor(one, unit) for one in (stated, general) if one}
    except ValueError as error:
        findings.refuse(f"{role}: {error}. Set `unit: {{{role}: {unit}}}`, or another that suits.")
        return 1.0
    if len(factors) > 1:
        findings.refuse(f"the file gives '{column.name}' in {stated}, but `unit` says {general}.")
    return factors.pop() if factors else None


def in_degrees(angles: Floats, factor: float | None) -> tuple[Floats, str]:
    """The archive has degrees and Octofitter radians, under one name. Scans run every way, so
    angles that all stay within a turn of radians cannot be degrees."""
    if factor is None:
        within = np.all(abs(angles[np.isfinite(angles)]) < 6.3)
        factor = float(np.degrees(1.0)) if within else 1.0
    return angles * factor, "deg" if factor == 1 else "rad" if 57 < factor < 58 else "as stated"
