"""The periods with which a star's activity indicators vary."""

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.residuals import Residuals
from exosoft_core.core.model.system import System
from exosoft_core.core.noise.independent.white import Independent
from exosoft_core.counting.adjustment import Adjustment
from exosoft_core.counting.peaks import find_peaks
from exosoft_core.counting.series import FEWEST_EPOCHS, Series

_FLARE_SIGMAS = 4.0


def _adjustment(levels: Array, instruments: NDArray[np.str_]) -> Adjustment:
    """Each instrument has its own zero and scale, and a flare counts only as a high value."""
    members, scaled = instruments[:, None] == np.unique(instruments), np.zeros(len(levels))
    for own in members.T:
        away = levels[own] - np.median(levels[own])
        scatter = 1.4826 * np.median(np.abs(away)) or away.std() or 1.0
        scaled[own] = np.clip(away / scatter, -_FLARE_SIGMAS, _FLARE_SIGMAS)
    entries, zeros = np.arange(len(levels)), 0 * scaled
    noise = Independent(entries, zeros + 1, zeros)
    flat = Residuals(entries, instruments, scaled, zeros, zeros > 0, [noise])
    return Adjustment.of(flat).freeing(1.0 * members)


def indicator_frequencies(system: System, velocities: Series) -> dict[str, list[float]]:
    """By indicator, its significant frequencies and their close aliases, in cycles per day."""
    found = {}
    every = (one for term in system.terms.values() for one in term.indicator_levels())
    for name, own, levels in every:
        if len(np.unique(own["time"])) < FEWEST_EPOCHS:
            continue
        ones, entries = np.ones((len(own), 1)), np.arange(len(own))
        shortest = min(velocities.shortest_days, np.ptp(own["time"]) / 20)
        series = Series("velocity", name, entries, own["time"], ones, ones[:, 0], shortest)
        if peaks := find_peaks(series, _adjustment(levels, own["instrument"])):
            found[name] = [
                one for peak in peaks.significant for one in (peak.frequency, *peak.rivals)
            ]
    return found
