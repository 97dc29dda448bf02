"""The star's path on the sky, and the photocentre's orbit."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.arrays import Array
from exosoft_core.core.motion.schedule import PHOTOCENTRE
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.fit import ONLY_BEST, PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.figures.drawing.timeline import even_phases
from exosoft_core.figures.drawing.wording import years
from exosoft_core.measurements.astrometry.figures.sky import label_sky, view_of
from exosoft_core.measurements.scans.figures.points import Scans, keys_of, missions
from exosoft_core.measurements.scans.forecast import barycentre
from exosoft_core.measurements.scans.reader.parallax import earth_au, parallax_axes

_PATH: style.Options = style.BEST | {"linewidth": 0.5}
_TO_PERIASTRON: style.Options = style.GUIDE | {"linestyle": ":", "color": "black"}
_ONE_DIRECTION = (
    "A scan measures one direction only, so its point is the model's position moved along the scan "
    "by the residual, and its bar is the error, with the jitter, in that direction."
)


def _draw_scans(axes: Axes, scans: Scans, model: Array) -> Array:
    """Gives the ends of the bars."""
    points = scans.points
    places, half = model + points.residual * scans.directions, points.error * scans.directions
    for name, look in scans.looks.items():
        own = points.instrument == name
        bars = marks.broken_line(places[own] - half[own], places[own] + half[own])
        options: style.Options = {"linewidth": 0.5, "alpha": 0.6, "zorder": 4, "label": "_errors"}
        axes.plot(bars.imag, bars.real, color=look.colour, **options)
        axes.plot(places[own].imag, places[own].real, **marks.marker_style(look, size=2.4))
    return np.array([places - half, places + half])


def _path(fit: PlottedFit, scans: Scans, mjd: Array, moving: bool) -> Array:
    """As the observer sees it, with the barycentre's motion or without."""
    east, north = -fit.values["parallax"][0] * parallax_axes(scans.term.rows) @ earth_au(mjd).T
    orbits = fit.paths(PHOTOCENTRE, rows=ONLY_BEST).offsets_mas(mjd)[0]
    straight = barycentre(fit.values, scans.term.frame.epoch_mjd, mjd)[0]
    return np.asarray(north + 1j * east + orbits + moving * straight)


def _paint_path(fit: PlottedFit, scans: Scans, moving: bool, axes: Axes) -> None:
    mjd = np.linspace(scans.points.mjd.min(), scans.points.mjd.max(), 600)
    path = _path(fit, scans, mjd, moving)
    axes.plot(path.imag, path.real, **_PATH)
    ends = _draw_scans(axes, scans, _path(fit, scans, scans.points.mjd, moving))
    for end in (0, -1) if moving else ():
        place, text = (path[end].imag, path[end].real), f"{years(mjd[end]):.1f}"
        side = 8 if path[end].real > path[-1 - end].real else -8  # away from the path
        axes.annotate(text, place, (0, side), textcoords="offset points", ha="center", va="center")
    label_sky(axes, *view_of(path, ends, margin=0.13))
    marks.name_panel(axes, scans.mission + ", less the proper motion" * (not moving))


def sky_path(fit: PlottedFit) -> Plot | None:
    if not (parts := missions(fit)):
        return None
    panels = [Panel(partial(_paint_path, fit, one, on)) for one in parts for on in (True, False)]
    caption = (
        "The photocentre's path on the sky (left), with north up and east to the left, and the "
        "same without the barycentre's motion (right), which leaves the parallax and any orbit. "
        f"{_ONE_DIRECTION}"
    )
    keys = [*keys_of(parts), *marks.curve_keys(fit, with_draws=False)]
    return Plot(
        fit, "sky_path", caption, in_pairs(2, aspect=1, above=0.16, left=0.62), panels, keys
    )


def _paint_orbit(fit: PlottedFit, parts: list[Scans], index: int, axes: Axes) -> None:
    orbit, values = fit.system.orbits[index], fit.values
    days = values[orbit["period"]][:, None] * DAYS_PER_YEAR
    epochs = values[orbit["periastron_time"]][:, None]
    epochs = epochs + days * even_phases(values[orbit["eccentricity"]], 121)
    curves = np.array(
        [
            fit.ellipses(PHOTOCENTRE, rows=slice(row, row + 1)).offsets_mas(mjd, [orbit.name])[0]
            for row, mjd in enumerate(epochs)
        ]
    )
    marks.draw_curves(axes, fit, curves.imag, curves.real)
    axes.plot(0, 0, "+", color="black", markersize=6, zorder=7, label="_barycentre")
    periastron = curves[0, [0, len(curves[0]) // 2]] * [0, 1]
    axes.plot(periastron.imag, periastron.real, **_TO_PERIASTRON)
    # Beside Gaia's, Hipparcos's errors would hide an orbit that is smaller than they are.
    size = np.abs(curves[0]).max()
    shown = [one for one in parts if one is parts[-1] or np.median(one.points.error) < size / 3]
    best = fit.ellipses(PHOTOCENTRE, rows=ONLY_BEST)
    ends = [
        _draw_scans(
            axes, one, best.offsets_mas(fit.on_ellipse(index, one.points.mjd), [orbit.name])[0]
        )
        for one in shown
    ]
    label_sky(axes, *view_of(curves[0], np.zeros(1), *ends, margin=0.06))
    marks.name_panel(axes, orbit.name * (len(fit.system.orbits) > 1))


def photocentre_orbit(fit: PlottedFit) -> Plot | None:
    if not (fit.system.orbits and (parts := missions(fit))):
        return None
    count = len(fit.system.orbits)
    shown = (index for index, name in enumerate(fit.system.companions) if fit.shows(name))
    panels = [Panel(partial(_paint_orbit, fit, parts, index)) for index in shown]
    caption = (
        "The photocentre's orbit about the barycentre (cross), with north up and east to the left. "
        f"The dotted line leads to periastron. {_ONE_DIRECTION}"
        + " Each panel has the other orbits removed." * (count > 1)
        + " Hipparcos is left out where its errors would hide the orbit." * (len(parts) > 1)
        + marks.OSCULATING * fit.system.has_dynamics
    )
    grid = in_pairs(len(panels), aspect=1.0, above=0.16 if count > 1 else 0.04)
    return Plot(fit, "photocentre", caption, grid, panels, keys_of(parts) + marks.curve_keys(fit))
