"""The corner plot: the joint posterior of each pair of parameters."""

from functools import cache, partial
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from exosoft_core.arrays import Array
from exosoft_core.core.priors.parameters import split_name
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.axis import BOTH_AXES
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Grid, Panel, Plot, page_width
from exosoft_core.figures.posterior.marginals import (
    SHADES,
    draw_histogram,
    finish_density,
    peaks_of,
    shade_keys,
    truth_keys,
)
from exosoft_core.results.percentiles import some_rows

_MOST_BY_DEFAULT = 10
_MOST_DRAWS, _FEWEST_FOR_CONTOURS = 30_000, 300
_SMOOTHING_BINS = 0.8
# By default as many of these groups as fit, each whole so that no companion is favoured.
_PRIORITY = (
    ("mass", "minimum_mass", "semi_amplitude"),
    ("radius_ratio",),
    ("period",),
    ("eccentricity",),
    ("inclination", "impact_parameter"),
    ("primary.mass", "primary.minimum_mass", "primary.radius"),
    ("omega",),
    ("ascending_node",),
    ("parallax",),
    ("periastron_time", "conjunction_time"),
    ("slope", "curvature"),
    ("q1", "q2"),
)


def _default_names(fit: PlottedFit) -> list[str]:
    fitted, wanted = list(filter(fit.is_shown, fit.fitted)), list[str]()
    for keys in _PRIORITY:
        group = [name for name in fitted if split_name(name)[1] in keys]
        if len(wanted) + len(group) <= _MOST_BY_DEFAULT:
            wanted += group
    if len(wanted) < 2:
        return fitted[:_MOST_BY_DEFAULT]
    return [name for name in fitted if name in wanted]


def _shrink_text(axes: Axes, points: float) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_visible():
            axis.label.set_fontsize(min(points, axis.label.get_fontsize()))
            axis.set_tick_params(labelsize=points - 1, pad=1.5)
    if axes.xaxis.get_visible():
        axes.xaxis.set_tick_params(labelrotation=90)


def _paint_one(fit: PlottedFit, name: str, ticks: int, points: float, axes: Axes) -> None:
    draw_histogram(axes, fit.scale(name), fit.stored.draws[name], 28, peaks_of(fit, name))
    finish_density(axes, fit, fit.scale(name), ticks, stacked=True)
    _shrink_text(axes, points)


@cache
def _smoothing(bins: int) -> Array:
    """A Gaussian that is reflected at the sides, where a prior may cut the draws off."""
    places = np.arange(bins)
    images = np.array([places, -1 - places, 2 * bins - 1 - places])[:, None]
    return np.asarray(np.exp(-0.5 * ((images - places[:, None]) / _SMOOTHING_BINS) ** 2).sum(0))


def _smoothed_counts(x: Array, y: Array, x_edges: Array, y_edges: Array) -> Array:
    """[y, x]"""
    shape = len(y_edges) + 1, len(x_edges) + 1
    cells = np.searchsorted(y_edges, y) * shape[1] + np.searchsorted(x_edges, x)
    counts = np.bincount(cells, minlength=np.prod(shape)).reshape(shape)[1:-1, 1:-1]
    return np.asarray(_smoothing(counts.shape[0]) @ counts @ _smoothing(counts.shape[1]))


def _draw_contours(axes: Axes, x: Array, y: Array, x_edges: Array, y_edges: Array) -> None:
    density = _smoothed_counts(x, y, x_edges, y_edges)
    # The outer bins reach to the sides, and a rim of nothing beyond them closes each contour.
    padded = np.pad(np.pad(density, 1, mode="edge"), 1)
    grid = [
        np.r_[2 * one[0] - one[1], one[0], (one[1:] + one[:-1]) / 2, one[-1], 2 * one[-1] - one[-2]]
        for one in (x_edges, y_edges)
    ]
    contours: Any = contour_generator(grid[0], grid[1], padded, line_type="ChunkCombinedCode")
    ordered = np.sort(density, axis=None)[::-1]
    for label, (share, colour) in SHADES.items():
        level = ordered[np.searchsorted(ordered.cumsum(), share * ordered.sum())]
        (vertices,), (codes,) = contours.lines(level * (1 - 1e-9))
        if vertices is not None:
            options = {"facecolor": colour, "edgecolor": style.BLUE, "linewidth": 0.3}
            axes.add_artist(PathPatch(Path(vertices, codes), label=f"_{label}", **options))


def _paint_pair(
    fit: PlottedFit, names: tuple[str, str], ticks: tuple[int, int], points: float, axes: Axes
) -> None:
    picked, scales = some_rows(fit.stored, _MOST_DRAWS), [fit.scale(name) for name in names]
    x, y = (one.place(fit.stored.draws[one.wording.name].ravel()[picked]) for one in scales)
    if len(picked) < _FEWEST_FOR_CONTOURS:
        axes.plot(x, y, ".", color=style.BLUE, markersize=2, markeredgewidth=0, label="_draws")
    else:
        bins = 40 if len(picked) > 4000 else 20
        _draw_contours(axes, x, y, *(one.edges(bins) for one in scales))
    for scale, which, count in zip(scales, BOTH_AXES, ticks, strict=True):
        marks.mark_truth(axes, fit, scale, which, linewidth=0.6)
        scale.apply(axes, which, count, stacked=True)
    _shrink_text(axes, points)


def corner_plot(fit: PlottedFit) -> Plot | None:
    names = fit.chosen(_default_names(fit))
    if len(names) < 2:
        return None
    columns = 1 if len(names) <= 3 else 2
    inches = (page_width(fit, columns) - 0.82) / len(names)
    points = min(style.FONT_POINTS, max(4.0, 12 * inches))
    ticks = 4 if inches > 0.9 else 3 if inches > 0.4 else 2
    panels: list[Panel | None] = []
    for row, second in enumerate(names):
        below = ticks * (row == len(names) - 1)
        for column, first in enumerate(names[:row]):
            both = below, ticks * (column == 0)
            panels.append(Panel(partial(_paint_pair, fit, (first, second), both, points)))
        panels.append(Panel(partial(_paint_one, fit, second, below, points)))
        panels += [None] * (len(names) - row - 1)
    caption = (
        "Joint distributions of pairs of parameters, with contours that hold 68 and 95 % of the "
        "draws after slight smoothing. Fixed parameters are left out."
    )
    gap = min(0.04, inches / 10)
    grid = Grid(
        columns,
        len(names),
        1.0,
        left=gap,
        below=gap,
        above=0.0,
        between=0.0,
        outer=(0.72, 0.72),
        lines=2,
    )
    return Plot(fit, "corner", caption, grid, panels, shade_keys() + truth_keys(fit))
