"""Draws a figure once, and hands each of its marks to the plate of every format.

The marks are those that our figures use: there are no hatches, and clips are upright boxes.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from exosoft_core.figures.drawing import style
from exosoft_core.figures.drawing.plot import Plot
from exosoft_core.figures.printing import lettering
from exosoft_core.figures.printing.pdf import Pdf
from exosoft_core.figures.printing.plate import DOTS_PER_POINT, Plate
from exosoft_core.figures.printing.png import Png
from exosoft_core.figures.printing.rulers import RuledFigure


def _plate(suffix: str, width_dots: float, height_dots: float) -> Plate:
    if suffix == "svg":
        from exosoft_core.figures.printing.svg import Svg  # which is slow to import

        return Svg(width_dots, height_dots)
    return {"png": Png, "pdf": Pdf}[suffix](width_dots, height_dots)


def _to_all(name: str) -> Any:
    def mark(press: "_Press", *arguments: Any, **options: Any) -> None:
        for plate in [press.layer] if press.layer else press.plates:
            getattr(plate, name)(*arguments, **options)

    return mark


class _Press(Plate):
    def __init__(self, width_dots: float, height_dots: float, plates: Iterable[Plate]) -> None:
        super().__init__(width_dots, height_dots)
        self.plates = list(plates)
        self.layer: Png | None = None
        """Takes the artists that are rasterised. Every plate then gets it as an image."""

    draw_path = _to_all("draw_path")
    draw_markers = _to_all("draw_markers")
    draw_path_collection = _to_all("draw_path_collection")
    draw_quad_mesh = _to_all("draw_quad_mesh")
    draw_image = _to_all("draw_image")
    draw_line = _to_all("draw_line")

    def flipy(self) -> bool:
        return False

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        line = lettering.set_line(s, ismath, prop)
        scale = prop.get_size_in_points() * DOTS_PER_POINT / lettering.SIZE
        return line.width * scale, line.height * scale, line.descent * scale

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        scale = prop.get_size_in_points() * DOTS_PER_POINT / lettering.SIZE
        if (line := lettering.set_line(s, ismath, prop)).glyphs or line.shapes:
            self.draw_line(gc, line, Affine2D().scale(scale).rotate_deg(angle).translate(x, y))

    def start_rasterizing(self) -> None:
        self.layer = Png(self.width_dots, self.height_dots)

    def stop_rasterizing(self) -> None:
        assert self.layer is not None
        pixels, self.layer = self.layer.pixels[::-1], None
        rows, columns = (np.flatnonzero(pixels[..., 3].any(axis=axis)) for axis in (1, 0))
        if len(rows):
            inked = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
            self.draw_image(self.new_gc(), columns[0], rows[0], np.ascontiguousarray(inked))


def files_of(figure: Figure, formats: Iterable[str]) -> dict[str, bytes]:
    """The content of its file in each format."""
    figure.set_dpi(style.DOTS_PER_INCH)
    width, height = figure.bbox.size
    with style.styled():
        plates = {suffix: _plate(suffix, width, height) for suffix in formats}
        figure.draw(press := _Press(width, height, plates.values()))
        press.plates.clear()  # which each piece of text would keep in memory
        return {suffix: plate.content() for suffix, plate in plates.items()}


def printed(plot: Plot, formats: Iterable[str]) -> dict[str, bytes]:
    """The same of a plot, whose figure no one is to see."""
    with style.styled():
        figure = RuledFigure(plot.size_inches, style.DOTS_PER_INCH, facecolor="white")
    return files_of(plot.draw(figure), formats)
