"""Which rows of a table the entry asks for."""

from collections import Counter

from exosoft_core.errors import suggestion
from exosoft_core.reading.column_roles import find_column
from exosoft_core.reading.readers import Roles
from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import key_of
from exosoft_core.tables.raw import Column

_STAR_COLUMNS = ("name", "star", "starname", "starid", "target", "object", "hd", "hip", "system")
_SOURCE_COLUMNS = ("rrv", "rrvel", "source", "ref", "reference", "obs", "facility")
_MAX_SOURCES = 12


def select_rows(entry: DataEntry, findings: Findings) -> list[int]:
    """The indices of the rows to read."""
    table = findings.table
    kept = set(range(len(table)))
    for name, values in entry.select.items():
        kept &= _matching(name, values, findings, "select")
    for name, values in entry.exclude.items():
        kept -= _matching(name, values, findings, "exclude")
    count = table.row_number(len(table) - 1)
    if beyond := [number for number in entry.exclude_rows if number > count]:
        findings.refuse(f"`exclude_rows` has {beyond[0]}, but there are only {count} rows.")
    numbers = set(entry.exclude_rows)
    excluded = {row for row in range(len(table)) if numbers and table.row_number(row) in numbers}
    # A row that does not fit the columns cannot be told to be another star's.
    for row in table.misfits.keys() - excluded:
        findings.refuse(table.misfits[row], row)
    kept -= excluded
    if not kept and not findings.problems:
        findings.refuse("`select`, `exclude` and `exclude_rows` together leave no row.")
    return sorted(kept - table.misfits.keys())


def _comparable(cell: str) -> str | float:
    """`7` matches `7.0`, and `HD 142` matches `HD142`; letter case tells b from B."""
    try:
        return float(cell) if cell.lower() != "nan" else cell
    except ValueError:
        return cell.replace(" ", "")


def _matching(name: str, values: tuple[str, ...], findings: Findings, key: str) -> set[int]:
    column = find_column(name, findings, key)
    if column is None:
        return set()
    cells = [_comparable(cell) for cell in column.cells]
    present, wanted = set(cells), {_comparable(value) for value in values}
    for value in values:
        if _comparable(value) not in present:
            held = list(dict.fromkeys(column.cells))[:5000]
            findings.refuse(
                f"`{key}`: no row has '{value}' in {findings.table.title(column)}."
                f"{suggestion(value, held) or f' It has {_some(held)}.'}"
            )
    return {row for row, cell in enumerate(cells) if cell in wanted}


def _some(values: list[str]) -> str:
    return ", ".join(f"'{value}'" for value in values[:4]) + ", ..." * (len(values) > 4)


def warn_of_mixtures(rows: list[int], roles: Roles, entry: DataEntry, findings: Findings) -> None:
    """Warn where a column that is not read suggests that the rows do not belong together."""
    settled = {key_of(name) for name in entry.select}
    one_instrument = "instrument" not in roles and entry.instrument is None
    for column in findings.table.columns:
        key = key_of(column.name)
        if column in roles.values() or key in settled:
            continue
        if key in _STAR_COLUMNS and (groups := _groups(column, rows)):
            findings.warn(
                f"column '{column.name}' names {len(groups)} stars ({_some(groups)}), and all are "
                f"read as one. Pick one, as `select: {{{column.name}: {groups[0]}}}`."
            )
        sources = _groups(column, rows) if key in _SOURCE_COLUMNS and one_instrument else []
        if 1 < len(sources) <= _MAX_SOURCES:
            findings.warn(
                f"all rows are read as one instrument, though column '{column.name}' has "
                f"{_some(sources)}. To part them, set `columns: {{instrument: {column.name}}}`."
            )


def _groups(column: Column, rows: list[int]) -> list[str]:
    """The column's values, if they are several and repeat as labels do."""
    counts = Counter(filter(None, (column.cells[row] for row in rows)))
    return list(counts) if 1 < len(counts) < counts.total() else []
