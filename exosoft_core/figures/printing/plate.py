"""What each format does with the marks of a figure. Lengths are in dots, from the lower left."""

from typing import Any

from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.transforms import Affine2D

from exosoft_core.figures.drawing.style import DOTS_PER_INCH
from exosoft_core.figures.printing.lettering import Line

DOTS_PER_POINT = DOTS_PER_INCH / 72


class Plate(RendererBase):
    """A renderer that is handed its text ready set."""

    def __init__(self, width_dots: float, height_dots: float) -> None:
        super().__init__()
        self.width_dots, self.height_dots = width_dots, height_dots

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width_dots, self.height_dots

    def points_to_pixels(self, points: Any) -> Any:
        return points * DOTS_PER_POINT

    def draw_line(self, context: GraphicsContextBase, line: Line, place: Affine2D) -> None:
        context.set_linewidth(0)
        context.set_snap(False)
        self.draw_path(context, line.outline, place, context.get_rgb())

    def content(self) -> bytes:
        raise NotImplementedError
