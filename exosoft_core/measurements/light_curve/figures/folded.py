"""Each companion's transits folded and binned, with all else removed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.figures.drawing import marks
from exosoft_core.figures.drawing.bins import MEANS, Bins, draw_means
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.measurements.light_curve.figures.fluxes import (
    Fluxes,
    Transits,
    flux_unit,
    fluxes_of,
    term_of,
    transits_of,
    trend_words,
)
from exosoft_core.measurements.light_curve.figures.profiles import dimming
from exosoft_core.results.wording.units import duration_text

_REACH_IN_DURATIONS, _STEPS = 1.2, 481
_MOST_POINTS, _MOST_PANELS_OF_ONE, _FEWEST_IN_A_BIN = 10_000, 8, 3
_BIN_MINUTES = np.array([0.5, 1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 360, 720])
_BRIEF_DAYS, _UNLIKE = 3 / 1440, 1.6
"""Exposures smear a transit differently if, with the first added, they differ by this factor."""
_SMALL_MEANS = {"markersize": 2.8, "markeredgewidth": 0.7}


@dataclass(frozen=True)
class _Folded:
    """One instrument's fluxes of like exposures, about one companion's transits."""

    fit: PlottedFit
    planet: Transits
    fluxes: Fluxes
    rows: NDArray[np.intp]
    """Among `fluxes`."""
    reach_days: float
    exposure_days: float
    has_sibling: bool
    """Whether the instrument has exposures of another length too."""

    @cached_property
    def _points(self) -> marks.Points:
        return self.fluxes.points.select(self.rows)

    @cached_property
    def _hours(self) -> Array:
        return 24 * self.planet.days_from_nearest(self._points.mjd)

    @cached_property
    def information(self) -> float:
        """1 / variance of the mean flux in transit."""
        is_within = abs(self._hours) < 12 * (self.planet.duration_days + self.exposure_days)
        return float(np.sum(self._points.error[is_within] ** -2))

    @cached_property
    def _curves(self) -> tuple[Array, Array]:
        """Hours, and the dimming [point, hour]."""
        days, one = np.linspace(-self.reach_days, self.reach_days, _STEPS), self.planet
        crowding = term_of(self.fit).rows["crowding"][self.fluxes.rows][self.rows]
        usual = self.exposure_days, float(np.median(np.nan_to_num(crowding, nan=1.0)))
        return 24 * days, dimming(
            self.fit, one.name, self.fluxes.instrument, one.mjd + days, *usual
        )

    @cached_property
    def _own_part(self) -> Array:
        return np.interp(self._hours, self._curves[0], self._curves[1][0])

    @property
    def _depth(self) -> float:
        return float(-self._curves[1][0].min())

    @cached_property
    def bin_hours(self) -> float:
        """The clearer the transit, the finer. 0 if the fluxes are too few to bin."""
        depth = self.fit.values[f"{self.planet.name}.radius_ratio"][0] ** 2
        count = np.clip((depth**2 * self.information) ** 0.5 / 3, 4, 16)
        fullest = 2 * self.reach_days * _FEWEST_IN_A_BIN / len(self.rows)
        if fullest > self.planet.duration_days / 6:
            return 0.0
        minutes = 1440 * max(self.planet.duration_days / count, fullest)
        return float(_BIN_MINUTES[abs(np.log(_BIN_MINUTES / minutes)).argmin()] / 60)

    @cached_property
    def _bins(self) -> Bins:
        error = self._points.error / np.sqrt(self.fluxes.weights[self.rows])
        return Bins(self._hours / self.bin_hours + 0.5, error)

    @cached_property
    def _room(self) -> float:
        """About the model. Where single fluxes would dwarf the transit, it suits the means."""
        points = self._points
        single = min(np.max(abs(points.residual) + points.error), 4 * np.median(points.error))
        if not self.bin_hours:
            return float(max(single, np.quantile(abs(points.residual), 0.95)))
        means = np.quantile(abs(self._bins.means(points.residual)) + self._bins.error, 0.98)
        return float(max(min(single, 0.7 * self._depth), 1.2 * means))

    def _draw(self, axes: Axes, values: Array, size: float) -> None:
        some = np.sort(np.random.default_rng(0).permutation(len(values))[:_MOST_POINTS])
        faint = 0.45 if len(some) < _MOST_POINTS / 2 else 0.25
        shown = self._hours[some], values[some] / size, self._points.error[some] / size
        self.fluxes.draw(axes, *shown, alpha=faint if self.bin_hours else 1.0)
        if self.bin_hours:
            hours, means = self._bins.means(self._hours), self._bins.means(values)
            draw_means(axes, hours, means / size, self._bins.error / size, **_SMALL_MEANS)
        axes.set(xlim=self._curves[0][[0, -1]], xlabel="Time from mid-transit (h)")
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], prune="both"))

    @property
    def _title(self) -> str:
        one = self.planet
        period = (
            f"{one.period_days:.4g} d, among others" if one.is_open else f"{one.period_days:.6g} d"
        )
        exposure = f" at {duration_text(self.exposure_days)}" * self.has_sibling
        bins = f", in bins of {duration_text(self.bin_hours / 24)}" * bool(self.bin_hours)
        return f"{one.name}: {period}; {self.fluxes.instrument}{exposure}{bins}"

    def paint(self, axes: Axes) -> None:
        (hours, curves), (unit, size) = self._curves, flux_unit(self._depth + self._room)
        marks.draw_curves(axes, self.fit, hours, curves / size)
        self._draw(axes, self._own_part + self._points.residual, size)
        limits = marks.padded(np.array([-self._depth - self._room, self._room]) / size, margin=0.03)
        marks.label_y(axes, f"Change in flux ({unit})", limits, ticks=6)
        marks.name_panel(axes, self._title)

    def paint_residuals(self, axes: Axes) -> None:
        unit, size = flux_unit(self._depth + self._room)
        self._draw(axes, self._points.residual, size)
        marks.finish_strip(axes, np.array([self._room / size]), unit)


def _by_exposure(exposure_days: Array) -> list[NDArray[np.bool_]]:
    lengths = np.unique(exposure_days)
    firsts = lengths[1:][np.diff(np.log(lengths + _BRIEF_DAYS)) > np.log(_UNLIKE)]
    which = np.searchsorted(firsts, exposure_days, "right")
    return [which == number for number in range(len(firsts) + 1)]


def _views(fit: PlottedFit, planet: Transits, fluxes: Fluxes) -> Iterator[_Folded]:
    exposures = np.nan_to_num(term_of(fit).rows["exposure"][fluxes.rows])
    days, groups = abs(planet.days_from_nearest(fluxes.points.mjd)), _by_exposure(exposures)
    reach = _REACH_IN_DURATIONS * planet.duration_days + exposures.max() / 2
    reach = min(reach, planet.period_days / 2)
    for is_own in groups:
        rows, exposure = np.flatnonzero(is_own & (days <= reach)), np.median(exposures[is_own])
        view = _Folded(fit, planet, fluxes, rows, reach, float(exposure), len(groups) > 1)
        if view.information:
            yield view


def transits(fit: PlottedFit) -> Plot | None:
    if fit.stored.posterior.prior_only or not (series := fluxes_of(fit)):
        return None
    views, planets, are_all = list[_Folded](), transits_of(fit), True
    for planet in (one for one in planets if fit.shows(one.name)):
        own = [view for fluxes in series for view in _views(fit, planet, fluxes)]
        best = sorted(own, key=lambda view: -view.information)[:_MOST_PANELS_OF_ONE]
        views += [view for view in own if any(view is one for one in best)]
        are_all &= len(best) == len(own)
    if not views:
        return None
    others = "the transits of the other companions, and " * (len(planets) > 1)
    caption = (
        "The transits folded on the representative orbit, with residuals (O\N{MINUS SIGN}C). "
        f"The fluxes are less {others}the trend: {trend_words(fit)}. The curves are integrated "
        "over the exposure. Errors include the jitter, and single fluxes may lie beyond the axes."
    )
    if fit.system.has_dynamics:
        caption += " Each transit is centred on its own time in the model, and periods are means."
    if any(len(view.rows) > _MOST_POINTS for view in views):
        caption += f" The means are of all the fluxes, of which a panel shows {_MOST_POINTS:,}."
    if not are_all:
        caption += f" Only a companion's {_MOST_PANELS_OF_ONE} most precise light curves are shown."
    keys = marks.curve_keys(fit)
    if any(view.bin_hours for view in views):
        keys.append(marks.line_key("Binned means", **MEANS | _SMALL_MEANS))
    panels = [Panel(view.paint, view.paint_residuals) for view in views]
    return Plot(fit, "transits", caption, in_pairs(len(panels), above=0.16), panels, keys)
