"""Where the companions will be on the dates of `predict`."""

from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from exosoft_core.arrays import Array
from exosoft_core.core.model.paths import Paths
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.figures.posterior.marginals import SHADES, shade_keys
from exosoft_core.measurements.astrometry.figures.sky import (
    Ellipse,
    draw_primary,
    label_sky,
    view_of,
)
from exosoft_core.results.forecast.predictions import whole_draws
from exosoft_core.results.percentiles import some_rows
from exosoft_core.results.wording.units import date_text

_DRAWS, _NEIGHBOURS, _MOST_CLOSE_UPS, _MOST_KEYS = 4000, 40, 7, 6


def _scatter(
    axes: Axes, cloud: Array, colour: str, label: str, size: float, alpha: float = 1
) -> None:
    options: style.Options = {
        "markersize": size,
        "markeredgewidth": 0,
        "alpha": alpha,
        "rasterized": True,
    }
    axes.plot(cloud.imag, cloud.real, ".", color=colour, label=label, zorder=4, **options)


def _densest_first(cloud: Array) -> Array:
    """By the distance to their neighbours, which follows a thin or curved cloud as bins do not."""
    from scipy.spatial import KDTree

    points = np.column_stack([cloud.real, cloud.imag])
    white = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[0]
    return cloud[np.argsort(KDTree(white).query(white, [min(_NEIGHBOURS, len(cloud))])[0][:, 0])]


def _core(cloud: Array) -> Array:
    """Two corners of the box that holds all but the far tails."""
    return np.quantile(cloud.real, [0.005, 0.995]) + 1j * np.quantile(cloud.imag, [0.005, 0.995])


def _paint_all(fit: PlottedFit, clouds: dict[int, Array], colours: list[str], axes: Axes) -> None:
    draw_primary(axes)
    extent = []
    for index, dated in clouds.items():
        best = Ellipse(fit, index).curves[0]
        axes.plot(best.imag, best.real, **style.BEST)
        for cloud, colour in zip(dated, colours, strict=True):
            _scatter(axes, cloud[:1000], colour, "_cloud", 3, 0.4)
        extent += [best, *map(_core, dated)]
    label_sky(axes, *view_of(*extent))


def _paint_close(cloud: Array, title: str, axes: Axes) -> None:
    ordered = _densest_first(cloud)
    _scatter(axes, ordered[int(0.95 * len(cloud)) :], style.GREY, "_tail", 1.5)
    for label, (share, colour) in SHADES.items():
        _scatter(axes, ordered[: int(share * len(cloud))], colour, f"_{label}", 4)
    draw_primary(axes)
    label_sky(axes, *view_of(_core(cloud)))
    marks.name_panel(axes, title)


def prediction(fit: PlottedFit) -> Plot | None:
    dates, orbits, rows = (
        fit.predict.dates,
        fit.system.orbits,
        some_rows(fit.stored, _DRAWS),
    )
    clouds, is_lost = {}, np.zeros(len(rows), bool)
    for index, orbit in enumerate(orbits):
        if orbit.on_sky and dates and fit.shows(orbit.name):
            paths = Paths(fit.stored.posterior, fit.stored.points[rows], orbit.name, True)
            clouds[index] = paths.offsets_mas(np.array(dates)).T
            is_lost |= np.isnan(clouds[index]).any(axis=0)
    if not clouds:
        return None
    whole = whole_draws(is_lost, max(dates))
    clouds = {index: dated[:, whole] for index, dated in clouds.items()}
    pattern = "%Y-%m-%d" if len(set(map(date_text, dates))) == len(dates) else "%Y-%m-%d %H:%M"
    texts = [date_text(date, pattern) for date in dates]
    if len(dates) <= _MOST_KEYS:
        colours, keyed = list(style.COLOURS[: len(dates)]), np.arange(len(dates))
    else:
        shades = 0.9 * (np.array(dates) - min(dates)) / (np.ptp(dates) or 1)
        colours = [to_hex(colour) for colour in colormaps["viridis"](shades)]
        keyed = np.argsort(dates)[np.linspace(0, len(dates) - 1, _MOST_KEYS).astype(int)]
    keys = [
        marks.line_key(texts[i], **marks.marker_style(style.Look(colours[i], "o"))) for i in keyed
    ]
    keys.append(marks.line_key("Representative", **style.BEST))
    panels = [Panel(partial(_paint_all, fit, clouds, colours))]
    caption = (
        "Predicted positions about the primary (star), from draws of the fit, coloured by date."
    )
    if is_lost.any():
        caption += f" Of {len(rows)} draws, {is_lost.sum()} come apart by then and are left out."
    if len(dates) * len(clouds) <= _MOST_CLOSE_UPS:
        panels += [
            Panel(partial(_paint_close, cloud, f"{orbits[index].name} on {text}"))
            for index, dated in clouds.items()
            for cloud, text in zip(dated, texts, strict=True)
        ]
        keys += shade_keys()
        caption += " Each close-up shades the densest 68 and 95 % of one date's draws."
    grid = in_pairs(len(panels), aspect=1.0, above=0.16)
    return Plot(fit, "prediction", caption, grid, panels, keys)
