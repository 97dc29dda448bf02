"""The false inclusion probability of Hara et al. (2022), over the fits of all counts.

It is the probability that no companion has its frequency in an interval one over the span wide.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.percentiles import some_rows

_DRAWS = 20_000
_FAINTEST = 0.1
"""The least probability of an interval that is worth a look."""


class Interval(NamedTuple):
    low: float
    high: float
    """Frequencies, in cycles per day."""
    false_inclusion: float
    frequencies: Array
    """The 16th, 50th and 84th percentiles of those in it."""
    members: list[NDArray[np.intp]]
    """For each count and each of its draws in `rows`, the orbit that lies in it, or -1."""


class Inclusion:
    """The companions' frequencies in the draws of every count, with the counts' probabilities."""

    def __init__(self, fits: Sequence[Analysed], probabilities: Sequence[float]):
        self.probabilities = probabilities
        self.width = 1 / max(float(np.ptp(fits[0].problem.system.span_mjd)), 1e-3)
        self.rows = [some_rows(fit, _DRAWS) for fit in fits]
        self._frequencies = []
        for fit, rows in zip(fits, self.rows, strict=True):
            values = fit.posterior.parameters(fit.points[rows])
            years = [values[orbit["period"]] for orbit in fit.problem.system.orbits]
            self._frequencies.append(1 / (DAYS_PER_YEAR * np.reshape(years, (-1, len(rows))).T))

    def false_inclusion(self, low: float, high: float) -> float:
        """Of any interval of frequency, in cycles per day."""
        empty = [((one >= low) & (one <= high)).sum(axis=1) == 0 for one in self._frequencies]
        return self._mean(empty)

    def _mean(self, marks: Sequence[NDArray[np.bool_]]) -> float:
        return min(float(np.dot(self.probabilities, [one.mean() for one in marks])), 1.0)

    def _pooled(self, parts: Sequence[Array]) -> tuple[Array, Array]:
        """The finite values of all counts in order, and the running sum of their probabilities."""
        values = np.concatenate([one.ravel() for one in parts])
        each = np.divide(self.probabilities, [len(rows) for rows in self.rows])
        weights = np.repeat(each, [one.size for one in parts])
        order = np.argsort(values)[: np.isfinite(values).sum()]
        return values[order], np.append(0, weights[order].cumsum())

    def _densest(self, ordered: Array, running: Array) -> float:
        """The median of the values in the heaviest interval."""
        ends = ordered.searchsorted(ordered + self.width, "right")
        start = int(np.argmax(running[ends] - running[:-1]))
        middle = running.searchsorted((running[start] + running[ends[start]]) / 2) - 1
        return float(ordered[max(middle, start)])

    def _claim(self, free: list[Array], centre: float) -> Interval:
        """Takes one orbit of each draw out of `free`, so that two in an interval count as two."""
        low = max(centre - self.width / 2, 0.0)
        members, taken = [], []
        for table in free:
            inside = (table >= low) & (table <= low + self.width)
            draws = np.flatnonzero(inside.any(axis=1))
            member = np.full(len(table), -1)
            if len(draws):
                distance = np.where(inside, np.abs(np.log(table / centre)), np.inf)
                member[draws] = distance[draws].argmin(axis=1)
            members.append(member)
            taken.append(table[draws, member[draws]])
            table[draws, member[draws]] = np.nan
        ordered, running = self._pooled(taken)
        levels = np.interp(np.array([0.16, 0.5, 0.84]) * running[-1], running[1:], ordered)
        missing = self._mean([one < 0 for one in members])
        return Interval(low, low + self.width, missing, levels, members)

    def intervals(self, chosen: int) -> Iterator[Interval]:
        """One for each orbit of the chosen count, in order; then the likeliest of the rest."""
        free = [one.copy() for one in self._frequencies]
        for own in free[chosen].T:
            left = own if np.isfinite(own).any() else free[chosen].ravel()
            ordered = np.sort(left[np.isfinite(left)])
            yield self._claim(free, self._densest(ordered, np.arange(len(ordered) + 1.0)))
        while (pool := self._pooled(free))[1][-1] > _FAINTEST:
            found = self._claim(free, self._densest(*pool))
            if found.false_inclusion > 1 - _FAINTEST:
                return
            yield found

    def curve(self, edges: Array) -> Array:
        """The least false inclusion of the intervals centred in each bin of rising frequency."""
        starts, stops = [], []
        for table in self._frequencies:
            ordered = np.sort(table, axis=1)
            stops.append(ordered + self.width / 2)
            # An interval that holds two orbits of one draw counts once.
            before = np.column_stack([0 * ordered[:, :1], stops[-1][:, :-1]])
            starts.append(np.maximum(ordered - self.width / 2, before))
        (opened, gained), (closed, lost) = self._pooled(starts), self._pooled(stops)
        centres = np.sort(np.append(opened, edges))
        included = (
            gained[opened.searchsorted(centres, "right")]
            - lost[closed.searchsorted(centres, "right")]
        )
        return np.clip(1 - np.maximum.reduceat(included, centres.searchsorted(edges))[:-1], 0, 1)
