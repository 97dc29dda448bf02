"""The form in which a kind of measurement, or a topic, adds to the summary: its `REMARKS`."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Self, get_args

from exosoft_core.core.model.system import System
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.rounding import significant
from exosoft_core.results.wording.units import MJD, friendly_unit
from exosoft_core.settings.schema import SystemSettings


class Caption(str):
    """A note whose `fact` belongs under the table in a paper. Others are for the user alone."""

    fact: str

    def __new__(cls, fact: str, advice: str = "") -> Self:
        note = super().__new__(cls, f"{fact} {advice}".strip())
        note.fact = fact
        return note


Stake = Literal["conclusion", "value", "nothing"]
STAKES: tuple[Stake, ...] = get_args(Stake)
"""What a warning may change, the gravest first: what is there, a number, or by itself nothing."""


class Concern(str):
    """A warning that says what is at stake. Any other may change a conclusion."""

    stake: Stake
    doubt: tuple[str, str] | None
    """A companion, and a clause on what it may be instead of what it seems."""

    def __new__(cls, text: str, stake: Stake, doubt: tuple[str, str] | None = None) -> Self:
        warning = super().__new__(cls, text)
        warning.stake, warning.doubt = stake, doubt
        return warning


def changing(stake: Stake, warnings: Iterable[str]) -> list[str]:
    return [Concern(one, stake) for one in warnings]


def doubting(companion: str, clause: str, warning: str) -> str:
    return Concern(warning, "conclusion", (companion, clause))


@dataclass(frozen=True)
class Draft:
    """A summary that is being written, and the fit that it is of."""

    stored: Analysed
    summary: Json
    """All but its warnings and notes. All `entries` are added before those are made."""
    search: Json | None = None
    """The content of search.json, if the target has a search."""
    explained_tails: Collection[str] = ()
    """The kinds of measurement whose outlying residuals a warning has just explained."""

    @property
    def system(self) -> System:
        return self.stored.problem.system

    @property
    def settings(self) -> SystemSettings:
        return self.stored.problem.settings

    @cached_property
    def medians(self) -> dict[str, float]:
        """Of every reported quantity and fixed parameter, in the default units."""
        entries = self.summary["parameters"]
        return self.system.layout.fixed | {name: one["median"] for name, one in entries.items()}

    def amount(self, name: str, value: float, digits: int = 4) -> str:
        """A value of a quantity, in the unit that suits it."""
        unit = friendly_unit(name, self.medians | {name: value})
        return (
            f"{significant(value * unit.scale, 7 if unit is MJD else digits)} {unit.text}".strip()
        )

    def in_any_mode(self, check: Callable[[dict[str, float]], Iterable[str]]) -> list[str]:
        """What `check` says of the medians, or else of the heaviest mode that it faults."""
        if found := list(check(self.medians)):
            return found
        for mode in self.summary["modes"]:
            own = {name: one["median"] for name, one in mode["parameters"].items()}
            if found := list(check(self.medians | own)):
                return [f"In one mode, {warning}" for warning in found]
        return []


def _none(_: object) -> Iterable[str]:
    return ()


@dataclass(frozen=True)
class Remarks:
    entries: Callable[[Draft], Json] = lambda draft: {}
    """Further keys of summary.json."""
    causes: Callable[[Draft], Iterable[str]] = _none
    """Warnings that explain a misfit. They lead, and replace the usual advice on it."""
    warnings: Callable[[Draft], Iterable[str]] = _none
    notes: Callable[[Draft], Iterable[str]] = _none
    lines: Callable[[Json], Iterable[str]] = _none
    """Further lines of summary.txt, from the finished summary."""
    harmless_bounds: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By key, the sides ("lower", "upper") that a posterior may press against."""
    explains_tails_of: tuple[str, ...] = ()
    """The kinds for which any of its `causes` replaces the advice of Student-t errors too."""
