"""Excel workbooks (.xlsx)."""

from datetime import date, time
from io import BytesIO
from itertools import islice
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook

from exosoft_core.core.orbits.constants import JD_OF_MJD_ZERO
from exosoft_core.errors import InputError
from exosoft_core.settings.dates import calendar_mjd
from exosoft_core.tables.labels import Vocabulary
from exosoft_core.tables.raw import (
    MAX_BYTES,
    MAX_COLUMNS,
    MAX_ROWS,
    RawTable,
    check_size,
    choose_table,
)
from exosoft_core.tables.sources.grid import Line, count_values
from exosoft_core.tables.sources.layout import SAMPLE_ROWS, find_table


def read_spreadsheet(
    content: bytes, source: str, wanted: str | None, vocabulary: Vocabulary
) -> RawTable:
    with ZipFile(BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{source}: this is no .xlsx workbook. Unpack it, or save it as CSV.")
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(f"{source}: unpacked, it passes the limit of {MAX_BYTES / 1e6:g} MB.")
    workbook = load_workbook(BytesIO(content), read_only=True, data_only=True)
    sheets = workbook.worksheets
    if wanted is None:
        holding = [sheet for sheet in sheets if _holds_rows(sheet, source)]
        sheets = holding if len(holding) == 1 else sheets if holding else sheets[:1]
    sheet = sheets[choose_table([sheet.title for sheet in sheets], wanted, source)]
    grid = _grid(sheet, MAX_ROWS + 1, source)
    check_size(source, rows=len(grid))
    width = max((len(line.cells) for line in grid), default=0)
    for line in grid:
        line.cells.extend([""] * (width - len(line.cells)))
    table = find_table(grid, source, vocabulary)
    # Old workbooks from a Macintosh count their days from 1904.
    table.keywords["day_zero"] = str(calendar_mjd(f"{workbook.epoch:%Y-%m-%d}") + JD_OF_MJD_ZERO)
    return table


def _holds_rows(sheet: Any, source: str) -> bool:
    return any(count_values(line.cells) >= 2 for line in _grid(sheet, SAMPLE_ROWS, source))


def _grid(sheet: Any, limit: int, source: str) -> list[Line]:
    sheet.reset_dimensions()  # some programs write wrong ones, which would cut rows off
    grid = []
    for number, row in enumerate(islice(sheet.iter_rows(values_only=True), limit), start=1):
        cells = [_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            check_size(source, columns=len(cells))
        if cells:
            comment = cells[0].startswith("# ") or cells[0] == "#"
            grid.append(Line(number, " ".join(cells).strip(), cells, comment))
    return grid


def _text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).split())
