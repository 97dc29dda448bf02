"""What figures against the period share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from exosoft_core.arrays import Array
from exosoft_core.figures.drawing import style
from exosoft_core.figures.drawing.ticks import log_ticks, number_text
from exosoft_core.results.store.documents import Json

LEVEL: style.Options = {"color": style.VERMILION, "linewidth": 0.7, "linestyle": "--"}


def log_axis(axes: Axes, which: str, label: str, limits: Sequence[float]) -> None:
    ticks = log_ticks(limits[0], limits[1] / (limits[1] / limits[0]) ** 0.03, most=6)
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_ticks(ticks, [number_text(tick) for tick in ticks])
    axis.set_minor_locator(NullLocator())
    axes.set(**{f"{which}lim": tuple(limits), f"{which}label": label})


def draw_binned(
    axes: Axes,
    limits_days: Sequence[float],
    heights: Array,
    signals: Sequence[Json] = (),
    **options: object,
) -> None:
    """Heights in even steps of log period. A step that holds a signal is drawn at its period."""
    periods = np.geomspace(limits_days[0], limits_days[1], 2 * len(heights) + 1)[1::2]
    for days in (one["period_days"] for one in signals):
        periods[np.abs(np.log(periods / days)).argmin()] = days
    line: style.Options = {"color": style.BLUE, "linewidth": 0.6} | options
    axes.plot(periods, heights, **line)
    log_axis(axes, "x", "Period (d)", limits_days)
