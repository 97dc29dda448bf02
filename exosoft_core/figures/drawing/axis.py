"""The axis of one parameter: its unit, its limits, and whether it is circular, log or broken."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.figures.drawing import style
from exosoft_core.figures.drawing.ticks import (
    Shortened,
    linear_ticks,
    log_ticks,
    number_text,
    shorten,
)
from exosoft_core.figures.drawing.wording import Wording

Which = Literal["x", "y"]
BOTH_AXES: tuple[Which, Which] = ("x", "y")

_MOST_PIECES = 5
_SAMPLE = 20_000


def _centre_of_circle(angles: Array) -> float:
    """Opposite the emptiest stretch of the circle; or 180, if none is much emptier than 0."""
    counts = np.bincount((angles % 360 // 10).astype(int) % 36, minlength=36)
    apart = np.radians(10 * np.subtract.outer(np.arange(36), np.arange(36) + 0.5))
    near_edge = np.exp(12 * np.cos(apart)) @ counts
    if near_edge[0] < 1.3 * near_edge.min():
        return 180.0
    return float(10 * near_edge.argmin() + 180) % 360


def _pieces(ordered: Array) -> Array:
    """The ends of each cluster, [piece, 2]. There are several only if they would be mere spikes."""
    trim = len(ordered) // 500
    kept = ordered[trim : len(ordered) - trim]
    gaps = np.diff(kept)
    widest = np.argsort(-gaps)[: _MOST_PIECES - 1]
    worthy = np.flatnonzero(gaps[widest] > 3 * (np.ptp(kept) - np.cumsum(gaps[widest])))
    cuts = np.sort(widest[: worthy[-1] + 1] if len(worthy) else widest[:0])
    return np.column_stack([kept[[0, *(cuts + 1)]], kept[[*cuts, -1]]])


def _spans_decades(values: Array) -> bool:
    lower, median, upper = np.quantile(values, [0.025, 0.5, 0.975])
    return bool(upper > 5 * lower and upper - median > 3 * (median - lower))


def _range(values: Array) -> tuple[float, float]:
    """Nearly all of the draws, without the far tails."""
    least, low, lower, upper, high, most = np.quantile(values, [0, 0.005, 0.025, 0.975, 0.995, 1])
    room = 0.35 * (upper - lower)
    return min(low, max(least, lower - room)), max(high, min(most, upper + room))


@dataclass(frozen=True)
class Scale:
    """Places along the axis are values in the unit shown, unless it is broken."""

    wording: Wording
    limits: tuple[float, float]
    logarithmic: bool = False
    centre: float | None = None
    """For an angle, the middle of the turn that is shown."""
    pieces: Array | None = None
    """For a broken axis, the ends of each stretch. The nth lies between the places n and n + 1."""

    @classmethod
    def around(
        cls,
        wording: Wording,
        samples: Sequence[Array],
        also: Sequence[float] = (),
        breakable: bool = True,
    ) -> "Scale":
        """The scale that shows each set of draws, and the values `also`; all in default units."""
        shown = [wording.convert(one.ravel()[:: one.size // _SAMPLE + 1]) for one in samples]
        extra, centre = wording.convert(np.array(also, dtype=float)), None
        if wording.circular:
            centre = _centre_of_circle(np.concatenate(shown))
            *shown, extra = (wrap(one, centre=centre) for one in (*shown, extra))
        joined = np.sort(np.concatenate(shown))
        pieces = _pieces(joined)
        if breakable and len(pieces) > 1 and centre is None:
            for value in extra:
                nearest = pieces[np.abs(pieces - value).min(axis=1).argmin()]
                nearest[:] = min(nearest[0], value), max(nearest[1], value)
            room = 0.2 * np.maximum(np.ptp(pieces, axis=1), 1e-9 * np.ptp(pieces))
            room = np.minimum(room, 0.4 * np.min(pieces[1:, 0] - pieces[:-1, 1]))
            return cls(wording, (0, len(pieces)), pieces=pieces + np.outer(room, [-1, 1]))
        positive = wording.positive and joined[0] > 0
        logarithmic = bool(positive and any(map(_spans_decades, shown)))
        extra = extra[extra > 0] if logarithmic else extra
        forth, back = (np.log, np.exp) if logarithmic else (np.array, np.array)
        ends = np.ravel([_range(forth(one)) for one in shown])
        room = 0.04 * np.ptp(ends) or 0.01 * abs(ends[0]) or 1.0
        ends = np.concatenate([ends, forth(extra) - room, forth(extra) + room])
        low, high = back([ends.min(), ends.max() + room * (np.ptp(ends) == 0)])
        if centre is not None and high - low > 340:
            low, high = centre - 180, centre + 180
        elif not logarithmic and 0 < low < 0.02 * high:
            low = 0.0
        return cls(wording, (float(low), float(high)), logarithmic, centre)

    def place(self, values: Array | float) -> Array:
        """Where on the axis these values, in the default unit, lie."""
        shown = self.wording.convert(np.asarray(values))
        if self.pieces is not None:
            knots = np.add.outer(np.arange(len(self.pieces)), [0, 1]).ravel()
            return np.interp(shown, self.pieces.ravel(), knots, left=-1, right=knots[-1] + 1)
        return shown if self.centre is None else wrap(shown, centre=self.centre)

    def edges(self, bins: int) -> Array:
        if self.pieces is not None:
            bins = len(self.pieces) * -(-bins // len(self.pieces))
        spaced: Callable[..., Array] = np.geomspace if self.logarithmic else np.linspace
        return spaced(*self.limits, bins + 1)

    def _ticks(self, most: int) -> tuple[Array, Shortened]:
        """Places, and their labels."""
        wording, (low, high) = self.wording, self.limits
        if self.pieces is not None:
            middles = self.pieces.mean(axis=1)
            digits = np.ceil(np.log10(np.abs(middles).max() / np.diff(middles).min())) + 1
            labels = [number_text(one, max(3, int(digits))) for one in middles]
            return np.arange(0.5, len(middles)), Shortened(labels)
        if self.logarithmic:
            inset = (high / low) ** 0.06
            ticks = log_ticks(low * inset, high / inset, most)
            return ticks, Shortened([number_text(tick) for tick in ticks])
        # Clear of the next panel's labels; but a limit of zero is worth showing.
        inset = 0.06 * (high - low)
        ticks = linear_ticks(low and low + inset, high - inset, most, wording.unit == "deg")
        shown = shorten(ticks)
        if wording.circular and not (shown.origin or shown.exponent):
            shown = Shortened([number_text(round(tick, 9) % 360, 9) for tick in ticks])
        return ticks, shown

    def _labels_fit(self, ticks: Array, labels: list[str], inches: float) -> bool:
        places = np.append(ticks, self.limits)
        *along, low, high = np.log(places) if self.logarithmic else places
        step = inches * np.diff(along).min(initial=high - low) / (high - low)
        return all(style.points_to_fit(f" {one}", step) == style.FONT_POINTS for one in labels)

    def apply(self, axes: Axes, which: Which, most_ticks: int = 5, stacked: bool = False) -> None:
        """Sets the limits, ticks and label. With no ticks, the axis is not drawn at all.

        `stacked` is for the corner plot, whose labels have two lines and whose ticks are turned.
        """
        axis = axes.xaxis if which == "x" else axes.yaxis
        (axes.set_xlim if which == "x" else axes.set_ylim)(self.limits)
        if self.logarithmic:
            (axes.set_xscale if which == "x" else axes.set_yscale)("log")
            axis.set_minor_locator(NullLocator())
        if most_ticks:
            inches = style.inches(axes)[BOTH_AXES.index(which)]
            options = [self._ticks(count) for count in range(most_ticks, 1, -1)]

            def faults(option: tuple[Array, Shortened]) -> tuple[bool, bool]:
                side_by_side = which == "x" and not stacked
                crowded = side_by_side and not self._labels_fit(option[0], option[1].labels, inches)
                return crowded, bool(option[1].origin)

            ticks, (labels, origin, exponent) = best = min(options, key=faults)
            axis.set_ticks(ticks, labels)
            if faults(best)[0]:
                axis.set_tick_params(labelsize=style.points_to_fit("  ".join(labels), inches))
            label = self.wording.label(origin, exponent, gap="\n" if stacked else " ")
            size = style.points_to_fit(label, inches + 0.05)
            axis.set_label_text(label, fontsize=size, linespacing=1.0)
        else:
            axis.set_visible(False)
        for place in range(1, 0 if self.pieces is None else len(self.pieces)):
            line = axes.axvline if which == "x" else axes.axhline
            line(place, color=style.GREY, linestyle=":", linewidth=0.8, label="_break")
