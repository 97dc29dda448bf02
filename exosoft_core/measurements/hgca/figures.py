"""The Hipparcos and Gaia proper motions against the fit."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.arrays import Array
from exosoft_core.core.motion.schedule import PHOTOCENTRE
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.figures.drawing import marks, style, timeline
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.figures.drawing.wording import years
from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.measurements.hgca.core.term import SAFE_PERIOD_IN_SPANS, proper_motions

_NAMES = ("Hipparcos", "Hipparcos to Gaia", "Gaia")
_INSTANT_YR = 1e-3


def _photocentre_motion(fit: PlottedFit, mjd: Array, window_yr: float) -> Array:
    """The mean over a window, in mas/yr about the barycentre: [east or north, point, epoch]."""
    first, last = (
        fit.paths(PHOTOCENTRE).offsets_mas(mjd + half * window_yr * DAYS_PER_YEAR)
        for half in (-0.5, 0.5)
    )
    rate = (last - first) / window_yr
    return np.array([rate.imag, rate.real])


@dataclass(frozen=True)
class _Component:
    fit: PlottedFit
    column: str
    label: str
    epochs_mjd: Array
    axis: timeline.Timeline
    curves: Array

    def _own(self, values: Array) -> Array:
        return values[self.fit.residuals.column == self.column]

    def _draw_points(self, axes: Axes, values: Array) -> None:
        """Horizontal bars cover the time that each value averages."""
        epochs, errors = years(self.epochs_mjd), self._own(self.fit.residuals.error)
        first, last = proper_motions(self.fit.system.terms).spans_yr
        halves = first / 2, (epochs[2] - epochs[0]) / 2, last / 2
        for index, (x, y, half, error) in enumerate(
            zip(epochs, values, halves, errors, strict=True)
        ):
            look = style.look(index)
            bars = [x - half, x + half, np.nan, x, x], [y, y, np.nan, y - error, y + error]
            axes.plot(*bars, color=look.colour, linewidth=0.7, zorder=4, label="_errors")
            axes.plot(x, y, **marks.marker_style(look, size=4))
        self.axis.label(axes)

    def paint(self, axes: Axes) -> None:
        found = self.fit.residuals
        measured, error = self._own(found.measured), self._own(found.error)
        curves = self.curves + self.fit.values[f"barycentre.{self.column}"][:, None]
        marks.draw_curves(axes, self.fit, years(self.axis.mjd), curves)
        axes.plot(years(self.epochs_mjd), self._own(found.model), **style.PREDICTED)
        self._draw_points(axes, measured)
        limits = marks.padded(marks.spread_of(curves), measured - error, measured + error)
        marks.label_y(axes, f"{self.label} (mas/yr)", limits)

    def paint_residuals(self, axes: Axes) -> None:
        residual = self._own(self.fit.residuals.residual)
        self._draw_points(axes, residual)
        marks.finish_strip(axes, np.abs(residual) + self._own(self.fit.residuals.error))


def proper_motion(fit: PlottedFit) -> Plot | None:
    if "hgca" not in fit.system.terms:
        return None
    term = proper_motions(fit.system.terms)
    rows, (first_yr, last_yr) = term.rows, term.spans_yr
    span = rows["time"][0] - 3 * DAYS_PER_YEAR, rows["time"][2] + 3 * DAYS_PER_YEAR
    axis = timeline.Timeline(fit, span)
    # A fast orbit's instantaneous motion would dwarf the means that are measured.
    fast = any(
        fit.values[f"{name}.period"][0] < SAFE_PERIOD_IN_SPANS * first_yr
        for name in fit.system.companions
    )
    window = last_yr if fast else _INSTANT_YR
    curves = f"running means over {window:.3g} yr" if fast else "instantaneous"
    east, north = _photocentre_motion(fit, axis.mjd, window)
    both = (
        _Component(fit, "pmra", r"$\mu_{\alpha*}$", rows["time"], axis, east),
        _Component(fit, "pmdec", r"$\mu_\delta$", rows["time_dec"], axis, north),
    )
    caption = (
        "Proper motion of the photocentre in right ascension and declination, with the residuals "
        f"from the black curve (O\N{MINUS SIGN}C). Curves are {curves}. A measurement is a mean "
        "over its horizontal bar, so compare it with the predicted dot, which is the same mean."
    )
    keys = [
        marks.line_key(name, **marks.marker_style(style.look(i))) for i, name in enumerate(_NAMES)
    ]
    keys += [
        marks.line_key("Predicted", **style.PREDICTED),
        *marks.curve_keys(fit),
    ]
    panels = [Panel(one.paint, one.paint_residuals) for one in both]
    return Plot(fit, "proper_motion", caption, in_pairs(2, left=0.62), panels, keys)


FIGURES = Figures({Subject.ACCELERATION: (proper_motion,)})
