"""The rows in which a further orbit would show, and the periods at which to look for it."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.assembly.added import LONGEST_IN_SPANS, SHORTEST_DAYS
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.counting.fourier import Transform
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


@dataclass(frozen=True)
class Series:
    """Frequencies are in cycles per day."""

    shows: str
    body: str
    entries: NDArray[np.intp]
    """Where its values are among the residuals."""
    mjd: Array
    directions: Array
    """[value, axis]: what the motion along each axis is multiplied by. A velocity has one axis."""
    weights: Array
    shortest_days: float

    @cached_property
    def days(self) -> Array:
        """From the middle of the data."""
        return self.mjd - (self.mjd.min() + self.mjd.max()) / 2

    @cached_property
    def span_days(self) -> float:
        return float(np.ptp(self.mjd))

    @cached_property
    def nights(self) -> NDArray[np.intp]:
        """For each value, the number of its run of close measurements."""
        order, nights = np.argsort(self.mjd), np.empty(len(self.mjd), np.intp)
        nights[order] = np.cumsum(np.diff(self.mjd[order], prepend=self.mjd.min()) > _DAYLIGHT)
        return nights

    @property
    def n_coefficients(self) -> int:
        """A cosine and a sine for each axis."""
        return 2 * self.directions.shape[1]

    @cached_property
    def transform(self) -> Transform:
        step = 1 / (_OVERSAMPLING * self.span_days)
        return Transform(step, min(int(1 / (self.shortest_days * step)) + 2, _MOST_FREQUENCIES))

    @cached_property
    def spread(self) -> tuple[NDArray[np.intp], Array]:
        return self.transform.spread(self.days)

    @cached_property
    def slow(self) -> Array:
        """The frequencies below `fast`."""
        ends = np.array([1 / LONGEST_IN_SPANS, _SLOW_CYCLES]) / self.span_days
        return np.geomspace(ends[0], ends[1], _SLOW_FREQUENCIES, endpoint=False)

    fast = slice(_SLOW_CYCLES * _OVERSAMPLING, None)
    """The transform's frequencies that are used."""

    @cached_property
    def frequencies(self) -> Array:
        even = self.transform.step * np.arange(self.transform.count)
        return np.append(self.slow, even[self.fast])

    def waves(self, frequencies: Array, n_entries: int) -> Array:
        """[entry of the residuals, frequency, coefficient], with 0 outside this series."""
        angles = 2 * np.pi * np.outer(self.days, frequencies)
        pairs = np.stack([np.cos(angles), np.sin(angles)], axis=-1)[:, :, None, :]
        waves = np.zeros((n_entries, len(frequencies), self.n_coefficients))
        waves[self.entries] = (pairs * self.directions[:, None, :, None]).reshape(*angles.shape, -1)
        return waves

    @cached_property
    def window(self) -> Array:
        """The power of the epochs themselves at `frequencies`, which is 1 at frequency 0."""
        weights = self.weights / self.weights.sum()
        slow = [weights @ np.exp(2j * np.pi * one * self.days) for one in self.slow]
        return (
            np.abs(np.append(slow, self.transform(self.spread, weights[None])[0, self.fast])) ** 2
        )

    @cached_property
    def window_peaks(self) -> Array:
        """The frequencies by which the sampling shifts a signal into its aliases."""
        places = summits(self.window, _WINDOW_PEAKS + 1)
        places = places[(self.window[places] > _STRONG_WINDOW) & (places > 0)]
        return self.frequencies[places]


def series_of(stored: Analysed) -> list[Series]:
    """Those with enough epochs to search, the primary's first. Kinds that show the same join."""
    system, first = stored.problem.system, 0
    parts = defaultdict(list)
    for term in system.terms.values():
        for probe in term.probes():
            entries = first + term.value_rows.searchsorted(probe.rows)
            axes = np.ones((len(entries), 1)) if probe.directions is None else probe.directions
            parts[probe.shows, probe.body].append((entries, term.rows["time"][probe.rows], axes))
        first += len(term.measured)
    values = stored.posterior.parameters(stored.representative_point[None])
    wanted = [values[orbit["period"]][0] / 1.1 for orbit in system.orbits]
    if (search := stored.problem.settings.search) and search.period and search.period.range:
        wanted += [years for years in search.period.range[:1] if years]
    found = []
    for (shows, body), pieces in parts.items():
        entries, mjd, directions = (np.concatenate(one) for one in zip(*pieces, strict=True))
        if len(np.unique(mjd)) >= FEWEST_EPOCHS:
            shortest = min(
                SHORTEST_DAYS[shows], np.ptp(mjd) / 20, *(DAYS_PER_YEAR * one for one in wanted)
            )
            weights = stored.residuals.error[entries] ** -2
            found.append(Series(shows, body, entries, mjd, directions, weights, float(shortest)))
    return sorted(found, key=lambda one: one.body != "primary")
