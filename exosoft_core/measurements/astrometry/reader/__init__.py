"""The columns of a companion's position: offsets, or a separation and a position angle."""

import numpy as np

from exosoft_core.measurements.astrometry.reader.doubts import doubts
from exosoft_core.measurements.astrometry.reader.one_error import derive_angle_error, share_error
from exosoft_core.measurements.other_tools.tables import TOOLS
from exosoft_core.reading.column_roles import candidates
from exosoft_core.reading.readers import Context, Group, Layout, Part, Quantity, Reader
from exosoft_core.tables.labels import Spelling, key_of


def _angle(*names: str, described: str = "", phrase: str) -> Quantity:
    spelling = Spelling(names, described, (f"{phrase} (?=err|unc|offset)",))
    return Quantity(spelling, "mas or arcsec")


_EAST = _angle(
    "raoff raoffset dra deltara deltaalpha dalpha deltaracosdec dracosdec deltaalphacosdelta",
    "ra east",
    phrase="ra",
)
_NORTH = _angle(
    "decoff decoffset ddec dde deltadec deltadelta ddelta", "dec de north", phrase="dec"
)
_SEPARATION = _angle(
    "sep separation rho angularseparation angsep", described=r"\bseparation", phrase="sep"
)
_DIRECTION = Spelling(
    ("pa positionangle posang theta",), r"position angle", ("(?:position|pa) (?=angle|err|unc)",)
)
_CORRELATION = Spelling(
    ("corr correlation radeccorr seppacorr corrseppa corrradec rhoradec rhoseppa",), has_unit=False
)
_OFFSETS = Group({"ra": _EAST, "dec": _NORTH}, inseparable=True)
_POLAR = Group({"sep": _SEPARATION, "pa": Quantity(_DIRECTION, "deg or rad", "deg")})


def _check(parts: dict[Group, Part], context: Context) -> None:
    reader, offsets, polar = context.numbers, parts.get(_OFFSETS), parts.get(_POLAR)
    if offsets:
        lacking = np.isnan(offsets.columns["ra"]) | np.isnan(offsets.columns["dec"])
        reader.refuse(offsets.where & lacking, "an offset needs both ra and dec.")
    if offsets and polar:
        twice = polar.where & offsets.where
        reader.warn(twice, "the position is given twice; only ra and dec are read.")
        polar.where = polar.where & ~twice
    if polar:
        derive_angle_error(polar, context)
    if polar and (separation := polar.columns.get("sep")) is not None:
        reader.refuse(polar.where & (separation < 0), "sep is negative.")
    if polar and (angle := polar.columns.get("pa")) is not None:
        held = polar.where & np.isfinite(angle)
        reader.refuse(held & (abs(angle) > 720), "pa is more than two turns; leave it empty.")
        angle[held] %= 360.0
    if "corr" in context.roles or not isinstance(context.entry.columns, tuple):
        for group, part in parts.items():
            _read_correlation(group, part, context)


def _read_correlation(group: Group, part: Part, context: Context) -> None:
    """That between the errors of a pair. A table may have a column for each pair."""
    reader, table = context.numbers, context.numbers.findings.table
    other = "sep" if group is _OFFSETS else "radec"
    free = [column for column in table.columns if column not in context.roles.values()]
    named = (c for c in candidates("corr", free, table.vocabulary) if other not in key_of(c.name))
    if (column := context.roles.get("corr") or next(named, None)) is None:
        return
    paired = part.where.copy()
    for role in group.quantities:
        paired &= ~np.isnan(part.columns.get(role, np.nan))
    values = part.columns["corr"] = np.where(paired, reader.read(column, "corr"), np.nan)
    for index in np.flatnonzero(np.isfinite(values) & (abs(values) >= 1)):
        problem = f"corr: the correlation {values[index]:g} is not strictly between -1 and 1."
        reader.findings.refuse(problem, reader.rows[index])


READER = Reader(
    Layout("position", (_OFFSETS, _POLAR), of_companion=True, prepare=share_error, check=_check),
    spellings={"corr": _CORRELATION},
    doubts=doubts,
    tools=TOOLS,
)
