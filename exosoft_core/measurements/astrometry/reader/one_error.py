"""Tables that give one error for a position, as those of visual binaries do."""

import re

import numpy as np

from exosoft_core.reading.readers import Context, Part, Roles
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.units import usual_unit
from exosoft_core.tables.cells import is_number
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import key_of
from exosoft_core.tables.raw import Column

_OF_THE_POSITION = ("pos", "position", "positional", "astrometric", "xy", "radec")
_DERIVED = "sep_err / sep"
_AN_ERROR = re.compile(r"err|sig|unc|std|\u03c3|^e_?|^d(?!m|ate|ay|ec|ist)", re.IGNORECASE)
_IN_ANGLE = re.compile(r"deg|°|\brad\b", re.IGNORECASE)


def share_error(roles: Roles, entry: DataEntry, findings: Findings) -> None:
    """Complete the roles of a position whose coordinates lack an error of their own."""
    table = findings.table
    pair = next(
        (pair for pair in (("ra", "dec"), ("sep", "pa")) if roles.keys() >= set(pair)), None
    )
    if {"sep", "pa", "sep_err"} <= roles.keys() and "ra_err" not in roles:
        pair = "sep", "pa"  # RA and Dec are then the star's
    if pair is None or all(f"{role}_err" in roles for role in pair):
        return
    errors = [roles[name] for role in pair if (name := f"{role}_err") in roles]
    free = [column for column in table.columns if column not in roles.values()]
    stems = {column: table.vocabulary.error_stems(column.name) for column in (*errors, *free)}
    named = [column for column in stems if set(stems[column]) & set(_OF_THE_POSITION)]
    bare = [column for column in stems if "" in stems[column] and key_of(column.name) != "e"]
    own = [roles["sep_err"]] if pair[0] == "sep" and "sep_err" in roles else []
    found = named or own or bare
    # An error in degrees, or a further column of errors, is likely the angle's own.
    rivals = [c for c in free if c not in found and _is_beside(c, roles[pair[1]], table.columns)]
    if len(found) != 1 or rivals or _IN_ANGLE.search(f"{found[0].name} {found[0].unit}"):
        return
    if any(error is not found[0] for error in errors):
        return
    roles[f"{pair[0]}_err"] = found[0]
    derived = Column(_DERIVED, [""] * len(table), "deg")
    roles[f"{pair[1]}_err"] = derived if pair[1] == "pa" else found[0]
    if not named:
        across = ": the angle's error is that over the separation" if pair[1] == "pa" else ""
        title = f"'{found[0].name}'" if found[0].name else "the one error"
        findings.warn(
            f"{title} is taken as the error of the position in every direction{across}. If the "
            f"file has another, name it as `columns: {{{pair[1]}_err: NAME}}`."
        )


def _is_beside(column: Column, value: Column, columns: list[Column]) -> bool:
    follows = value in columns and columns.index(column) == columns.index(value) + 1
    like_an_error = _AN_ERROR.search(column.name) and any(map(is_number, column.cells))
    in_degrees = usual_unit(column.unit) == "deg"
    return bool(like_an_error) and (follows or in_degrees)


def derive_angle_error(polar: Part, context: Context) -> None:
    if "pa_err" in context.roles and context.roles["pa_err"].name == _DERIVED:
        columns = polar.columns
        angled, apart = polar.where & np.isfinite(columns["pa"]), columns["sep"] > 0
        context.numbers.refuse(angled & ~apart, "with one error, an angle needs its separation.")
        ratio = abs(columns["sep_err"]) / np.where(
            apart & np.isfinite(columns["sep"]), columns["sep"], 1.0
        )
        # A faulty error is refused as the separation's.
        columns["pa_err"] = np.degrees(np.where(ratio > 0, ratio, 1.0))
        columns["pa_err"][~polar.where] = np.nan
