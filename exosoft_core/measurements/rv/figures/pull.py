"""What the companions' pull adds to the RVs: the N-body curve less the best Keplerian one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.arrays import Array
from exosoft_core.core.model.paths import Paths
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.figures.drawing import marks, style, timeline
from exosoft_core.figures.drawing.fit import ONLY_BEST, PlottedFit
from exosoft_core.figures.drawing.plot import Grid, Panel, Plot
from exosoft_core.figures.drawing.wording import years
from exosoft_core.measurements.rv.figures.curve import paint_rv_residuals
from exosoft_core.measurements.rv.figures.velocities import (
    Velocities,
    process_caption,
    rv_term,
    velocities_of,
    velocity_unit,
)

_EPOCHS_A_CYCLE, _FEWEST_EPOCHS, _MOST_EPOCHS = 32, 400, 12_000
_MOST_CYCLES_WITH_DRAWS, _CYCLES_OF_A_CLOSE_UP = 40, 40


@dataclass(frozen=True)
class _Keplerian:
    """The best fit of the same data without `dynamics`."""

    fit: PlottedFit
    point: Array

    @cached_property
    def _posterior(self) -> Posterior:
        return self.fit.stored.posterior.with_dynamics(None)

    def velocities(self, one: Velocities, mjd: Array) -> Array:
        """With its own trend, and no offset."""
        posterior, points = self._posterior, self.point[None]
        total = Paths(posterior, points, one.body, one.relative_to == "primary").velocities(mjd)[0]
        values = posterior.values(points, posterior.draw_linear(points))
        for name, multipliers in rv_term(self.fit).trend(mjd).items():
            total += values[name][0] * multipliers * one.has_offset
        return np.asarray(total)


@dataclass(frozen=True)
class _Difference:
    fit: PlottedFit
    keplerian: _Keplerian
    series: Velocities
    span_mjd: timeline.Span
    title: str
    with_draws: bool

    @property
    def cycles(self) -> float:
        return float(timeline.cycles(self.fit, self.span_mjd).max())

    def close_up(self) -> "_Difference":
        """Of the stretch that holds the most data."""
        days = np.ptp(self.span_mjd) * _CYCLES_OF_A_CLOSE_UP / self.cycles
        mjd = np.sort(self.series.points.mjd)
        ends = np.searchsorted(mjd, mjd + 0.92 * days)
        first = int(np.argmax(ends - np.arange(len(mjd))))
        middle = (mjd[first] + mjd[ends[first] - 1]) / 2
        return replace(self, span_mjd=(middle - days / 2, middle + days / 2))

    def _at(self, mjd: Array, rows: slice) -> Array:
        one = self.series
        whole = one.curves(mjd, self.fit.system.companions, rows) + one.baseline(mjd)[rows]
        return whole - self.keplerian.velocities(one, mjd)

    def paint(self, axes: Axes) -> None:
        one, points = self.series, self.series.points
        count = int(np.clip(_EPOCHS_A_CYCLE * self.cycles, _FEWEST_EPOCHS, _MOST_EPOCHS))
        mjd, at_data = np.linspace(*self.span_mjd, count), self._at(points.mjd, ONLY_BEST)[0]
        # The Keplerian fit has its own offset, which takes up the mean of the difference.
        level = np.average(at_data, weights=points.error**-2) * one.has_offset
        curves = self._at(mjd, slice(None) if self.with_draws else ONLY_BEST) - level
        points = replace(points, value=points.residual + at_data - level).within(self.span_mjd)
        unit, size = velocity_unit(points.value)
        points = points.over(size)
        marks.draw_curves(axes, self.fit, years(mjd), curves / size)
        axes.lines[0].set_zorder(3)  # so dense a curve would hide the points
        axes.lines[0].set_color("black" if self.with_draws else style.GREY)
        one.draw(axes, points, years(points.mjd), points.value)
        axes.axhline(0, **style.GUIDE)
        limits = marks.padded(marks.spread_of(curves) / size, points.extent)
        marks.label_y(axes, f"RV \N{MINUS SIGN} Keplerian ({unit})", limits)
        timeline.label_time(axes, self.span_mjd)
        marks.name_panel(axes, self.title)

    def paint_residuals(self, axes: Axes) -> None:
        points = self.series.points.within(self.span_mjd)
        paint_rv_residuals(axes, [self.series], [points], [years(points.mjd)])
        timeline.label_time(axes, self.span_mjd)


def rv_pull(fit: PlottedFit) -> Plot | None:
    found = fit.stored.record.get("dynamics", {}).get("keplerian")
    if not (found and len(fit.system.orbits) > 1 and (series := velocities_of(fit))):
        return None
    keplerian = _Keplerian(fit, np.array(found["point"], float))
    span = timeline.span_of(rv_term(fit).rows["time"], fit.plots.rv_span)
    named = len(series) > 1 or series[0].hollow
    with_draws = bool(timeline.cycles(fit, span).max() <= _MOST_CYCLES_WITH_DRAWS)
    views = [
        _Difference(fit, keplerian, one, span, one.title * named, with_draws) for one in series
    ]
    caption = (
        "The N-body radial velocity and the data, each less the best fit with Keplerian orbits, "
        "and below the residuals from the N-body model (O\N{MINUS SIGN}C). The points follow the "
        "curve where the data show the companions' pull on each other. Differences between "
        f"instruments and the jitter are those of the N-body fit.{process_caption(fit)}"
    )
    if not (fit.plots.rv_span or timeline.Timeline(fit, span).resolved.all()):
        views = [one for view in views for one in (view, view.close_up())]
        caption += " As the cycles are too many to follow, the best-covered part is shown again."
    curves = marks.curve_keys(fit)
    if not with_draws:
        curves = [marks.line_key("Representative", **style.BEST | {"color": style.GREY})]
    grid = Grid(columns=2, aspect=0.3, above=0.16 if named else 0.04)
    panels = [Panel(view.paint, view.paint_residuals) for view in views]
    return Plot(fit, "rv_pull", caption, grid, panels, marks.instrument_keys(fit, "rv") + curves)
