"""A figure that is only to be printed, whose axes draw their ticks themselves.

matplotlib makes five artists for each tick, and for some that are never drawn, so that a user can
restyle them. That is a third of the cost of a figure of many panels.
"""

from typing import Any, cast

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, IdentityTransform


class _Ruler(Axis):
    """Its ticks point outwards, below or to the left. Its label must have been given a place."""

    majorTicks: Any = ()
    minorTicks: Any = ()
    letter: str
    side: str
    outwards: tuple[int, int]
    alignment: dict[str, Any]

    def get_major_ticks(self, numticks: int | None = None) -> list[Any]:
        return []

    get_minor_ticks = get_major_ticks

    def _usual(self, setting: str) -> Any:
        return rcParams.get(cast(Any, f"{self.letter}tick.{setting}"))

    def _draw_ticks(self, renderer: Any, which: Any, values: Any, formatter: Any) -> None:
        labels, given = formatter.format_ticks(values), self.get_tick_params(which)
        usual = {key: self._usual(f"{which}.{key}") for key in ("size", "width", "pad")}
        scale = self.get_transform().transform
        low, high = scale(self.get_view_interval())
        shares = (scale(np.asarray(values, float)) - low) / (high - low)
        shown = np.flatnonzero(np.abs(shares - 0.5) < 0.5 + 1e-10)
        along = np.outer(shares[shown], np.add(self.outwards, 1))
        places, dots = self.axes.transAxes.transform(along), renderer.points_to_pixels(1.0)
        length = given.get("length", usual["size"])
        if given[self.side] and len(shown):
            context = renderer.new_gc()
            context.set_foreground(self._usual("color"))
            context.set_linewidth(usual["width"])
            context.set_snap(True)
            mark, size = Path([(0, 0), self.outwards]), Affine2D().scale(length * dots)
            renderer.draw_markers(context, mark, size, Path(places), IdentityTransform())
        if given[f"label{self.side}"] and any(labels[at] for at in shown):
            points = given.get("labelsize", self._usual("labelsize"))
            text = Text(size=points, rotation=given.get("rotation", 0), **self.alignment)
            text.set_figure(self.axes.figure)
            gap = np.multiply(self.outwards, dots * (length + given.get("pad", usual["pad"])))
            for at, place in zip(shown, places + gap, strict=True):
                text.set_text(labels[at])
                text.set_position(place)
                text.draw(renderer)

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        formatter = self.get_major_formatter()
        self._draw_ticks(renderer, "major", self.get_majorticklocs(), formatter)
        if len(self.get_minor_locator()()):
            self._draw_ticks(
                renderer, "minor", self.get_minorticklocs(), self.get_minor_formatter()
            )
        self.label.draw(renderer)
        if common := formatter.get_offset():  # a power of ten that all the labels share
            box, dots = self.axes.bbox, renderer.points_to_pixels(1.0)
            beyond = box.ymax + 3 * dots if self.letter == "y" else box.ymin - 15 * dots
            self.offsetText.set(text=common, y=beyond)
            self.offsetText.draw(renderer)


class _Horizontal(_Ruler, XAxis):
    letter, side, outwards = "x", "bottom", (0, -1)
    alignment = {"ha": "center", "va": "top"}  # noqa: RUF012


class _Vertical(_Ruler, YAxis):
    letter, side, outwards = "y", "left", (-1, 0)
    alignment = {"ha": "right", "va": "center_baseline"}  # noqa: RUF012


class _Ruled(Axes):
    def _init_axis(self) -> None:
        """As in matplotlib's own projections."""
        self.xaxis, self.yaxis = _Horizontal(self, clear=False), _Vertical(self, clear=False)

    def draw(self, renderer: Any) -> None:
        for spine in self.spines.values():
            if spine.get_visible():
                spine.set_position(("outward", 0))  # as making a tick would have done
        super().draw(renderer)


class RuledFigure(Figure):
    def add_axes(self, *arguments: Any, **options: Any) -> Axes:
        return super().add_axes(*arguments, axes_class=_Ruled, **options)
