"""The scale that a file gives its times, and from UTC, TAI, TT or TCB to TDB.

This calls ERFA itself, whose table of leap seconds is built in. astropy's `Time` would look for a
newer one on the network.
"""

import re
import warnings

import erfa
import numpy as np

from exosoft_core.core.orbits.constants import JD_OF_MJD_ZERO
from exosoft_core.tables.labels import key_of, plain
from exosoft_core.tables.numbers import Floats
from exosoft_core.tables.raw import Column, RawTable

# UT1 is within a second of UTC. The others are older names.
_SCALES = {scale: scale for scale in ("utc", "tai", "tt", "tdb", "tcb")} | {
    "ut": "utc", "ut1": "utc", "gmt": "utc", "iat": "tai", "tdt": "tt",
}  # fmt: skip
_ANY = "|".join(_SCALES)
_IN_LABEL = re.compile(rf"(?:(?<![a-z])|(?<=jd)|(?<=date)|(?<=time))({_ANY})(?=date|time|[^a-z]|$)")
_IN_NOTE = re.compile(rf"(?<![a-z])([bh]?m?jd)[\s_({{]*({_ANY})(?![a-z])")
_KEYWORD = re.compile(r"\W*(?:timesys|time.?scale|time.?system)\s*[=:]\W*(\w+)")


def stated_scale(column: Column, table: RawTable) -> str:
    """What the file says, by the column itself or else of all its times; "" if it is silent.

    It may name several scales, or one that cannot be converted.
    """
    notes = [plain(note).lower() for note in table.notes]
    notes += [f"{key} = {value}".lower() for key, value in table.keywords.items()]
    own = re.search(r"[bh]?m?jd", key_of(column.name))
    for said in (
        [column.time_scale],
        _IN_LABEL.findall(plain(f"{column.name} ; {column.unit}").lower()),
        _IN_LABEL.findall(plain(column.description).lower()),
        [match[1] for match in map(_KEYWORD.match, notes) if match],
        [s for note in notes for days, s in _IN_NOTE.findall(note) if not own or days == own[0]],
    ):
        scales = {_SCALES.get(word, word) for word in said if word}
        if scales:
            return " and ".join(sorted(scales))
    return ""


def to_tdb(mjd: Floats, scale: str) -> Floats:
    """The MJDs of the scale utc, tai, tt, tdb or tcb as MJDs of TDB. NaN and infinity stay.

    There was no UTC before 1960. Such times count as TAI, which is right to 35 s back to 1800.
    """
    converted = np.array(mjd, dtype=float)
    known = np.isfinite(converted)
    if scale == "tdb" or not known.any():
        return converted
    date = JD_OF_MJD_ZERO, converted[known]
    if scale == "tcb":
        date = erfa.tcbtdb(*date)
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", erfa.ErfaWarning)  # of years beyond the table
            date = erfa.utctai(*date) if scale == "utc" else date
        date = date if scale == "tt" else erfa.taitt(*date)
        date = erfa.tttdb(*date, _tdb_minus_tt_s(converted[known]))
    converted[known] = (date[0] - JD_OF_MJD_ZERO) + date[1]
    return converted


def _tdb_minus_tt_s(mjd: Floats) -> Floats:
    """The yearly term, good to 50 microseconds (Kaplan 2005, USNO Circular 179, eq. 2.6)."""
    return 0.001657 * np.sin(628.3076 * (mjd - 51544.5) / 36525 + 6.2401)
