"""The periodogram of the residuals, where a companion that the fit lacks shows, and the limits."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.counting.peaks import FALSE_ALARM
from exosoft_core.counting.residual_signals import search_residuals
from exosoft_core.figures.counting.periods import LEVEL, draw_binned, log_axis
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot, in_pairs
from exosoft_core.results.store.documents import Json
from exosoft_core.summary import count_text

_FITTED: style.Options = {"color": style.GREEN, "linewidth": 0.9, "linestyle": ":"}
_SHADES = ("#E6F2F9", "#CBE3F2", "#A4CEE7", "#74B2D7", style.SHADE_68)
_COMPANION = marks.marker_style(style.Look(style.VERMILION, "o"), size=4.5)


def _entries(fit: PlottedFit) -> list[Json]:
    """A summary from before the residuals were searched has none."""
    found: list[Json] | None = fit.summary.get("residual_search")
    return search_residuals(fit.stored) if found is None else found


def _periods_days(fit: PlottedFit) -> list[float]:
    return [DAYS_PER_YEAR * fit.values[orbit["period"]][0] for orbit in fit.system.orbits]


def _paint_power(fit: PlottedFit, entry: Json, named: bool, axes: Axes) -> None:
    power, level = np.array(entry["power"]), entry["threshold"]
    axes.axhline(level, label="_false_alarm", **LEVEL)
    for period in _periods_days(fit):
        axes.axvline(period, label="_fitted", **_FITTED)
    draw_binned(axes, entry["period_range_days"], power, entry["signals"], label="_power")
    marks.label_y(axes, "Power", (0, 1.12 * max(level, power.max())))
    periods = [count_text.period_text(one["period_days"]) for one in entry["signals"]]
    title = f"Highest peak: {count_text.period_text(entry['highest_left']['period_days'])} d"
    if periods:
        title = f"Significant: {', '.join(periods)} d"
    marks.name_panel(axes, title + f", in {count_text.whose(entry)}" * named)


def _paint_window(entry: Json, axes: Axes) -> None:
    heights = np.array(entry["window"])
    draw_binned(axes, entry["period_range_days"], heights, color=style.GREY, label="_window")
    axes.set(ylim=(0, 1.25), yticks=[0, 1], ylabel="Window")


def periodogram(fit: PlottedFit) -> Plot | None:
    if not (entries := _entries(fit)):
        return None
    caption = (
        f"Periodogram of the residuals of {' and of '.join(map(count_text.whose, entries))}: the "
        "share of chi-square that a circular orbit takes away, under the fit's noise and with its "
        "parameters free to adjust. A peak above the dashed line may be a further companion, "
        "stellar activity or an alias. Below is the window, whose peaks make the aliases."
    )
    keys = [marks.line_key(f"{100 * FALSE_ALARM:g} % false alarms", **LEVEL)]
    if any(days < one["period_range_days"][1] for days in _periods_days(fit) for one in entries):
        keys.append(marks.line_key("Fitted period", **_FITTED))
    panels = [
        Panel(partial(_paint_power, fit, one, len(entries) > 1), partial(_paint_window, one))
        for one in entries
    ]
    return Plot(fit, "periodogram", caption, in_pairs(len(panels), above=0.16), panels, keys)


def _companions(fit: PlottedFit, entry: Json) -> list[tuple[float, float]]:
    """The period in days and the height of each that is detected, where the fit has that height."""
    by_velocity, found = entry["shows"] == "velocity", []
    key = (
        ("minimum_mass" if by_velocity else "mass") if entry["limits"]["mass"] else "semi_amplitude"
    )
    for orbit in fit.stored.detections.found:
        if orbit.name + "." + key in fit.values and (by_velocity or key == "mass"):
            days = DAYS_PER_YEAR * fit.values[orbit["period"]][0]
            found.append((days, fit.values[f"{orbit.name}.{key}"][0]))
    return [(days, height) for days, height in found if height > 0]


def _paint_limits(fit: PlottedFit, entry: Json, axes: Axes) -> None:
    limits = entry["limits"]
    label, scale = f"{count_text.amplitude_name(entry)} ({entry['unit']})", 1.0
    if limits["mass"]:
        unit = count_text.mass_unit(limits)
        label, scale = f"{count_text.mass_name(entry)} (${unit.latex}$)", unit.scale
    table = limits["mass"] or limits["amplitude"]
    periods, curves = limits["period_days"], scale * np.array(list(table.values()), dtype=float)
    known = np.reshape(_companions(fit, entry), (-1, 2)) * [1, scale]
    known = known[(known[:, 0] > periods[0]) & (known[:, 0] < periods[-1])]
    heights = np.append(curves[curves > 0], known[:, 1])
    low, high = (np.percentile(heights, 2) / 2, 2 * heights.max()) if len(heights) else (1, 10)
    low = min([low, *known[:, 1] / 2])
    curves = np.nan_to_num(curves, nan=2 * high).clip(low / 2, None)
    for curve, shade in zip(curves, _SHADES, strict=True):
        axes.fill_between(periods, curve, 2 * high, color=shade, linewidth=0)
    axes.plot(periods, curves[-1], color="black", label="_limit")
    axes.plot(*known.T, **_COMPANION)
    log_axis(axes, "x", "Period (d)", (periods[0], periods[-1]))
    log_axis(axes, "y", label, (low, high))
    marks.name_panel(axes, f"From {count_text.whose(entry)}")


def detection_limits(fit: PlottedFit) -> Plot | None:
    if not (entries := [one for one in _entries(fit) if one["limits"]]):
        return None
    caption = (
        "Detection limits. The shades begin where 5, 25, 50, 75 and 95 % of further circular "
        "orbits would have shown in the periodogram of the residuals, once its significant signals "
        "are taken out. Above the line, the data rule them out. A fitted orbit would absorb one "
        "at its own period or at half of it."
    )
    keys = [
        marks.patch_key(f"{count_text.FIRM} % found", _SHADES[-1]),
        marks.patch_key("50 %", _SHADES[2]),
    ]
    if any(_companions(fit, one) for one in entries):
        keys.append(marks.line_key("Fitted", **_COMPANION))
    panels = [Panel(partial(_paint_limits, fit, one)) for one in entries]
    grid = in_pairs(len(panels), aspect=0.75, above=0.16)
    return Plot(fit, "detection_limits", caption, grid, panels, keys)
