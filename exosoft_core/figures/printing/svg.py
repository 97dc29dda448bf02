"""The SVG of a figure, by matplotlib's own writer, which measures in points."""

from io import StringIO
from typing import Any

from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.transforms import Affine2D

from exosoft_core.figures.drawing.style import DOTS_PER_INCH
from exosoft_core.figures.printing.plate import DOTS_PER_POINT, Plate

_TO_POINTS = Affine2D().scale(1 / DOTS_PER_POINT)


def _in_points(context: GraphicsContextBase) -> GraphicsContextBase:
    (scaled := GraphicsContextBase()).copy_properties(context)
    if (box := context.get_clip_rectangle()) is not None:
        scaled.set_clip_rectangle(box.transformed(_TO_POINTS))
    return scaled


class Svg(Plate):
    def __init__(self, width_dots: float, height_dots: float) -> None:
        super().__init__(width_dots, height_dots)
        self._text = StringIO()
        self._writer = RendererSVG(
            width_dots / DOTS_PER_POINT,
            height_dots / DOTS_PER_POINT,
            self._text,
            image_dpi=DOTS_PER_INCH,
            metadata={"Date": None},  # so that the same fit gives the same bytes
        )

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        self._writer.draw_path(_in_points(gc), path, transform + _TO_POINTS, rgbFace)

    def draw_markers(
        self,
        gc: Any,
        marker_path: Any,
        marker_trans: Any,
        path: Any,
        trans: Any,
        rgbFace: Any = None,
    ) -> None:
        self._writer.draw_markers(
            _in_points(gc),
            marker_path,
            marker_trans + _TO_POINTS,
            path,
            trans + _TO_POINTS,
            rgbFace,
        )

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        self._writer.draw_image(_in_points(gc), x / DOTS_PER_POINT, y / DOTS_PER_POINT, im)

    def content(self) -> bytes:
        self._writer.finalize()
        return self._text.getvalue().encode()
