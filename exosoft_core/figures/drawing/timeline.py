"""Axes of calendar time and of orbital phase, with epochs that resolve the orbits on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.figures.drawing.fit import ONLY_BEST, PlottedFit
from exosoft_core.figures.drawing.style import inches
from exosoft_core.figures.drawing.wording import years
from exosoft_core.results.wording.units import date_text

Span = tuple[float, float]

_MOST_CYCLES = 150
"""With more than these across a figure, an orbit's curve would be a solid block."""
_MOST_CYCLES_WITH_DRAWS = 25

_MJD_ZERO = np.datetime64("1858-11-17T00:00:00")


def span_of(mjd: Array, given: Span | None = None) -> Span:
    """The span given, or else that of these epochs with a margin."""
    margin = 0.04 * np.ptp(mjd) or DAYS_PER_YEAR
    return given or (float(mjd.min() - margin), float(mjd.max() + margin))


def label_time(axes: Axes, span_mjd: Span) -> None:
    """Years, or dates where the span is too short for them."""
    room = inches(axes)[0]
    days = span_mjd[1] - span_mjd[0]
    if days > 3 * DAYS_PER_YEAR:
        count = int(np.clip(room / 0.42, 2, 9))
        axes.xaxis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10], integer=True))
        axes.set_xlabel("Year")
    else:
        zero = dates.date2num(_MJD_ZERO)
        ends = dates.num2date(np.array(span_mjd) + zero)
        ticks = (
            np.array(
                dates.AutoDateLocator(minticks=2, maxticks=max(6, int(room / 0.55))).tick_values(
                    *ends
                )
            )
            - zero
        )
        ticks = ticks[(ticks >= span_mjd[0]) & (ticks <= span_mjd[1] - days * 0.12 / room)]
        ticks = ticks[:: int(len(ticks) * 0.55 / room) + 1]
        pattern = "%Y-%m" if all(date_text(tick, "%d") == "01" for tick in ticks) else "%Y-%m-%d"
        if np.abs(ticks - np.rint(ticks)).max() > 1e-6:
            pattern = "%d %b %H:%M"
        axes.set_xticks(years(ticks), [date_text(tick, pattern) for tick in ticks])
        axes.set_xlabel("Date" if "%Y" in pattern else f"Date in {date_text(ticks[0], '%Y')}")
    axes.set_xlim(*years(np.array(span_mjd)))


def even_phases(eccentricity: Array, count: int) -> Array:
    """Turns from periastron, -1/2 to 1/2, at even steps along each orbit and not in time."""
    anomaly = np.linspace(-np.pi, np.pi, count)
    return (anomaly - np.multiply.outer(eccentricity, np.sin(anomaly))) / (2 * np.pi)


def best_timing(fit: PlottedFit, index: int) -> tuple[float, float]:
    """The MJD of periastron, and the period in days, of the representative orbit `index`."""
    orbit, values = fit.system.orbits[index], fit.values
    return values[orbit["periastron_time"]][0], values[orbit["period"]][0] * DAYS_PER_YEAR


def best_phases(fit: PlottedFit, index: int, count: int) -> Array:
    return even_phases(fit.values[fit.system.orbits[index]["eccentricity"]][0], count)


def cycles(fit: PlottedFit, span_mjd: Span) -> Array:
    """How many times each orbit goes round."""
    periods = [best_timing(fit, index)[1] for index in range(len(fit.system.orbits))]
    return (span_mjd[1] - span_mjd[0]) / np.array(periods)


@dataclass(frozen=True)
class Timeline:
    """A horizontal axis of time."""

    fit: PlottedFit
    span_mjd: Span
    orbits: int | None = None
    """How many, from the inside out, move what is shown. By default all."""

    @cached_property
    def _cycles(self) -> Array:
        counts = cycles(self.fit, self.span_mjd)
        counts[len(counts) if self.orbits is None else self.orbits :] = 0
        return counts

    @property
    def resolved(self) -> NDArray[np.bool_]:
        """Which orbits are slow enough to draw."""
        return self._cycles <= _MOST_CYCLES

    @property
    def with_draws(self) -> bool:
        return bool(np.all(self._cycles[self.resolved] <= _MOST_CYCLES_WITH_DRAWS))

    @property
    def rows(self) -> slice:
        """Which of the fit's points to draw."""
        return slice(None) if self.with_draws else ONLY_BEST

    @cached_property
    def mjd(self) -> Array:
        """Epochs for curves, closer at the periastra of each resolved orbit."""
        parts = [np.linspace(*self.span_mjd, 160)]
        for index in np.flatnonzero(self.resolved & (self._cycles > 0)).tolist():
            periastron, period = best_timing(self.fit, index)
            first, last = np.rint((np.array(self.span_mjd) - periastron) / period)
            phases = best_phases(self.fit, index, 33 if self._cycles[index] > 8 else 101)[:-1]
            parts.append(periastron + period * np.add.outer(np.arange(first, last + 1), phases))
        return np.unique(np.clip(np.concatenate(parts, axis=None), *self.span_mjd))

    def place(self, mjd: Array) -> Array:
        return years(mjd)

    def label(self, axes: Axes) -> None:
        label_time(axes, self.span_mjd)


class Cycle:
    """A horizontal axis of one orbit's phase: its cycle in the middle of the data."""

    def __init__(self, fit: PlottedFit, index: int, data_mjd: Array):
        orbit = fit.system.orbits[index]
        round_orbit = fit.system.layout.fixed.get(orbit["eccentricity"]) == 0
        self._event = "conjunction" if round_orbit else "periastron"
        self.period_days = best_timing(fit, index)[1]
        passage = fit.values[orbit[f"{self._event}_time"]][0]
        turns = (data_mjd.min() + np.ptp(data_mjd) / 2 - passage) / self.period_days
        self._zero = passage + np.rint(turns) * self.period_days
        # Data on part of an orbit stay in one piece.
        self._middle = turns - np.rint(turns) if np.ptp(data_mjd) < self.period_days else 0.0
        along = wrap(best_phases(fit, index, 101), 1.0, self._middle)
        phases = np.union1d(along, self._middle + np.linspace(-0.5, 0.5, 61))
        self.mjd = self._zero + self.period_days * phases
        """Epochs for curves."""

    def folded(self, mjd: Array) -> Array:
        """The epochs of this cycle that have the same phases."""
        return wrap(mjd, self.period_days, self._zero + self._middle * self.period_days)

    def place(self, mjd: Array) -> Array:
        return (mjd - self._zero) / self.period_days

    def label(self, axes: Axes) -> None:
        axes.set_xlim(self._middle - 0.5, self._middle + 0.5)
        axes.xaxis.set_major_locator(MultipleLocator(0.2))
        axes.set_xlabel(f"Phase from {self._event}")
