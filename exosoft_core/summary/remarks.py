"""What the `warnings` module of a kind of measurement, of the noise or of counting is shown.

Such a module may have any of these:

- `entries(draft)`: further keys of summary.json;
- `warnings(draft)` and `notes(draft)`: sentences;
- `causes(draft)`: warnings that explain a misfit; they lead, and replace the usual advice on it;
- `lines(summary)`: further lines of summary.txt;
- `HARMLESS_BOUNDS`: by key, the sides ("lower", "upper") that a posterior may press against.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from exosoft_core.core.model.system import System
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.rounding import significant
from exosoft_core.results.wording.units import MJD, friendly_unit


@dataclass(frozen=True)
class Draft:
    stored: Analysed
    summary: Json
    """All but its warnings and notes. Every module's `entries` are added before those are made."""
    search: Json | None = None
    """The content of search.json, if the target has a search."""

    @property
    def system(self) -> System:
        return self.stored.problem.system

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
