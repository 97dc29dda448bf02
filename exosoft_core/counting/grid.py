"""The periods at which to look for a further orbit in a series, and its window at them."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.assembly.added import LONGEST_IN_SPANS, SHORTEST_DAYS
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.periodogram.even import EvenSums
from exosoft_core.core.periodogram.fourier import Transform
from exosoft_core.core.periodogram.series import Series, series_of
from exosoft_core.results.analysis.analysed import Analysed

UNITS = {"velocity": "m/s", "photocentre": "mas"}
FEWEST_EPOCHS = 6
_OVERSAMPLING, _MOST_FREQUENCIES = 4, 1_000_000
_SLOW_CYCLES, _SLOW_FREQUENCIES = 6, 80
"""Below this many cycles in the span, even steps are coarse, so the frequencies go by ratios."""
_DAYLIGHT = 0.3
"""In days: the least gap between two nights."""
_STRONG_WINDOW, _WINDOW_PEAKS = 0.2, 8


def summits(heights: Array, most: int) -> NDArray[np.intp]:
    """The places of the highest local maxima, the highest first."""
    padded = np.pad(heights, 1, constant_values=-np.inf)
    places = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
    return places[np.argsort(-heights[places])[:most]]


@dataclass(frozen=True, eq=False)
class Gridded(Series):
    """Frequencies are in cycles per day."""

    weights: Array
    """Of each value, with its jitter."""
    shortest_days: float

    @cached_property
    def nights(self) -> NDArray[np.intp]:
        """For each value, the number of its run of close measurements."""
        order, nights = np.argsort(self.mjd), np.empty(len(self.mjd), np.intp)
        nights[order] = np.cumsum(np.diff(self.mjd[order], prepend=self.mjd.min()) > _DAYLIGHT)
        return nights

    @cached_property
    def step(self) -> float:
        return 1 / (_OVERSAMPLING * self.span_days)

    @cached_property
    def even(self) -> EvenSums:
        count = min(int(1 / (self.shortest_days * self.step)) + 2, _MOST_FREQUENCIES)
        return EvenSums(self, Transform(self.step, count), self.fast.start)

    @cached_property
    def slow(self) -> Array:
        """The frequencies below `fast`."""
        ends = np.array([1 / LONGEST_IN_SPANS, _SLOW_CYCLES]) / self.span_days
        return np.geomspace(ends[0], ends[1], _SLOW_FREQUENCIES, endpoint=False)

    fast = slice(_SLOW_CYCLES * _OVERSAMPLING, None)
    """The transform's frequencies that are used."""

    @cached_property
    def frequencies(self) -> Array:
        return np.append(self.slow, self.step * np.arange(self.even.transform.count)[self.fast])

    @cached_property
    def window(self) -> Array:
        """The power of the epochs themselves at `frequencies`, which is 1 at frequency 0."""
        weights = self.weights / self.weights.sum()
        slow = [weights @ np.exp(2j * np.pi * one * self.days) for one in self.slow]
        transform = self.even.transform
        fast = transform(transform.spread(self.days), weights[None])[0, self.fast]
        return np.abs(np.append(slow, fast)) ** 2

    @cached_property
    def window_peaks(self) -> Array:
        """The frequencies by which the sampling shifts a signal into its aliases."""
        places = summits(self.window, _WINDOW_PEAKS + 1)
        places = places[(self.window[places] > _STRONG_WINDOW) & (places > 0)]
        return self.frequencies[places]


def gridded(series: Series, weights: Array, shortest_days: float) -> Gridded:
    """Down to this period, or to a twentieth of a short span."""
    own = {one.name: getattr(series, one.name) for one in fields(Series)}
    return Gridded(**own, weights=weights, shortest_days=min(shortest_days, series.span_days / 20))


def examined_series(stored: Analysed) -> list[Gridded]:
    """Those with enough epochs, the primary's first."""
    system = stored.problem.system
    values = stored.posterior.parameters(stored.representative_point[None])
    wanted = [values[orbit["period"]][0] / 1.1 for orbit in system.orbits]
    if (search := stored.problem.settings.search) and search.period and search.period.range:
        wanted += [years for years in search.period.range[:1] if years]
    found = []
    for series in series_of(system):
        if len(np.unique(series.mjd)) >= FEWEST_EPOCHS:
            shortest = min([SHORTEST_DAYS[series.shows], *(DAYS_PER_YEAR * one for one in wanted)])
            found.append(
                gridded(series, stored.residuals.error[series.entries] ** -2, float(shortest))
            )
    return sorted(found, key=lambda one: one.body != "primary")
