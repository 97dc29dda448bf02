"""The form in which a kind of measurement, or a topic, offers its figures: its `FIGURES`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Plot

Builder = Callable[[PlottedFit], Plot | None]
"""Gives None where the fit has nothing for it to show."""


class Subject(Enum):
    """In the order of the report. Within one, the kinds' figures come first."""

    THE_STAR_ON_THE_SKY = auto()
    COMPANIONS_ON_THE_SKY = auto()
    TIME_SERIES = auto()
    RESIDUALS = auto()
    ACCELERATION = auto()
    DYNAMICS = auto()
    POSTERIOR = auto()
    CHECKS = auto()
    PREDICTIONS = auto()


@dataclass(frozen=True)
class Figures:
    builders: Mapping[Subject, Sequence[Builder]]
    of_survivors: Sequence[Builder] = ()
    """Those that are drawn again for the draws that survive an N-body integration."""
    by_companion: Sequence[Builder] = ()
    """Those that can show one companion alone."""
