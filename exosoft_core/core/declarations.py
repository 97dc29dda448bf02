"""The forms in which parameters and kinds of measurement are declared."""

from dataclasses import dataclass, field
from math import inf

ANYWHERE = (-inf, inf)
POSITIVE = (0.0, inf)


@dataclass(frozen=True)
class Kind:
    """A kind of parameter. One without a default `shape` is derived, or flat and integrated out."""

    description: str
    unit: str
    symbol: str
    shape: str | None = None
    default_range: tuple[float, float] = ANYWHERE
    limits: tuple[float, float] = ANYWHERE
    turn: float | None = None

    @property
    def circular(self) -> bool:
        return self.turn is not None


@dataclass(frozen=True)
class Measurement:
    """A kind of measurement, as the `DECLARATION` in its folder states it."""

    columns: dict[str, str]
    """The unit of each numeric column that its rows may have, besides `time`."""
    parameters: dict[str, Kind] = field(default_factory=dict)
    """The kinds of parameter that it brings, by key."""
    labels: dict[str, str] = field(default_factory=dict)
    """Its columns of text, each with the value, if any, that goes without saying."""
    in_every_table: bool = False
    """Whether observations.ecsv has its columns even where no row is of this kind."""
    dates: str | None = None
    """For rows that measure nothing: the kind whose measurements they say were made when."""
