"""Each companion's transit times less its linear ephemeris, with the model's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exosoft_core.arrays import Array
from exosoft_core.assembly.trains import Wanted, transit_times
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Grid, Panel, Plot
from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.measurements.transit_times.core.term import TransitTimes
from exosoft_core.measurements.transit_times.core.variations import (
    Variations,
    entries_of,
    variations_of,
)
from exosoft_core.results.percentiles import some_rows

_DRAWS, _MOST_TRANSITS, _MARGIN = 254, 4000, 0.03
_BAND, _LEVELS = "#CCCCCC", (0.025, 0.975)
_UNITS = (("d", 1.0, 2.0), ("h", 1 / 24, 0.125), ("min", 1 / 1440, 1 / 1440), ("s", 1 / 86400, 0.0))
"""Each with its size in days, and the least reach that it is used for."""
_TRUE: style.Options = style.TRUTH | {"color": style.VERMILION, "linewidth": 0.7}
_MOST_IN_ONE_COLUMN = 3


def _unit(reach_days: float) -> tuple[str, float]:
    return next((text, size) for text, size, least in _UNITS if reach_days >= least)


@dataclass(frozen=True)
class _Planet:
    fit: PlottedFit
    name: str
    own: Variations
    span_mjd: tuple[float, float]
    numbers: Array
    model_mjd: Array
    """[orbit, number]: the representative one, any true one, and then the draws."""

    @cached_property
    def _points(self) -> marks.Points:
        rows, found = self.own.rows, self.fit.residuals
        own = entries_of(self.fit.system, self.name)
        cells = self.own.days, found.error[own], found.residual[own]
        return marks.Points(rows["transit_time"], *cells, rows["instrument"])

    def _draw(self, axes: Axes, points: marks.Points, values: Array) -> None:
        marks.draw_points(axes, self.fit.looks(TransitTimes.kind), points, points.mjd, values)
        axes.set(xlim=self.span_mjd, xlabel="MJD")
        count = max(3, int(style.inches(axes)[0] / 0.6))
        axes.xaxis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)

    def paint(self, axes: Axes) -> None:
        mjd, first_draw = self.own.linear_mjd(self.numbers), 1 + self.fit.has_true_orbit
        curves = self.model_mjd - mjd
        whole = curves[first_draw:][np.isfinite(curves[first_draw:]).all(axis=1)]
        band = np.quantile(whole, _LEVELS, axis=0) if len(whole) else curves[[0, 0]]
        shown = (self.span_mjd[0] <= mjd) & (mjd <= self.span_mjd[1])
        # Far from a companion's own times, its band could dwarf them.
        near = np.clip(band[:, shown], *marks.padded(self._points.extent, margin=1.0))
        limits = np.array(marks.padded(self._points.extent, curves[0, shown], near))
        unit, size = _unit(abs(limits).max())
        axes.axhline(0, **style.GUIDE)
        axes.fill_between(mjd, *band / size, color=_BAND, linewidth=0, zorder=1.5, label="_band")
        width = float(np.clip(8 / len(mjd) ** 0.5, 0.3, 0.8))
        options: style.Options = style.BEST | {"linewidth": width}
        axes.plot(mjd, curves[0] / size, **options)
        if self.fit.has_true_orbit:
            axes.plot(mjd, curves[1] / size, **_TRUE)
        self._draw(axes, points := self._points.over(size), points.value)
        marks.label_y(axes, f"Variation ({unit})", (limits[0] / size, limits[1] / size))
        marks.name_panel(axes, f"{self.name}: {self.own.line.period_days:.7g} d")

    def paint_residuals(self, axes: Axes) -> None:
        extent = np.nan_to_num(abs(self._points.residual)) + self._points.error
        unit, size = _unit(extent.max())
        self._draw(axes, points := self._points.over(size), points.residual)
        marks.finish_strip(axes, extent / size, unit)


def _numbers(fit: PlottedFit, own: Variations, span_mjd: tuple[float, float]) -> Array:
    """Counted from the line's own transit. A line needs no more than shows its band."""
    first, last = (np.array(span_mjd) - own.line.mjd) / own.line.period_days
    first, last = np.floor(first), np.ceil(last)
    most = _MOST_TRANSITS if fit.system.has_dynamics else 100
    return np.unique(np.linspace(first, last, min(int(last - first) + 1, most)).round())


def _grid(count: int) -> Grid:
    if count <= _MOST_IN_ONE_COLUMN:
        return Grid(columns=2, aspect=0.3 if count == 1 else 0.2, above=0.16)
    return Grid(columns=2, across=2, aspect=0.4, above=0.16)


def timing(fit: PlottedFit) -> Plot | None:
    # A prior's transits keep to no line of the data, and counting them all takes very long.
    if TransitTimes.kind not in fit.system.terms or fit.stored.posterior.prior_only:
        return None
    found = {
        name: own
        for name, own in variations_of(fit.system).items()
        if own.has_period and fit.shows(name)
    }
    if not found:
        return None
    span = marks.padded(*(own.rows["transit_time"] for own in found.values()), margin=_MARGIN)
    wanted = {
        name: Wanted(own.line.mjd, own.line.period_days, _numbers(fit, own, span))
        for name, own in found.items()
    }
    draws = fit.stored.points[some_rows(fit.stored, _DRAWS)]
    points = np.vstack([fit.points[[0, -1] if fit.has_true_orbit else [0]], draws])
    times = transit_times(fit.stored.posterior, points, wanted)
    views = [
        _Planet(fit, name, own, span, wanted[name].numbers + own.line.number, times[name])
        for name, own in found.items()
    ]
    caption = (
        "The transit times less each companion's linear ephemeris, whose period is above its "
        "panel. The curve joins the transits of the representative orbit, and the residuals from "
        "it are below (O\N{MINUS SIGN}C). The band holds 95 % of the draws. Errors include any "
        "jitter."
    )
    if lost := int(np.isnan(np.hstack([*times.values()])[-len(draws) :]).any(axis=1).sum()):
        caption += f" In {lost} of {len(draws)} draws the system comes apart; they are left out."
    if lone := [
        name for name in fit.system.sensitivity.timed if name not in found and fit.shows(name)
    ]:
        caption += f" Only one transit is timed of {' and '.join(lone)}."
    keys = [*marks.instrument_keys(fit, TransitTimes.kind), *marks.curve_keys(fit, False)]
    keys.append(marks.patch_key("95 % of the draws", _BAND))
    keys += [marks.line_key("Truth", **_TRUE)] * fit.has_true_orbit
    panels = [Panel(view.paint, view.paint_residuals) for view in views]
    return Plot(fit, "transit_times", caption, _grid(len(panels)), panels, keys)


FIGURES = Figures({Subject.TIME_SERIES: (timing,)}, by_companion=(timing,))
