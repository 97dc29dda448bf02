"""Gaia's epoch astrometry: the archive's tables, that of Gaia BH3, and kima's and Octofitter's."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from exosoft_core.core.model.observations import Observations, Rows
from exosoft_core.core.model.omitted_rows import skipped
from exosoft_core.measurements.gaia.entry import MEASURED_ROLES, GaiaKeys
from exosoft_core.measurements.gaia.reader.cells import read_flags, read_origin, read_transit_times
from exosoft_core.measurements.gaia.reader.columns import SPELLINGS, find_roles, in_degrees, unit_of
from exosoft_core.measurements.gaia.reader.transits import SAME_TRANSIT_DAYS, merge_transits
from exosoft_core.measurements.scans.reader.checks import (
    check_scans,
    factor_doubts,
    systemic_velocity,
)
from exosoft_core.reading.bodies import PRIMARY
from exosoft_core.reading.by_roles import check_errors
from exosoft_core.reading.plausibility import Doubts, Survey
from exosoft_core.reading.readers import Part, Reader, Roles
from exosoft_core.reading.selection import select_rows
from exosoft_core.reading.source import Reading, Source
from exosoft_core.tables.arrays import holds_arrays, spread_arrays
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.numbers import Floats, NumberReader

logger = logging.getLogger(__name__)


def read_gaia(source: Source) -> Reading:
    entry, keys = source.entry, source.entry.own(GaiaKeys)
    roles, rows, findings = _rows_of_ccds(source)
    table = findings.table
    numeric = [roles[role] for role in MEASURED_ROLES]
    numbers = NumberReader(_unflagged(roles, rows, findings), numeric, entry.decimal, findings)
    ccds = {role: numbers.read(roles[role], role) for role in MEASURED_ROLES}
    for role in ("abscissa", "abscissa_err"):
        ccds[role] *= unit_of(role, "mas", roles[role], entry, findings) or 1.0
    angle_factor = unit_of("scan_angle", "deg", roles["scan_angle"], entry, findings)
    ccds["scan_angle"], angle_unit = in_degrees(ccds["scan_angle"], angle_factor)
    ccds["time"], counted = read_transit_times(roles, entry, numbers)
    ccds, numbers = _measured(ccds, numbers, "light_time" in roles)
    numbers.refuse(np.isnan(ccds["time"]), "the time is missing.")
    ccds |= read_origin(roles, keys, numbers)
    check_errors("abscissa", Part(np.ones(len(numbers.rows), bool), ccds), numbers)
    check_scans(Rows.of("gaia", **ccds), numbers)
    findings.raise_problems()
    labels = numbers.cells(roles["transit"]) if "transit" in roles else [""] * len(numbers.rows)
    transits, firsts = merge_transits(ccds, labels, numbers)
    observations = Observations.from_columns(
        kind="gaia",
        instrument=entry.instrument or source.key,
        body=PRIMARY,
        **transits,
        systemic_velocity=systemic_velocity(keys, findings),
    )
    read_as = {"time": f" ({counted})", "scan_angle": f" ({angle_unit})"}
    understood = ", ".join(
        f"{role} = {table.title(column).removeprefix('column ')}{read_as.get(role, '')}"
        for role, column in roles.items()
    )
    understood += f"; {len(numbers.rows)} measurements in {len(firsts)} transits"
    warned = replace(observations, warnings=tuple(dict.fromkeys(findings.warnings)))
    return Reading(warned, table, numbers.rows[firsts], understood)


def _rows_of_ccds(source: Source) -> tuple[Roles, list[int], Findings]:
    """The columns and the chosen rows of a table whose arrays, if it has any, are spread out."""
    table = source.table
    findings = Findings(table)
    roles = find_roles(source.entry, findings)
    rows = select_rows(source.entry, findings)
    if column := roles.pop("source", None):
        stars = list(dict.fromkeys(column.cells[row] for row in rows))
        if len(stars) > 1:
            findings.refuse(
                f"it holds {len(stars)} stars ({', '.join(stars[:20])}). Pick one, as "
                f"`select: {{{column.name}: {stars[0]}}}`."
            )
    findings.raise_problems()
    if not holds_arrays(roles["abscissa"]):
        return roles, rows, findings
    needed = replace(table, columns=list(roles.values()))
    spread = spread_arrays(needed, [column for column in needed.columns if holds_arrays(column)])
    findings, chosen = Findings(spread), set(rows)
    rows = [row for row, origin in enumerate(spread.origins or ()) if origin in chosen]
    for row in spread.misfits.keys() & set(rows):
        findings.refuse(spread.misfits[row], row)
    findings.raise_problems()
    return dict(zip(roles, spread.columns, strict=True)), rows, findings


def _unflagged(roles: Roles, rows: list[int], findings: Findings) -> list[int]:
    table, kept = findings.table, np.ones(len(rows), bool)
    for role, wanted in (("used", True), ("outlier", False)):
        if column := roles.get(role):
            passed = read_flags(column, rows, findings) == wanted
            count, title = np.sum(kept & ~passed), table.title(column)
            logger.info("%s: %s excludes %d of %d rows", table.source, title, count, len(rows))
            kept &= passed
    if not kept.any():
        findings.refuse("its flags exclude every measurement.")
    findings.raise_problems()
    if not roles.keys() & {"used", "outlier"} and re.match("centroid", roles["abscissa"].name):
        findings.warn("there is no used_by_agis_al or outlier_flag, so every CCD is used.")
    return np.array(rows)[kept].tolist()  # type: ignore[no-any-return]


def _measured(
    ccds: dict[str, Floats], numbers: NumberReader, of_archive: bool
) -> tuple[dict[str, Floats], NumberReader]:
    """Without the CCDs that a star missed, and those of which the archive lacks the geometry."""
    needed = ("abscissa", "time", "scan_angle", "parallax_factor") if of_archive else ("abscissa",)
    missed = np.isnan([ccds[role] for role in needed]).sum(axis=0) > 0
    if missed.all():
        numbers.findings.refuse(f"no row has its {', '.join(needed)}.")
        numbers.findings.raise_problems()
    numbers.warn(missed, skipped(" or ".join(needed)))
    rest = NumberReader(numbers.rows[~missed].tolist(), (), numbers.mark, numbers.findings)
    return {role: values[~missed] for role, values in ccds.items()}, rest


def veto(readings: Sequence[Reading]) -> Iterator[str]:
    for first, second in combinations([one for one in readings if "gaia" in one.kinds], 2):
        times = [one.observations.of_kind("gaia")["time"] for one in (first, second)]
        apart = abs(times[0][:, None] - times[1])
        if shared := np.sum(apart.min(axis=1) < SAME_TRANSIT_DAYS):
            yield (
                f"{first.table.source} and {second.table.source} share {shared} of Gaia's "
                "transits, which would count twice. Keep one."
            )


def doubts(survey: Survey) -> Doubts:
    yield from factor_doubts(survey)
    for rows in survey.series():
        yield (
            rows[1:][np.diff(survey.block["time"][rows]) < SAME_TRANSIT_DAYS],
            "follows another transit within minutes, so it may be the same one counted twice.",
        )


READER = Reader(read=read_gaia, spellings=SPELLINGS, recheck=check_scans, veto=veto, doubts=doubts)
