"""What a fit's residuals still hold, and what they rule out: the summary's `residual_search`."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.linearised import Linearised
from exosoft_core.core.periodogram.narrowed import Narrowed
from exosoft_core.counting.coincidences import Coincidences, Tone, fitted_tones
from exosoft_core.counting.grid import UNITS, examined_series
from exosoft_core.counting.limits import detection_limits
from exosoft_core.counting.peaks import Peak, Peaks, find_peaks, threshold
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json

BINS = 500


def _binned(frequencies: Array, heights: Array) -> list[float]:
    """The highest in each of BINS even steps of log period: all that a figure could show."""
    edges = np.geomspace(frequencies[0], frequencies[-1], BINS + 1)
    starts = frequencies.searchsorted(edges[:-1])
    highest = np.maximum.reduceat(heights, starts)
    between = np.interp(np.sqrt(edges[:-1] * edges[1:]), frequencies, heights)
    empty = np.diff(starts, append=len(heights)) == 0
    return [float(f"{one:.3g}") for one in np.where(empty, between, highest)[::-1]]


def _peak(peak: Peak) -> Json:
    return {
        "period_days": 1 / peak.frequency,
        "amplitude": peak.amplitude,
        "power": peak.power,
        "false_alarm": peak.false_alarm,
    }


def described(peaks: Peaks, narrowed: Narrowed) -> Iterator[Json]:
    """The significant peaks, with what their periods give away."""
    series = peaks.first.series
    coincidences, others = Coincidences(series, narrowed.linearised), fitted_tones(narrowed)
    tones = [Tone("a stronger signal", one.frequency, one.strength) for one in peaks.significant]
    for peak, tone in zip(peaks.significant, tones, strict=True):
        yield _peak(peak) | {
            "aliases_days": [1 / one for one in peak.rivals],
            "remarks": [one.reason for one in coincidences.doubts(tone, others)],
        }
        others.append(tone._replace(strength=np.inf))


def search_residuals(stored: Analysed) -> list[Json]:
    """An entry for each body's RVs and for the epoch astrometry, where there are enough."""
    if stored.posterior.prior_only or not (examined := examined_series(stored)):
        return []
    linearised = Linearised(
        stored.posterior, stored.representative_point, stored.points.std(axis=0)
    )
    entries = []
    for series in examined:
        narrowed = Narrowed(linearised, series)
        if (peaks := find_peaks(series, narrowed.adjusted())) is None:
            continue
        frequencies, is_primary = series.frequencies, series.body == "primary"
        entries.append(
            {
                "shows": series.shows,
                "body": series.body,
                "unit": UNITS[series.shows],
                "span_days": series.span_days,
                "period_range_days": [1 / frequencies[-1], 1 / frequencies[0]],
                "signals": list(described(peaks, narrowed)),
                "highest_left": _peak(peaks.highest_left),
                "limits": detection_limits(stored, peaks.last) if is_primary else None,
                "redundancy": peaks.last.redundancy,
                "threshold": threshold(peaks.first),
                "power": _binned(frequencies, peaks.first.power),
                "window": _binned(frequencies, series.window),
            }
        )
    return entries
