"""Draws of angles with no jump among them, as they are stored and summarised."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.system import System
from exosoft_core.core.orbits.angles import unwrap
from exosoft_core.core.priors.parameters import kind_of


def about_median(angles: Array, turn: float = 360.0, start: float = 0.0) -> Array:
    """The same angles with no jump among them, and their median in start..start + turn."""
    line = unwrap(angles, turn)
    return line - turn * np.floor((np.median(line) - start) / turn)


def middle_of_range(system: System, name: str) -> float:
    """Of an angle: that of the target's own range, or else half a turn."""
    declared = system.layout.free.get(name)
    if declared is None or not declared.bounded:
        return (kind_of(name).turn or 0.0) / 2
    return (declared.low + declared.high) / 2


def unbroken(system: System, name: str, draws: Array) -> Array:
    """An angle's draws with no jump among them, and their median in its range. Others as given."""
    if (turn := kind_of(name).turn) is None:
        return draws
    return about_median(draws, turn, middle_of_range(system, name) - turn / 2)
