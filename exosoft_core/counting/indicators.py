"""The periods with which a star's activity indicators vary."""

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.system import System
from exosoft_core.core.periodogram.adjustment import Adjustment
from exosoft_core.core.periodogram.block import Block
from exosoft_core.core.periodogram.series import Series
from exosoft_core.counting.grid import FEWEST_EPOCHS, Gridded, gridded
from exosoft_core.counting.peaks import find_peaks

_FLARE_SIGMAS = 4.0


def _adjustment(levels: Array, instruments: NDArray[np.str_]) -> Adjustment:
    """Each instrument has its own zero and scale, and a flare counts only as a high value."""
    members, scaled = instruments[:, None] == np.unique(instruments), np.zeros(len(levels))
    for own in members.T:
        away = levels[own] - np.median(levels[own])
        scatter = 1.4826 * np.median(np.abs(away)) or away.std() or 1.0
        scaled[own] = np.clip(away / scatter, -_FLARE_SIGMAS, _FLARE_SIGMAS)
    block = Block.white(np.arange(len(levels)), np.ones(len(levels)))
    return Adjustment.of(block, scaled).freeing(1.0 * members)


def indicator_frequencies(system: System, velocities: Gridded) -> dict[str, list[float]]:
    """By indicator, its significant frequencies and their close aliases, in cycles per day."""
    found = {}
    every = (one for term in system.terms.values() for one in term.indicator_levels())
    for name, own, levels in every:
        if len(np.unique(own["time"])) < FEWEST_EPOCHS:
            continue
        ones, entries, labels = np.ones(len(own)), np.arange(len(own)), own["instrument"]
        plain = Series("velocity", name, entries, own["time"], ones[:, None], ones, labels, labels)
        series = gridded(plain, ones, velocities.shortest_days)
        if peaks := find_peaks(series, _adjustment(levels, own["instrument"])):
            found[name] = [
                one for peak in peaks.significant for one in (peak.frequency, *peak.rivals)
            ]
    return found
