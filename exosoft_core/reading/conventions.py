"""What holds in the files of another tool, and how a kind says that it knows them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import Vocabulary
from exosoft_core.tables.raw import RawTable
from exosoft_core.tables.times import Convention


@dataclass(frozen=True)
class Conventions:
    """What holds in a tool's files unless the file or the entry says otherwise."""

    columns: tuple[str, ...] | dict[str, str] | None = None
    units: dict[str, str] = field(default_factory=dict)
    times: Convention | None = None
    first_companion: int = 1  # the number by which a `body` column calls it
    defaults: dict[str, str] = field(default_factory=dict)  # of the own keys of a kind


@dataclass(frozen=True)
class Tool:
    """Another fitter, whose files a kind's `Reader` may know."""

    conventions: Callable[[DataEntry, Findings], Conventions]
    """Where they go beyond columns, this rewrites the table."""
    read_lines: Callable[[list[str], str], RawTable | None] | None = None
    """From the lines and the name of a file that is no ordinary table."""
    recognises: Callable[[list[str], Vocabulary], bool] | None = None
    """Whether such lines are its own, though the entry does not say."""
    marks: frozenset[str] = frozenset()
    """Names of its columns. Others borrow them, so they are only ever a hint."""


Tools = Mapping[str, Tool]


def read_own_layout(
    tools: Tools, lines: list[str], source: str, entry: DataEntry, vocabulary: Vocabulary
) -> RawTable | None:
    """The table in the text of a tool whose files are no ordinary tables; else None."""
    unsaid = entry.format is None and not isinstance(entry.columns, tuple)
    for name, tool in tools.items():
        is_its = entry.format == name or (
            unsaid and tool.recognises and tool.recognises(lines, vocabulary)
        )
        if tool.read_lines and is_its:
            return tool.read_lines(lines, source)
    return None


def conventions_of(tools: Tools, entry: DataEntry, findings: Findings) -> Conventions:
    name = entry.format or findings.table.tool
    return tools[name].conventions(entry, findings) if name else Conventions()


def likely_format(tools: Tools, table: RawTable) -> str | None:
    """The tool whose names the columns have."""
    names = {column.name for column in table.columns}
    return next((name for name, tool in tools.items() if tool.marks and tool.marks <= names), None)
