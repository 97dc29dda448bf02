"""Radial velocities folded on each companion's period, with all else removed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.arrays import Array
from exosoft_core.core.orbits import jacobi
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.figures.drawing import marks, timeline
from exosoft_core.figures.drawing.bins import MEANS, Bins, draw_means
from exosoft_core.figures.drawing.fit import ONLY_BEST, PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.measurements.rv.figures.curve import paint_rv_residuals
from exosoft_core.measurements.rv.figures.velocities import (
    Velocities,
    process_caption,
    sharing_panels,
    velocities_of,
    velocity_keys,
    velocity_unit,
)

_BINS, _FEWEST_TO_BIN = 16, 150


@dataclass(frozen=True)
class _Folded:
    fit: PlottedFit
    series: list[Velocities]
    index: int
    title: str

    @cached_property
    def cycle(self) -> timeline.Cycle:
        mjd = np.concatenate([one.points.mjd for one in self.series])
        return timeline.Cycle(self.fit, self.index, mjd)

    @property
    def _name(self) -> str:
        return self.fit.system.companions[self.index]

    def phase(self, mjd: Array) -> Array:
        return self.cycle.place(self.cycle.folded(mjd))

    def _own_part(self, one: Velocities, mjd: Array, rows: slice = slice(None)) -> Array:
        paths = self.fit.ellipses(one.body, one.relative_to == "primary", rows)
        return paths.velocities(self.fit.on_ellipse(self.index, mjd), [self._name])

    def _draw_curves(self, axes: Axes, one: Velocities, size: float) -> Array:
        fit, points, cycle = self.fit, one.points, self.cycle
        if cycle.is_by_own_phase:
            rows = range(len(fit.points))
            curves = np.vstack(
                [self._own_part(one, cycle.own_epochs(n), slice(n, n + 1)) for n in rows]
            )
            marks.draw_curves(axes, fit, cycle.place(cycle.mjd), curves / size)
            return np.asarray(curves[0] / size)
        curves = self._own_part(one, cycle.mjd)
        if one.has_offset:  # which trades against a long orbit, so each draw has its own
            few = points.select(np.arange(0, len(points.mjd), len(points.mjd) // 200 + 1))
            level = np.average(one.curves(few.mjd, [self._name]), axis=1, weights=few.error**-2)
            curves += (level[0] - level)[:, None]
        # A draw with a rival period does not fold on this one.
        periods = fit.mean_periods_days[self.index]
        is_led = self._name in fit.system.leads  # maybe years from the RVs
        span_days = np.ptp(fit.system.span_mjd if is_led else points.mjd)
        in_step = np.abs(periods[0] / periods - 1) * span_days < cycle.period_days / 2
        # Away from the data, one with a shorter period would come round again.
        reach_days = np.maximum(cycle.period_days * periods / periods[0], np.ptp(points.mjd)) / 2
        again = np.abs(cycle.mjd - (cycle.mjd[0] + cycle.mjd[-1]) / 2) > 1.02 * reach_days[:, None]
        shown = np.where(again, np.nan, curves / size)
        marks.draw_curves(axes, fit, cycle.place(cycle.mjd), shown, in_step)
        return curves[0] / size

    def paint(self, axes: Axes) -> None:
        folded = [
            one.points.residual + self._own_part(one, one.points.mjd, ONLY_BEST)[0]
            for one in self.series
        ]
        unit, size = velocity_unit(*folded)
        extent = []
        for one, velocity in zip(self.series, folded, strict=True):
            points, x, y = one.points.over(size), self.phase(one.points.mjd), velocity / size
            extent += [self._draw_curves(axes, one, size), y - points.error, y + points.error]
            one.draw(axes, points, x, y)
            if len(x) >= _FEWEST_TO_BIN:
                bins = Bins(x * _BINS, points.error / np.sqrt(one.weights))
                draw_means(axes, bins.means(x), bins.means(y), bins.error)
        marks.label_y(axes, f"RV ({unit})", marks.padded(*extent))
        marks.name_panel(axes, self.title)
        self.cycle.label(axes)

    def paint_residuals(self, axes: Axes) -> None:
        shown = [one.points for one in self.series]
        paint_rv_residuals(axes, self.series, shown, [self.phase(one.mjd) for one in shown])
        self.cycle.label(axes)


def _views(fit: PlottedFit, series: list[Velocities]) -> list[_Folded]:
    views, companions, groups = [], fit.system.companions, sharing_panels(series)
    doubtful = fit.summary.get("undetected", [])
    nested = [orbit.name for orbit in fit.stored.inside_out]
    for index, name in enumerate(companions):
        if not fit.shows(name):
            continue
        days = timeline.best_timing(fit, index)[1]
        period = f"{days:.5g} d" if days < 2000 else f"{days / DAYS_PER_YEAR:.4g} yr"
        if name in doubtful:
            period += f" ({'mass ' * fit.by_transit(fit.system.orbits[index])}not detected)"
        for group in groups:
            moved = [
                one
                for one in group
                if jacobi.shares(nested, one.body, one.relative_to == "primary")[
                    nested.index(name)
                ].any()
            ]
            if moved:
                whose = f"; RVs of {moved[0].title}" * moved[0].hollow
                views.append(_Folded(fit, moved, index, f"{name}: {period}{whose}"))
    return views


def rv_phase(fit: PlottedFit) -> Plot | None:
    series = velocities_of(fit)
    views = _views(fit, series)
    if not views or fit.stored.posterior.prior_only:
        return None
    caption = (
        "Radial velocities folded on the representative orbit, with residuals (O\N{MINUS SIGN}C). "
        "Offsets, any trend and activity terms, and any other companions are removed. Errors "
        f"include the jitter. Draws with a rival period are left out.{process_caption(fit)}"
    )
    if any(view.cycle.is_by_own_phase for view in views):
        caption += " Where the conjunction is known, each draw is folded on its own ephemeris."
    if fit.system.has_dynamics:
        caption += (
            " The fold is on the mean period, and the curves are the orbits that osculate at the "
            "epoch. The points are corrected for the rest of the N-body motion: each is its "
            "residual added to the curve."
        )
    keys = velocity_keys(fit, series) + marks.curve_keys(fit)
    if any(len(one.points.mjd) >= _FEWEST_TO_BIN for one in series):
        keys.append(marks.line_key("Binned means", **MEANS))
    panels = [Panel(view.paint, view.paint_residuals) for view in views]
    return Plot(fit, "rv_phase", caption, in_pairs(len(panels), above=0.16), panels, keys)
