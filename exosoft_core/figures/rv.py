"""Radial velocities against time."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.figures import marks, timeline
from exosoft_core.figures.plot import Grid, Panel, Plot
from exosoft_core.figures.subject import ONLY_BEST, Subject
from exosoft_core.figures.velocities import (
    Velocities,
    sharing_panels,
    velocities_of,
    velocity_keys,
    velocity_unit,
)
from exosoft_core.figures.wording import years
from exosoft_core.model.arrays import Array

_BAND = "#DDDDDD"
_MOST_CYCLES_WITH_DRAWS = 25


def _swing(one: Velocities, index: int) -> Array:
    """The least and the greatest velocity that the best fit's orbit `index` gives."""
    periastron, period = timeline.best_timing(one.subject, index)
    eccentricity = one.subject.values[one.subject.system.orbits[index]["eccentricity"]][0]
    curve = one.parts(periastron + period * timeline.even_phases(eccentricity, 201), ONLY_BEST)
    return np.array([curve[0, index].min(), curve[0, index].max()])


@dataclass(frozen=True)
class _InTime:
    subject: Subject
    series: list[Velocities]
    span_mjd: timeline.Span
    title: str

    @property
    def blurred(self) -> Array:
        """Which orbits are too fast to draw."""
        return timeline.cycles(self.subject, self.span_mjd) > timeline.MOST_CYCLES

    @property
    def with_draws(self) -> bool:
        return bool((timeline.cycles(self.subject, self.span_mjd) <= _MOST_CYCLES_WITH_DRAWS).all())

    def paint(self, axes: Axes) -> None:
        mjd = timeline.resolving_epochs(self.subject, self.span_mjd)
        rows, x = slice(None) if self.with_draws else ONLY_BEST, years(mjd)
        unit, size = velocity_unit(*(one.points.value for one in self.series))
        extent = []
        for one in self.series:
            curves = one.parts(mjd, rows)[:, ~self.blurred].sum(axis=1) + one.baseline(mjd)[rows]
            if self.blurred.any():
                swing = sum(_swing(one, int(index)) for index in np.flatnonzero(self.blurred))
                curves = np.add.outer(swing, curves[0])
                axes.fill_between(x, *curves / size, color=_BAND, linewidth=0, label="_range")
            else:
                marks.draw_curves(axes, self.subject, x, curves / size, thin=not self.with_draws)
            points = one.points.within(self.span_mjd).over(size)
            marks.draw_points(
                axes, self.subject, points, years(points.mjd), points.value, one.hollow
            )
            extent += [marks.spread_of(curves) / size, points.reach]
        marks.label_y(axes, f"RV ({unit})", marks.padded(*extent))
        timeline.label_time(axes, self.span_mjd)
        marks.name_panel(axes, self.title)

    def paint_residuals(self, axes: Axes) -> None:
        shown = [one.points.within(self.span_mjd) for one in self.series]
        paint_rv_residuals(axes, self.series, shown, [years(one.mjd) for one in shown])
        timeline.label_time(axes, self.span_mjd)


def paint_rv_residuals(
    axes: Axes, series: list[Velocities], shown: list[marks.Points], places: list[Array]
) -> None:
    reach = np.concatenate([np.abs(points.residual) + points.error for points in shown])
    unit, size = velocity_unit(reach)
    for one, points, x in zip(series, shown, places, strict=True):
        marks.draw_points(
            axes, one.subject, points.over(size), x, points.residual / size, one.hollow
        )
    marks.finish_strip(axes, reach / size, unit)


def rv(subject: Subject) -> Plot | None:
    series = velocities_of(subject)
    if not series:
        return None
    span = timeline.span_of(subject.system.terms["rv"].rows["time"], subject.plots.rv_span)
    groups = sharing_panels(series)
    named = len(groups) > 1 or series[0].hollow
    views = [
        _InTime(subject, group, span, " and ".join(one.title for one in group) * named)
        for group in groups
    ]
    caption = (
        "Radial velocities against time, with the residuals from the best fit (O\N{MINUS SIGN}C). "
        "The best fit's offsets and any activity terms are removed; any trend is kept. Errors "
        "include the jitter."
    )
    keys = velocity_keys(subject, series)
    if views[0].blurred.any():
        keys.append(marks.patch_key("Range of the best fit", _BAND))
        caption += " There are too many cycles to draw, so the band shows the curve's range."
    else:
        keys += marks.curve_keys(subject, views[0].with_draws, views[0].with_draws)
    grid = Grid(columns=2, aspect=0.3, above=0.16 if named else 0.04)
    panels = [Panel(view.paint, view.paint_residuals) for view in views]
    return Plot(subject, "rv", caption, grid, panels, keys)
