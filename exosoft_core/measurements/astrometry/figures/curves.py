"""Separations and position angles against time."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.figures.drawing import marks, timeline
from exosoft_core.figures.drawing.fit import ONLY_BEST, PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.figures.drawing.timeline import Cycle, Timeline
from exosoft_core.measurements.astrometry.figures.positions import (
    imaged_companions,
    on_its_ellipse,
    positions_of,
    track,
)

_MOST_TURNS = 4
"""Past these, an unbroken position angle climbs so far that no turn can be read."""
_MOST_CYCLES_IN_TIME = 12


@dataclass(frozen=True)
class _Series:
    fit: PlottedFit
    title: str
    quantity: str
    unit: str
    axis: Timeline | Cycle
    points: marks.Points
    curves: Array

    def paint(self, axes: Axes) -> None:
        points, axis = self.points, self.axis
        marks.draw_curves(axes, self.fit, axis.place(axis.mjd), self.curves)
        marks.draw_points(
            axes, self.fit.looks("astrometry"), points, axis.place(points.mjd), points.value
        )
        limits = marks.padded(marks.spread_of(self.curves), points.extent)
        marks.label_y(axes, f"{self.quantity} ({self.unit})", limits)
        if self.unit == "deg":
            axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{round(y, 9) % 360:.8g}"))
            if np.ptp(limits) > 200:
                axes.yaxis.set_major_locator(MultipleLocator(90 if np.ptp(limits) < 630 else 180))
        axis.label(axes)
        marks.name_panel(axes, self.title)

    def paint_residuals(self, axes: Axes) -> None:
        points = self.points
        marks.draw_points(
            axes,
            self.fit.looks("astrometry"),
            points,
            self.axis.place(points.mjd),
            points.residual,
        )
        marks.finish_strip(axes, np.abs(points.residual) + points.error)
        self.axis.label(axes)


def _unbroken(offsets: Array, mjd: Array, points: marks.Points) -> tuple[Array, marks.Points]:
    """Angles that run on through 360, with every curve and point on the first curve's turn."""
    angles = np.unwrap(np.angle(np.nan_to_num(offsets), deg=True), period=360)
    angles[np.isnan(offsets)] = np.nan  # of a draw that has come apart, which may be at the start
    start = angles[:, np.isfinite(angles[0]).argmax(), None]
    if np.ptp(marks.padded(marks.spread_of(angles - start), margin=0)) > 360 * _MOST_TURNS:
        angles %= 360
        angles[np.abs(np.diff(angles, prepend=angles[:, :1])) > 180] = np.nan
        return angles, points
    anchor = np.sort(points.mjd)[len(points.mjd) // 2] if len(points.mjd) else mjd[0]
    level = angles[:, np.abs(mjd - anchor).argmin(), None]
    angles += wrap(level, centre=level[0, 0] % 360) - level
    on_curve = np.interp(points.mjd, mjd, angles[0])
    return angles, replace(points, value=on_curve + wrap(points.value - on_curve))


def _both(fit: PlottedFit, body: str) -> list[_Series]:
    data, index = positions_of(fit, body), fit.system.companions.index(body)
    span = timeline.span_of(data.mjd, fit.plots.astrometry_span)
    separations, angles = data.separations().within(span), data.angles().within(span)
    axis: Timeline | Cycle
    if timeline.cycles(fit, span)[index] <= _MOST_CYCLES_IN_TIME:
        axis = Timeline(fit, span, outermost=index)
        offsets = track(fit, axis.mjd, body, fit.among_companions(axis.resolved), axis.rows)
    else:
        axis = cycle = Cycle(fit, index, data.mjd)
        offsets = on_its_ellipse(fit, index, cycle.mjd)

        def own(points: marks.Points) -> Array:
            return on_its_ellipse(fit, index, points.mjd, ONLY_BEST)[0]

        separations, angles = (
            replace(points, mjd=cycle.folded(points.mjd), value=model + points.residual)
            for points, model in (
                (separations, np.abs(own(separations))),
                (angles, np.angle(own(angles), deg=True)),
            )
        )
    curves, angles = _unbroken(offsets, axis.mjd, angles)
    title = body * (len(fit.system.companions) > 1)
    return [
        _Series(fit, title, "Separation", "mas", axis, separations, np.abs(offsets)),
        _Series(fit, title, "Position angle", "deg", axis, angles, curves),
    ]


def astrometry(fit: PlottedFit) -> Plot | None:
    series = [one for body in filter(fit.shows, imaged_companions(fit)) for one in _both(fit, body)]
    if not series:
        return None
    caption = (
        "Separation from the primary and position angle against time, with the residuals from the "
        "representative orbit (O\N{MINUS SIGN}C) in the same units. The measurements have any "
        "correction of plate scale and true north applied, and their errors include any jitter."
    )
    if any(isinstance(one.axis, Cycle) for one in series):
        caption += " An orbit with too many cycles to draw is folded on its period."
        caption += marks.OSCULATING * fit.system.has_dynamics
    caption += marks.ENDS_EARLY * bool(fit.system.has_dynamics and fit.plots.astrometry_span)
    keys = marks.instrument_keys(fit, "astrometry")
    keys += marks.curve_keys(fit, any(len(one.curves) > 1 for one in series))
    panels = [Panel(one.paint, one.paint_residuals) for one in series]
    grid = in_pairs(len(panels), above=0.16 if series[0].title else 0.04)
    return Plot(fit, "astrometry", caption, grid, panels, keys)
