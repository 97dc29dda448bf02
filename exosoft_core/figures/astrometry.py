"""Separations and position angles against time."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from exosoft_core.figures import marks, timeline
from exosoft_core.figures.plot import Panel, Plot, in_pairs
from exosoft_core.figures.positions import imaged_companions, positions_of, track
from exosoft_core.figures.subject import Subject
from exosoft_core.figures.wording import years
from exosoft_core.model.angles import wrap
from exosoft_core.model.arrays import Array

_MOST_TURNS = 4
"""Past these, an unbroken position angle climbs so far that no turn can be read."""


@dataclass(frozen=True)
class _Series:
    subject: Subject
    title: str
    quantity: str
    unit: str
    span_mjd: timeline.Span
    points: marks.Points
    mjd: Array
    curves: Array

    def paint(self, axes: Axes) -> None:
        points = self.points
        marks.draw_curves(axes, self.subject, years(self.mjd), self.curves)
        marks.draw_points(axes, self.subject, points, years(points.mjd), points.value)
        limits = marks.padded(marks.spread_of(self.curves), points.reach)
        marks.label_y(axes, f"{self.quantity} ({self.unit})", limits)
        if self.unit == "deg":
            axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{round(y, 9) % 360:.8g}"))
            if np.ptp(limits) > 200:
                step = 90 * np.ceil(np.ptp(limits) / 630)
                axes.yaxis.set_major_locator(MultipleLocator(step + 90 * (step % 360 == 0)))
        timeline.label_time(axes, self.span_mjd)
        marks.name_panel(axes, self.title)

    def paint_residuals(self, axes: Axes) -> None:
        points = self.points
        marks.draw_points(axes, self.subject, points, years(points.mjd), points.residual)
        marks.finish_strip(axes, np.abs(points.residual) + points.error)
        timeline.label_time(axes, self.span_mjd)


def _unbroken(offsets: Array, mjd: Array, points: marks.Points) -> tuple[Array, marks.Points]:
    """Angles that run on through 360, with every curve and point on the best curve's turn."""
    angles = np.unwrap(np.angle(offsets, deg=True), period=360)
    if np.ptp(angles[0]) > 360 * _MOST_TURNS:
        angles %= 360
        angles[np.abs(np.diff(angles, prepend=angles[:, :1])) > 180] = np.nan
        return angles, points
    anchor = (
        np.searchsorted(mjd, np.sort(points.mjd)[len(points.mjd) // 2]) if len(points.mjd) else 0
    )
    level = angles[:, anchor, None]
    angles += wrap(level, centre=level[0, 0] % 360) - level
    on_curve = np.interp(points.mjd, mjd, angles[0])
    return angles, replace(points, value=on_curve + wrap(points.value - on_curve))


def _panels(subject: Subject, body: str, title: str) -> list[Panel]:
    data = positions_of(subject, body)
    span = timeline.span_of(data.mjd, subject.plots.astrometry_span)
    separations, angles = data.separations().within(span), data.angles().within(span)
    mjd = timeline.resolving_epochs(subject, span)
    resolved = timeline.cycles(subject, span) <= timeline.MOST_CYCLES
    resolved[subject.system.companions.index(body)] = True
    offsets = track(subject, mjd, body)[:, resolved].sum(axis=1)
    curves, angles = _unbroken(offsets, mjd, angles)
    both = (
        _Series(subject, title, "Separation", "mas", span, separations, mjd, np.abs(offsets)),
        _Series(subject, title, "Position angle", "deg", span, angles, mjd, curves),
    )
    return [Panel(one.paint, one.paint_residuals) for one in both]


def astrometry(subject: Subject) -> Plot | None:
    bodies = imaged_companions(subject)
    if not bodies:
        return None
    named = len(subject.system.companions) > 1
    panels = [panel for body in bodies for panel in _panels(subject, body, body * named)]
    instruments = subject.system.terms["astrometry"].rows["instrument"]
    caption = (
        "Separation from the primary and position angle against time, with the residuals from the "
        "best fit (O\N{MINUS SIGN}C) in the same units. The measurements have any correction of "
        "plate scale and true north applied, and their errors include any jitter."
    )
    keys = marks.instrument_keys(subject, instruments) + marks.curve_keys(subject)
    grid = in_pairs(len(panels), above=0.16 if named else 0.04)
    return Plot(subject, "astrometry", caption, grid, panels, keys)
