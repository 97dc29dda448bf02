"""The input of Tokovinin's ORBIT: first guesses of the elements, and then marked rows.

A row of RVs is time, km/s, error and `Va` or `Vb`. One of a position is time, angle, separation in
arcsec, error and `I1`. Residuals may stand before the mark, and remarks after it.
"""

import re

import numpy as np

from exosoft_core.errors import InputError
from exosoft_core.measurements.other_tools.common import julian_dates_or
from exosoft_core.reading.conventions import Conventions
from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.cells import is_missing, is_number
from exosoft_core.tables.counts import to_mjd
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import Vocabulary
from exosoft_core.tables.numbers import Floats
from exosoft_core.tables.raw import Column, RawTable

_UNITS = {
    "time": "", "rv": "km/s", "rv_err": "km/s", "pa": "deg", "sep": "arcsec",
    "position_error": "arcsec", "body": "", "source": "",
}  # fmt: skip
_VELOCITY = ("time", "rv", "rv_err")
# By mark, the columns of the row and whose it is.
_MARKS = {
    "Va": (_VELOCITY, "0"),
    "Vb": (_VELOCITY, "1"),
    "I1": (("time", "pa", "sep", "position_error"), "1"),
}
_MARK = re.compile(r"\b(?:V[ab]|I1)\b")
_COMMENT = re.compile(r"C(?![A-Za-z])")
_SETTING = re.compile(r"\*?(?:[PTeaWwi]|K[12]|V0)|(?:Object|R\.?A\.?|Dec|Par\w*):.*", re.IGNORECASE)


def _words(line: str) -> list[str]:
    """Spaces divide them, unless the file was saved as CSV."""
    text = line.split("#")[0]
    divider = next((mark for mark in ";," if text.count(mark) >= len(text.split())), None)
    return [word for part in text.split(divider) if (word := part.strip(' \t"'))]


def is_input(lines: list[str], vocabulary: Vocabulary) -> bool:
    """Whether most rows are marked as ORBIT's are, with no header that says what they hold."""
    if not any(map(_MARK.search, lines)):
        return False
    split = [words for words in map(_words, lines) if words and not _COMMENT.match(words[0])]
    rows = [words for words in split if is_number(words[0])]
    named = any(line.lstrip(' "').lower().startswith("object:") for line in lines[:50])
    headers = (_words(line.lstrip("# ")) for line in lines[:50] if not _COMMENT.match(line.strip()))
    headed = any(sum(map(vocabulary.knows, words)) >= 3 for words in headers)
    return 2 * sum(not _MARKS.keys().isdisjoint(row) for row in rows) > len(rows) and (
        named or not headed
    )


def read_input(lines: list[str], source: str) -> RawTable:
    rows: dict[int, dict[str, str]] = {}
    misfits, commented = {}, []
    for number, words in enumerate(map(_words, lines), start=1):
        place = next((index for index, word in enumerate(words) if word in _MARKS), None)
        if not words or _COMMENT.match(words[0]) or _SETTING.fullmatch(words[0]):
            commented += [number] if place and _COMMENT.match(words[0]) else []
            continue
        if place is None and sum(map(is_number, words)) < 3 and not is_number(words[0]):
            continue  # a title or a note
        names, body = _MARKS.get(words[place or 0], ((), ""))
        if not place or place < len(names):
            misfits[len(rows)] = (
                "a row is time, RV, error and Va or Vb; or time, angle, separation, error and I1. "
                "Put C before any other line."
            )
        rows[number] = dict(zip(names, words, strict=False)) | {"body": body}
        if (
            place
            and names is _VELOCITY
            and not is_missing(after := "".join(words[place + 1 :][:1]))
        ):
            rows[number]["source"] = "" if is_number(after) else after
    if not rows:
        raise InputError(f"{source}: no row is marked Va, Vb or I1, as those of ORBIT's input are.")
    columns = [
        Column(name, [row.get(name, "") for row in rows.values()], unit)
        for name, unit in _UNITS.items()
    ]
    remarks = [
        f"{source}, line {first}: {len(commented)} measures, from this one, begin with C and are "
        "left out."
        for first in commented[:1]
    ]
    held = [column for column in columns if any(column.cells)] or columns
    return RawTable(source, held, list(rows), misfits=misfits, remarks=remarks, tool="orbit")


def _dates(values: Floats) -> Floats:
    """A row of either kind may be dated by the Besselian year or by JD - 2400000."""
    return np.where(values < 3000, to_mjd(values, "byear"), to_mjd(values, 2400000.0))


def conventions(entry: DataEntry, findings: Findings) -> Conventions:
    times = next((c.cells for c in findings.table.columns if c.name == "time"), ())
    in_years = {len(re.split("[.,]", cell)[0]) < 5 for cell in times if is_number(cell)}
    if len(in_years) > 1 and (entry.time_format or entry.time_offset is not None):
        findings.refuse(
            "the times are years and days, which ORBIT's rules tell apart. Remove `time_format` "
            "and `time_offset`."
        )
        findings.raise_problems()
    return Conventions(times=julian_dates_or(_dates))
