"""The files of other orbit fitters: each tool's columns, units and dates."""

from exosoft_core.reading.formats import exosoft, orbit, orbitize, orvara, radvel
from exosoft_core.reading.formats.conventions import Conventions
from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import Vocabulary
from exosoft_core.tables.raw import RawTable

_FORMATS = {
    "exosoft": exosoft.conventions,
    "orbit": orbit.conventions,
    "orbitize": orbitize.conventions,
    "orvara": orvara.conventions,
    "radvel": radvel.conventions,
}


def read_own_layout(
    lines: list[str], source: str, entry: DataEntry, vocabulary: Vocabulary
) -> RawTable | None:
    """The table in the text of a tool whose files are no ordinary tables; else None."""
    if entry.format == "exosoft":
        return exosoft.read_blocks(lines, source)
    unsaid = entry.format is None and not isinstance(entry.columns, tuple)
    if entry.format == "orbit" or (unsaid and orbit.is_input(lines, vocabulary)):
        return orbit.read_input(lines, source)
    return None


def conventions_of(entry: DataEntry, findings: Findings) -> Conventions:
    """Those of the entry's format. Where they go beyond columns, the table is rewritten."""
    name = entry.format or findings.table.tool
    return _FORMATS[name](entry, findings) if name else Conventions()


def likely_format(table: RawTable) -> str | None:
    """The tool whose names the columns have. Others borrow them, so this is only ever a hint."""
    names = {column.name for column in table.columns}
    marks = {"orbitize": {"epoch", "object"}, "radvel": {"mnvel", "errvel"}}
    return next((tool for tool, mark in marks.items() if mark <= names), None)
