"""ExoSOFT's data files: blocks of rows that may differ in length, parted by any other line."""

import re
from itertools import pairwise
from math import hypot

from exosoft_core.measurements.other_tools.common import (
    julian_dates,
    leading,
    stated_kind,
    usual_units,
)
from exosoft_core.reading.conventions import Conventions
from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.cells import is_missing, is_number, parse_number
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.raw import Column, RawTable

_WIDEST = 5  # ExoSOFT reads no further


def read_blocks(lines: list[str], source: str) -> RawTable | None:
    """None if spaces divide no line into a row, as in a file that was saved again as CSV."""
    split = {number: line.split("#")[0].split()[:_WIDEST] for number, line in enumerate(lines, 1)}
    rows = {number: words for number, words in split.items() if _is_row(words)}
    if not any(len(words) >= 3 and is_number(words[0]) for words in rows.values()):
        return None
    width = max(map(len, rows.values()))
    columns = [Column("", ["".join(row[i : i + 1]) for row in rows.values()]) for i in range(width)]
    notes = [line for number, line in enumerate(lines, 1) if number not in rows and line.strip()]
    return RawTable(source, columns, list(rows), notes)


def _is_row(words: list[str]) -> bool:
    """A damaged row is a row too, and is refused later instead of being passed over."""
    if not words:
        return False
    timed = re.match(r"\d{5}", words[0]) is not None
    return timed or (len(words) >= 3 and sum(map(is_number, words)) >= len(words) - 1 >= 2)


def _is_rv(entry: DataEntry, findings: Findings) -> bool:
    if kind := stated_kind(entry):
        return kind == "rv"
    if sum(all(column.cells) for column in findings.table.columns) == _WIDEST:
        findings.refuse("five columns could be RVs or astrometry. Set `kind` to rv or astrometry.")
        findings.raise_problems()
    return len(findings.table.columns) <= _WIDEST


def conventions(entry: DataEntry, findings: Findings) -> Conventions:
    table, units = findings.table, usual_units("m/s", "arcsec")
    if not _is_rv(entry, findings):
        if entry.columns is None and any(re.search(r"\bPA\b", note) for note in table.notes):
            findings.warn(
                "the file mentions PA, but is read as RA and Dec offsets. Settle it with "
                "`columns`, such as [time, pa, pa_err, sep, sep_err]."
            )
        return Conventions(("time", "ra", "ra_err", "dec", "dec_err"), units, julian_dates)
    usual = ("time", "rv", "rv_err")
    if entry.columns not in (None, usual) or len(table.columns) < 3:
        return Conventions(usual, units, julian_dates)
    errors, sets = _errors_and_sets(findings)
    table.columns[2].cells = errors
    table.columns[3:] = [Column("set", sets)] if len(set(sets)) > 1 else []
    return Conventions(leading("time rv rv_err instrument", 3, table), units, julian_dates)


def _errors_and_sets(findings: Findings) -> tuple[list[str], list[str]]:
    """Each row's error with its jitter, and its set. Both hold until a line that is no row."""
    table = findings.table
    errors, sets = list(table.columns[2].cells), []
    jitter, number = 0.0, 0.0
    lines = table.lines or range(len(table))
    for row, (previous, line) in enumerate(pairwise([lines[0] - 1, *lines])):
        if line > previous + 1:
            jitter, number = 0.0, number + 1
        extras = [column.cells[row] for column in table.columns[3:5]] + ["", ""]
        try:
            jitter = jitter if is_missing(extras[0]) else parse_number(extras[0], "point")
            number = number if is_missing(extras[1]) else parse_number(extras[1], "point")
        except ValueError as error:
            findings.refuse(f"jitter or set number: {error}.", row)
        if jitter and is_number(errors[row]) and (bare := parse_number(errors[row], "point")) > 0:
            errors[row] = f"{hypot(bare, jitter):.15e}"
        sets.append(f"{number:g}")
    return errors, sets
