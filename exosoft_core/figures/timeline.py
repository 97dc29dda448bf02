"""Time axes in calendar years, and epochs that resolve the orbits on them."""

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exosoft_core.figures.subject import Subject
from exosoft_core.figures.wording import years
from exosoft_core.model.arrays import Array
from exosoft_core.model.constants import DAYS_PER_YEAR
from exosoft_core.results.units import date_text

Span = tuple[float, float]

MOST_CYCLES = 150
"""With more than these across a figure, an orbit's curve would be a solid block."""

_MJD_ZERO = np.datetime64("1858-11-17T00:00:00")


def span_of(mjd: Array, given: Span | None = None) -> Span:
    """The span given, or else that of these epochs with a margin."""
    margin = 0.04 * np.ptp(mjd) or DAYS_PER_YEAR
    return given or (float(mjd.min() - margin), float(mjd.max() + margin))


def label_time(axes: Axes, span_mjd: Span) -> None:
    """Years, or dates where the span is too short for them."""
    room = axes.bbox.width / axes.figure.dpi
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


def best_timing(subject: Subject, index: int) -> tuple[float, float]:
    """The MJD of periastron, and the period in days, of the best fit's orbit `index`."""
    orbit, values = subject.system.orbits[index], subject.values
    return values[orbit["periastron_time"]][0], values[orbit["period"]][0] * DAYS_PER_YEAR


def cycles(subject: Subject, span_mjd: Span) -> Array:
    """How many times each orbit goes round."""
    periods = [best_timing(subject, index)[1] for index in range(len(subject.system.orbits))]
    return (span_mjd[1] - span_mjd[0]) / np.array(periods)


def resolving_epochs(subject: Subject, span_mjd: Span) -> Array:
    """Epochs through the span, closer at the periastra of each orbit of up to MOST_CYCLES."""
    parts = [np.linspace(*span_mjd, 160)]
    for index, count in enumerate(cycles(subject, span_mjd)):
        if count <= MOST_CYCLES:
            periastron, period = best_timing(subject, index)
            eccentricity = subject.values[subject.system.orbits[index]["eccentricity"]][0]
            first, last = np.rint((np.array(span_mjd) - periastron) / period)
            phases = even_phases(eccentricity, 33 if count > 8 else 101)[:-1]
            parts.append(
                periastron + period * np.add.outer(np.arange(first, last + 1), phases).ravel()
            )
    epochs = np.unique(np.concatenate(parts))
    return epochs[(epochs >= span_mjd[0]) & (epochs <= span_mjd[1])]
