"""The companions that transit, on a diagram of mass and radius with lines of equal density."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.constants import SOLAR_DENSITY_CGS
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Grid, Panel, Plot
from exosoft_core.figures.drawing.ticks import log_ticks, number_text
from exosoft_core.results.analysis.detection import LIMIT_LEVEL
from exosoft_core.results.checks import bounds
from exosoft_core.results.wording.units import EARTH_RADII, EARTHS, Unit, friendly_unit
from exosoft_core.summary.contributors import harmless_bounds

_DRAWS, _MOST_LINES = 600, 6
_ROOM, _ARROW = np.array([4.5, 1.7]), 0.09
"""The axes reach these factors beyond the masses and the radii. An arrow is this share of one."""
_SOLAR_SYSTEM = {
    "Mars": (0.1074, 0.5314),
    "Earth": (1.0, 0.9989),
    "Neptune": (17.15, 3.860),
    "Saturn": (95.16, 9.130),
    "Jupiter": (317.8, 10.96),
}
"""Masses and mean radii, in the Earth's mass and equatorial radius."""
_NEIGHBOUR = marks.marker_style(style.Look("#555555", "o"), hollow=True, size=3)
_NEIGHBOUR |= {"label": "_solar_system", "zorder": 3}
_DENSITY: style.Options = style.GUIDE | {"linestyle": (0, (4, 2)), "label": "_density"}
_SMALL: style.Options = {"size": style.FONT_POINTS - 2, "color": "#555555"}


class _Size(NamedTuple):
    """A mass or a radius, in the Sun's."""

    draws: Array
    value: float
    interval: tuple[float, float]
    direction: int
    """-1 if `value` is an upper limit, 1 if a lower one, and else 0."""


class _Planet(NamedTuple):
    name: str
    mass: _Size
    radius: _Size


def _planets(fit: PlottedFit) -> Iterator[_Planet]:
    """Those of the heaviest mode, with the limits that the tables quote."""
    stored, values = fit.stored, fit.stored.draws | fit.stored.fixed
    orbits = [one for one in stored.inside_out if one["density"] in values and fit.shows(one.name)]
    if not orbits:
        return
    rows, some = stored.modes.labels == 0, stored.in_heaviest_mode(_DRAWS)
    limits = bounds.limits(stored, harmless_bounds(), rows)

    def size(name: str) -> _Size:
        draws = np.broadcast_to(values[name], stored.log_likelihood.shape).ravel()
        low, median, high, most = np.quantile(draws[rows], (0.16, 0.5, 0.84, LIMIT_LEVEL)).tolist()
        for key, limit in limits.get(name, {}).items():
            return _Size(draws[some], limit, (limit, limit), -1 if key.startswith("upper") else 1)
        if low <= 0:  # a semi-amplitude may be let go negative
            return _Size(draws[some], most, (most, most), -1)
        return _Size(draws[some], median, (low, high), 0)

    for orbit in orbits:
        if (mass := size(orbit.mass)).value > 0:
            yield _Planet(orbit.name, mass, size(orbit["radius"]))


def _ticks(low: float, high: float) -> Array:
    """Closer than usual, where the axis spans under a decade."""
    close = np.outer(10 ** (np.floor(np.log10(low)) + np.arange(2)), (1, 1.5, 2, 3, 5, 7)).ravel()
    return close[(low < close) & (close < high)] if high < 10 * low else log_ticks(low, high, 6)


@dataclass(frozen=True)
class _Diagram:
    planets: list[_Planet]

    @cached_property
    def _units(self) -> list[Unit]:
        largest = max(self.planets, key=lambda one: one.radius.value)
        mass = max(one.mass.value for one in self.planets)
        sizes = {"mass": mass, "radius": largest.radius.value}
        return [friendly_unit(key, sizes) for key in sizes]

    @cached_property
    def _scales(self) -> Array:
        return np.array([unit.scale for unit in self._units])

    @cached_property
    def _limits(self) -> Array:
        """[end, (mass, radius)], as shown."""
        ends = np.array([[one.mass.interval, one.radius.interval] for one in self.planets])
        limits = np.array([ends.min(axis=(0, 2)) / _ROOM, ends.max(axis=(0, 2)) * _ROOM])
        return np.asarray(limits * self._scales)

    def _shares(self, shown: Array) -> Array:
        """Of the axes."""
        return np.asarray(np.log(shown / self._limits[0]) / np.ptp(np.log(self._limits), axis=0))

    def _draw_densities(self, axes: Axes) -> None:
        masses, radii = (self._limits / self._scales).T
        least, most = SOLAR_DENSITY_CGS * masses / radii[::-1] ** 3
        inset = (most / least) ** 0.2
        for number, density in enumerate(log_ticks(least * inset, most / inset, _MOST_LINES)):
            within = np.clip(masses, *(density / SOLAR_DENSITY_CGS * radii**3))
            ends = np.column_stack([within, np.cbrt(SOLAR_DENSITY_CGS * within / density)])
            ends *= self._scales
            axes.plot(*ends.T, **_DENSITY)
            start, stop = self._shares(ends) * style.inches(axes)
            run = (stop - start) / np.linalg.norm(stop - start)
            x, y = (start + 0.1 * run) / style.inches(axes)
            axes.text(
                x,
                y,
                number_text(density) + r" g$\,$cm$^{-3}$" * (number == 0),
                transform=axes.transAxes,
                rotation=np.degrees(np.arctan2(run[1], run[0])),
                rotation_mode="anchor",
                va="bottom",
                **_SMALL,
            )

    def _draw_solar_system(self, axes: Axes) -> None:
        """Each is named on the side away from the nearest companion."""
        centres = np.array([[one.mass.value, one.radius.value] for one in self.planets])
        for name, sizes in _SOLAR_SYSTEM.items():
            shown = np.divide(sizes, (EARTHS.scale, EARTH_RADII.scale)) * self._scales
            if np.all(abs(self._shares(shown) - 0.5) < 0.43):
                apart = self._shares(shown) - self._shares(centres * self._scales)
                is_above = apart[np.hypot(*apart.T).argmin(), 1] > 0
                axes.plot(*shown, **_NEIGHBOUR)
                axes.annotate(
                    name,
                    tuple(shown),
                    (0, 2 if is_above else -3),
                    textcoords="offset points",
                    ha="center",
                    va="bottom" if is_above else "top",
                    **_SMALL,
                )

    def _draw_planet(self, axes: Axes, planet: _Planet, look: style.Look) -> None:
        sizes = planet.mass, planet.radius
        centre = np.array([one.value for one in sizes]) * self._scales
        cloud = np.array([one.draws for one in sizes]) * self._scales[:, None]
        faint = marks.marker_style(look._replace(marker="o"), size=1.1)
        faint.update(alpha=0.25, zorder=2, label="_draws")
        axes.plot(*cloud[:, cloud[0] > 0], **faint)
        for index, one in enumerate(sizes):
            ends = np.tile(centre, (2, 1))
            ends[:, index] = np.multiply(one.interval, self._scales[index])
            options: style.Options = {"color": "black", "linewidth": 0.7, "label": "_errors"}
            if one.direction:
                low, high = self._limits[:, index]
                ends[1, index] *= (high / low) ** (_ARROW * one.direction)
                head = ("<>", "v^")[index][one.direction > 0]
                options |= {"marker": head, "markevery": [1], "markersize": 3.5, "label": "_limit"}
            axes.plot(*ends.T, zorder=4, **options)
        axes.plot(*centre, **_marker(look))

    def paint(self, axes: Axes) -> None:
        axes.set(xscale="log", yscale="log", xlim=self._limits[:, 0], ylim=self._limits[:, 1])
        for axis, title, unit, ends in zip(
            (axes.xaxis, axes.yaxis), ("Mass", "Radius"), self._units, self._limits.T, strict=True
        ):
            ticks = _ticks(*ends)
            axis.set_ticks(ticks, [number_text(tick) for tick in ticks])
            axis.set_minor_formatter(NullFormatter())
            axis.set_label_text(f"{title} (${unit.latex}$)")
        self._draw_densities(axes)
        self._draw_solar_system(axes)
        for number, planet in enumerate(self.planets):
            self._draw_planet(axes, planet, style.look(number))


def _marker(look: style.Look) -> style.Options:
    edge = {"markeredgecolor": "black", "markeredgewidth": 0.5}
    return marks.marker_style(look, size=4) | edge


def mass_radius(fit: PlottedFit) -> Plot | None:
    if not (planets := list(_planets(fit))):
        return None
    caption = (
        "Masses and radii, with their central 68 % intervals and faint draws. Dashed lines are of "
        "equal density, and any hollow points are planets of the Sun."
    )
    if any(one.mass.direction or one.radius.direction for one in planets):
        caption += " An arrow starts at a 95 % limit."
    caption += " Only the heaviest mode is shown." * bool(fit.stored.modes.separated_by)
    keys = [marks.line_key(one.name, **_marker(style.look(n))) for n, one in enumerate(planets)]
    panels = [Panel(_Diagram(planets).paint)]
    return Plot(fit, "mass_radius", caption, Grid(columns=1, aspect=0.85), panels, keys)
