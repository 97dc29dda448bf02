"""The orbits on the sky."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import MaxNLocator

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.fit import ONLY_BEST, PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.figures.drawing.timeline import best_timing, even_phases
from exosoft_core.measurements.astrometry.figures.positions import (
    imaged_companions,
    on_its_ellipse,
    positions_of,
)

_NODES = {"color": "#555555", "linewidth": 0.6, "linestyle": "-.", "zorder": 2.5, "label": "_nodes"}
_AXIS = {"color": style.GREEN, "linewidth": 0.9, "zorder": 2.5, "label": "_semi_major_axis"}
_SHORT_ARC = 0.25
"""Data that span less than this share of their panel get a close-up."""


def label_sky(axes: Axes, centre: complex, width_mas: float) -> None:
    """A square view about north + i east, with east to the left."""
    half = width_mas / 2
    axes.set_xlim(centre.imag + half, centre.imag - half)
    axes.set_ylim(centre.real - half, centre.real + half)
    axes.set_aspect("equal")
    axes.set_xlabel(r"$\Delta\alpha\,\cos\delta$ (mas)")
    axes.set_ylabel(r"$\Delta\delta$ (mas)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))


def view_of(*offsets: Array, margin: float = 0.1) -> tuple[complex, float]:
    """The centre and width of a square that holds these offsets."""
    joined = np.concatenate([np.ravel(one) for one in offsets])
    north, east = (marks.padded(part, margin=margin) for part in (joined.real, joined.imag))
    return complex(np.mean(north), np.mean(east)), float(max(np.ptp(north), np.ptp(east)))


def draw_primary(axes: Axes) -> None:
    axes.plot(0, 0, "*", color="black", markersize=7, markeredgewidth=0, zorder=7, label="_primary")


def _plot(axes: Axes, offsets: Array, **options: Any) -> None:
    axes.plot(offsets.imag, offsets.real, **options)


class Ellipse:
    """One companion's own orbit, and its positions less the reflex from those inside it."""

    def __init__(self, fit: PlottedFit, index: int):
        self.fit, self.index, self.orbit = fit, index, fit.system.orbits[index]
        self.data = None
        self.measured = self.predicted = self.outlines = np.empty(0)
        if self.orbit.name in imaged_companions(fit):
            self.data = positions_of(fit, self.orbit.name)
            self.predicted = on_its_ellipse(fit, index, self.data.mjd, ONLY_BEST)[0]
            self.measured = self.data.offsets - (self.data.model - self.predicted)
            self.outlines = self.measured[:, None] + self.data.error_ellipses()
        values = fit.values
        epochs = values[self.orbit["periastron_time"]][:, None] + (
            even_phases(values[self.orbit["eccentricity"]], 181)
            * (values[self.orbit["period"]] * DAYS_PER_YEAR)[:, None]
        )
        self.curves = np.array([self._at(*pair) for pair in enumerate(epochs)])

    def _at(self, row: int, mjd: Array) -> Array:
        paths = self.fit.ellipses(self.orbit.name, True, slice(row, row + 1))
        return paths.offsets_mas(mjd, [self.orbit.name])[0]

    @property
    def extent(self) -> Array:
        """Offsets to keep in view: the representative orbit, the data, and the typical draw."""
        corners = [
            np.median(extreme(self.curves.real, axis=1))
            + 1j * np.median(extreme(self.curves.imag, axis=1))
            for extreme in (np.min, np.max)
        ]
        return np.concatenate([self.curves[0], self.outlines.ravel(), corners])

    def arc(self) -> Array:
        """Every orbit drawn, finely, around the epochs of the data."""
        assert self.data is not None
        mjd, period = self.data.mjd, best_timing(self.fit, self.index)[1]
        speed = np.abs(np.diff(self._at(0, mjd[0] + np.array([0, 1e-4 * period]))))
        extent = min(period / 2, 3e-4 * period * self.close_view[1] / speed[0])
        if np.ptp(mjd) > period / 2:  # the same short stretch, seen on several turns
            return self.curves
        epochs = np.linspace(mjd.min() - extent, mjd.max() + extent, 121)
        return on_its_ellipse(self.fit, self.index, epochs)

    @property
    def close_view(self) -> tuple[complex, float]:
        return view_of(self.outlines, self.predicted, margin=0.15)

    def draw_data(self, axes: Axes) -> None:
        assert self.data is not None
        links = marks.broken_line(self.measured, self.predicted)
        _plot(axes, links, color=style.VERMILION, linewidth=0.4, zorder=4, label="_links")
        for name, look in self.fit.looks("astrometry").items():
            own = (self.data.instrument == name) & np.isfinite(self.measured)
            if own.any():
                outlines = marks.broken_line(*self.outlines[own].T)
                _plot(axes, outlines, color=look.colour, linewidth=0.5, zorder=4, label="_errors")
                _plot(axes, self.measured[own], **marks.marker_style(look))
        _plot(axes, self.predicted, **style.PREDICTED)

    def draw_geometry(self, axes: Axes) -> None:
        best = self.curves[0]
        periastron, centre = best[len(best) // 2], (best[0] + best[len(best) // 2]) / 2
        _plot(axes, np.array([centre, periastron]), **_AXIS)
        # The nodes are where the ellipse crosses the line through the primary at the node's angle.
        direction = np.exp(1j * np.radians(self.fit.values[self.orbit["ascending_node"]][0]))
        turned = best / direction
        ends = turned.real[np.flatnonzero(np.diff(turned.imag > 0))]
        if len(ends) != 2:  # edge-on, where the whole orbit lies on that line
            ends = turned.real
        _plot(axes, direction * np.array(marks.padded(ends, margin=0.06)), **_NODES)

    def draw_arrow(self, axes: Axes, path: Array, view: tuple[complex, float]) -> None:
        """An arrowhead on the representative orbit, in view and as far from the data as may be."""
        centre, width = view
        inside = np.flatnonzero(np.abs(path[:-1] - centre) < 0.45 * width)
        if len(inside):
            taken = np.append(self.predicted[:: len(self.predicted) // 200 + 1], 0)
            at = inside[np.abs(path[inside, None] - taken).min(axis=1).argmax()]
            tip = path[at] + 0.04 * width * np.exp(1j * np.angle(path[at + 1] - path[at]))
            ends = [(one.imag, one.real) for one in (path[at], tip)]
            options: style.Options = {
                "mutation_scale": 12,
                "shrinkA": 0,
                "shrinkB": 0,
                "linewidth": 0,
            }
            arrow = FancyArrowPatch(
                *ends,
                arrowstyle="-|>,head_length=0.6,head_width=0.2",
                color="black",
                zorder=7,
                **options,
            )
            axes.add_artist(arrow).set_label("_motion")


def _paint_whole(ellipses: list[Ellipse], view: tuple[complex, float], axes: Axes) -> None:
    draw_primary(axes)
    for one in ellipses:
        marks.draw_curves(axes, one.fit, one.curves.imag, one.curves.real)
        one.draw_geometry(axes)
        one.draw_arrow(axes, one.curves[0], view)
        if one.data is not None:
            one.draw_data(axes)
        if len(ellipses) > 1:
            top = one.curves[0][one.curves[0].real.argmax()]
            name = style.inert(one.orbit.name)
            axes.annotate(
                name, (top.imag, top.real), (0, 3), textcoords="offset points", ha="center"
            )
    label_sky(axes, *view)


def _paint_close(one: Ellipse, axes: Axes) -> None:
    arc = one.arc()
    draw_primary(axes)
    marks.draw_curves(axes, one.fit, arc.imag, arc.real)
    one.draw_arrow(axes, arc[0], one.close_view)
    one.draw_data(axes)
    label_sky(axes, *one.close_view)
    marks.name_panel(axes, f"Data of {one.orbit.name}")


def orbit(fit: PlottedFit) -> Plot | None:
    ellipses = [
        Ellipse(fit, k)
        for k, one in enumerate(fit.system.orbits)
        if one.on_sky and fit.shows(one.name)
    ]
    if not ellipses:
        return None
    view = view_of(*(one.extent for one in ellipses))
    imaged = [one for one in ellipses if one.data is not None]
    close = [
        one
        for one in imaged
        if np.isfinite(one.measured).sum() > 1 and one.close_view[1] < _SHORT_ARC * view[1]
    ]
    panels = [Panel(partial(_paint_whole, ellipses, view))]
    panels += [Panel(partial(_paint_close, one)) for one in close]
    keys = marks.curve_keys(fit)
    keys += [marks.line_key("Line of nodes", **_NODES), marks.line_key("Semi-major axis", **_AXIS)]
    caption = (
        "The orbit about the primary (star), with north up and east to the left. The arrow gives "
        "the sense of motion. The projected semi-major axis runs from the centre to periastron."
    )
    if imaged:
        keys = [
            *marks.instrument_keys(fit, "astrometry"),
            marks.line_key("Predicted", **style.PREDICTED),
            *keys,
        ]
        caption += (
            " Measured positions, after any correction of plate scale and true north, have 1-sigma "
            "ellipses and are joined to the representative orbit's position at their epoch."
        )
    if any(one.index or fit.system.added for one in imaged):
        caption += " The primary's reflex from inner companions is removed."
    caption += marks.OSCULATING * fit.system.has_dynamics
    grid = in_pairs(len(panels), aspect=1.0, above=0.16 if close else 0.04)
    return Plot(fit, "orbit", caption, grid, panels, keys)
