"""The form in which a kind of measurement, or a topic, adds to the report: its `PROSE`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto

from exosoft_core.arrays import Array, distinct
from exosoft_core.report.phrase import Phrase, joined
from exosoft_core.report.references import Article
from exosoft_core.report.table import Table
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.units import date_text

Sentence = Sequence[Phrase | str]


class Sight(IntEnum):
    """How a figure shows the companions, from the most direct way to the least."""

    TRANSIT = auto()
    IMAGE = auto()
    WOBBLE = auto()
    TIMING = auto()
    VELOCITY = auto()
    ACCELERATION = auto()


@dataclass(frozen=True)
class Prose:
    """Functions are of the fit, and some of its summary too."""

    data: Callable[[Analysed], Phrase] | None = None
    """A phrase for what was fitted."""
    lead_figure: Callable[[Analysed], tuple[Sight, str]] | None = None
    """The name of that which shows best what these data found. The report opens with one."""
    likelihood: Callable[[Analysed], Sentence] = lambda stored: ()
    """A sentence in place of "The likelihood is Gaussian", with no full stop."""
    sentences: Callable[[Analysed, Json], Iterable[Sentence]] = lambda stored, summary: ()
    """Further sentences of the methods text."""
    findings: Callable[[Json], Iterable[Sentence]] = lambda summary: ()
    """Those that follow the evidence, if the fit has converged."""
    tables: Callable[[Analysed, Json], dict[str, list[Table]]] = lambda stored, summary: {}
    """By the stem of their files, tables for tables/ and the report."""
    files: Callable[[Analysed, Json], dict[str, str]] = lambda stored, summary: {}
    """By name, the text of further files of tables/."""
    residual_columns: Callable[[Analysed], dict[str, Array]] = lambda stored: {}
    """By name, a number for each value of `stored.residuals`."""
    parameters: Mapping[str, str] = field(default_factory=dict)
    """By key, the words that follow "we also fitted"."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The name for people of each column of values."""
    most_listed: Mapping[str, int] = field(default_factory=dict)
    """For a column of very many values, how many of each instrument's the report lists."""
    epochs: Mapping[str, str] = field(default_factory=dict)
    """The column that dates a column of values, where that is not `time`."""
    named_by: Mapping[str, str] = field(default_factory=dict)
    """The text column that says, row by row, what a column of values holds."""
    articles: Mapping[str, Article] = field(default_factory=dict)
    """The papers that only it cites."""


def listed(items: Sequence[Phrase | str]) -> Phrase:
    return joined([joined(items[:-1], ", "), " and " * (len(items) > 1), items[-1]])


def counted(count: int, one: str, many: str) -> str:
    return f"one {one}" if count == 1 else f"{count} {many}"


def rows_phrase(stored: Analysed, kind: str, one: str, many: str) -> Phrase:
    """As "56 radial velocities (HIRES; 1996 to 2015)"."""
    rows = stored.problem.observations.of_kind(kind)
    years = dict.fromkeys(date_text(mjd, "%Y") for mjd in (rows["time"].min(), rows["time"].max()))
    instruments = listed(sorted(distinct(rows["instrument"])))
    return joined([counted(len(rows), one, many), " (", instruments, f"; {' to '.join(years)})"])
