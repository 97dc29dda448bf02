"""A figure as a grid of panels, which draws itself anew or on the caller's axes.

Margins are set in inches. A layout engine would draw every figure twice to find them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from exosoft_core.errors import InputError
from exosoft_core.figures.drawing import style
from exosoft_core.figures.drawing.fit import PlottedFit

Painter = Callable[[Axes], None]
Key = tuple[Artist, str]
"""An entry of the legend: a sample, and plain text."""

_WARNING: dict[str, Any] = {"color": style.VERMILION, "weight": "bold", "ha": "right", "va": "top"}

# In inches.
_GUTTER, _EDGE, _HEADING = 0.3, 0.15, 0.2
_STRIP, _STRIP_GAP = 0.5, 0.04
_KEY_ROW, _KEY_SAMPLE, _LETTER = 0.135, 0.33, 0.052


class Panel(NamedTuple):
    paint: Painter
    strip: Painter | None = None
    """Paints the residuals, in a strip below with the same horizontal axis."""


class Grid(NamedTuple):
    """Lengths are in inches. Each panel has `left`, `below` and `above` free for its labels."""

    columns: int
    """Of the journal: 1 or 2."""
    across: int = 1
    aspect: float = 0.62
    """A panel's height over its width."""
    left: float = 0.55
    below: float = 0.38
    above: float = 0.04
    between: float = 0.12
    outer: tuple[float, float] = (0.0, 0.0)
    """More room to the left of the whole grid, and below it."""
    lines: int = 1
    """Of each axis's label."""


def page_width(fit: PlottedFit, columns: int) -> float:
    return columns * fit.plots.column_width + (columns - 1) * _GUTTER


def in_pairs(count: int, **lengths: Any) -> Grid:
    """One panel in one column of the journal, or more side by side across two."""
    return Grid(columns=min(count, 2), across=min(count, 2), **lengths)


@dataclass(frozen=True)
class Plot:
    fit: PlottedFit
    name: str
    caption: str
    grid: Grid
    panels: Sequence[Panel | None]
    """Row by row. None leaves a place empty."""
    keys: Sequence[Key] = ()

    def draw(self, axes: Axes | Iterable[Axes] | Figure | SubFigure | None = None) -> Figure:
        """Draws on a new figure, or else fills the figure or the axes given.

        One Axes gets the first panel. A list has one for each panel and each strip of residuals.
        """
        with style.styled():
            if axes is None:
                axes = style.new_figure(*self.size_inches)
            if isinstance(axes, Figure | SubFigure):
                self._fill(axes)
                figure: Figure | None = axes.get_figure(root=True)
            else:
                figure = self._borrow([axes] if isinstance(axes, Axes) else axes)
        assert figure is not None
        return figure

    @property
    def size_inches(self) -> tuple[float, float]:
        width = page_width(self.fit, self.grid.columns)
        return width, self._height(width)

    @property
    def _warning(self) -> str:
        faults = {
            "PRIOR ONLY": self.fit.stored.posterior.prior_only,
            "NOT CONVERGED": not self.fit.converged,
        }
        return ", ".join(text for text, applies in faults.items() if applies)

    def _borrow(self, given: Iterable[Axes]) -> Figure | None:
        axes = np.ravel(np.array(list(given), dtype=object)).tolist()
        painters = [paint for panel in self.panels if panel for paint in panel if paint]
        if len(axes) not in (1, len(painters)):
            raise InputError(
                f"the figure `{self.name}` has {len(painters)} panel(s), but {len(axes)} axes were "
                "given. Give one for each panel, or one for the first alone, or a whole figure."
            )
        for paint, one in zip(painters, axes, strict=False):
            paint(one)
        first: Axes = axes[0]
        if self.keys:
            first.legend(*self._legend(), loc="best")
        if self._warning:
            first.text(0.98, 0.98, self._warning, transform=first.transAxes, zorder=9, **_WARNING)
        return first.get_figure(root=True)

    def _legend(self) -> tuple[list[Artist], list[str]]:
        return [sample for sample, _ in self.keys], [style.inert(text) for _, text in self.keys]

    def _key_rows(self, width: float) -> int:
        """The fewest rows in which the legend, filled column by column, fits."""
        widths = [_KEY_SAMPLE + _LETTER * len(text) for _, text in self.keys]
        for rows in range(1, len(widths) + 1):
            columns = np.array_split(widths, ceil(len(widths) / rows))
            if sum(column.max() for column in columns) <= width - _EDGE:
                return rows
        return len(widths) + bool(widths)

    def _panel_width(self, width: float) -> float:
        grid = self.grid
        return (
            (width - _EDGE - grid.outer[0] + grid.between) / grid.across - grid.left - grid.between
        )

    @property
    def _rows(self) -> int:
        return ceil(len(self.panels) / self.grid.across)

    @property
    def _strip_room(self) -> float:
        return (_STRIP + _STRIP_GAP) * any(panel and panel.strip for panel in self.panels)

    def _top(self, width: float) -> float:
        heading = _HEADING * bool(self.fit.title or self._warning)
        return max(heading, self._key_top(width) + _KEY_ROW * self._key_rows(width)) + 0.03

    def _key_top(self, width: float) -> float:
        """Beside the title, if there is room."""
        beside = self._key_rows(width - 1.4 * _LETTER * len(self.fit.title)) == self._key_rows(
            width
        )
        return 0.05 if beside and not self._warning else _HEADING

    def _height(self, width: float) -> float:
        grid = self.grid
        row = grid.above + grid.aspect * self._panel_width(width) + self._strip_room + grid.below
        return self._top(width) + self._rows * row + grid.outer[1]

    def _fill(self, figure: Figure | SubFigure) -> None:
        grid, (width, height) = self.grid, style.inches(figure)
        wide, top = self._panel_width(width), height - self._top(width)
        pitch = (top - grid.outer[1]) / self._rows
        tall = pitch - grid.above - grid.below - self._strip_room
        if min(wide, tall) <= 0:
            raise InputError(
                f"{width:.2g} by {height:.2g} inches is too small for the figure `{self.name}`. "
                "Raise `plots.column_width`, or name fewer `plots.parameters`."
            )

        def add(paint: Painter, left: float, bottom: float, high: float) -> Axes:
            axes = figure.add_axes((left / width, bottom / height, wide / width, high / height))
            paint(axes)
            # At fixed places, which spares measuring every tick label.
            text = 0.04 + 0.14 * grid.lines
            axes.xaxis.set_label_coords(0.5, (text - (grid.outer[1] or grid.below)) / high)
            axes.yaxis.set_label_coords((text - (grid.outer[0] or grid.left)) / wide, 0.5)
            return axes

        for place, panel in enumerate(self.panels):
            if panel is None:
                continue
            row, column = divmod(place, grid.across)
            left = grid.outer[0] + grid.left + column * (grid.left + wide + grid.between)
            bottom = top - row * pitch - grid.above - tall
            main = add(panel.paint, left, bottom, tall)
            if panel.strip:
                add(panel.strip, left, bottom - self._strip_room, _STRIP)
                main.tick_params(labelbottom=False)
                main.set_xlabel("")
        self._head(figure, width, height)

    def _head(self, figure: Figure | SubFigure, width: float, height: float) -> None:
        top = 1 - 0.05 / height
        room = width - _EDGE - 1.7 * _LETTER * len(self._warning)
        size = style.points_to_fit(self.fit.title, room)
        figure.text(0.06 / width, top, style.inert(self.fit.title), va="top", size=size)
        if self._warning:
            figure.text(1 - _EDGE / width, top, self._warning, **_WARNING)
        if self.keys:
            figure.legend(
                *self._legend(),
                loc="upper right",
                bbox_to_anchor=(1 - _EDGE / width, 1 - self._key_top(width) / height),
                borderaxespad=0,
                ncols=ceil(len(self.keys) / self._key_rows(width)),
            )
