"""The PNG of a figure, by matplotlib's own rasteriser."""

import struct
import zlib
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from numpy.typing import NDArray
from PIL import Image

from exosoft_core.figures.drawing.style import DOTS_PER_INCH
from exosoft_core.figures.printing.plate import Plate

_METRES_PER_INCH = 0.0254
_MARKS = ("draw_path", "draw_markers", "draw_path_collection", "draw_quad_mesh", "draw_image")


def _chunk(kind: bytes, content: bytes) -> bytes:
    check = zlib.crc32(content, zlib.crc32(kind))
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", check)


class Png(Plate):
    def __init__(self, width_dots: float, height_dots: float) -> None:
        super().__init__(width_dots, height_dots)
        self._canvas = RendererAgg(int(width_dots), int(height_dots), DOTS_PER_INCH)
        for name in _MARKS:
            setattr(self, name, getattr(self._canvas, name))

    @property
    def pixels(self) -> NDArray[Any]:
        """[row, column, RGBA], from the top."""
        return np.asarray(self._canvas.buffer_rgba())

    def content(self) -> bytes:
        """With no filter. Pillow would try each on every row, at thrice the time and no gain."""
        height, width, _ = self.pixels.shape
        colours = memoryview(Image.fromarray(self.pixels).tobytes("raw", "RGB"))
        rows = (colours[at : at + 3 * width] for at in range(0, len(colours), 3 * width))
        per_metre = round(DOTS_PER_INCH / _METRES_PER_INCH)
        chunks = {
            b"IHDR": struct.pack(">II5B", width, height, 8, 2, 0, 0, 0),
            b"pHYs": struct.pack(">IIB", per_metre, per_metre, 1),
            b"IDAT": zlib.compress(b"\0".join([b"", *rows]), 3),
            b"IEND": b"",
        }
        return b"\x89PNG\r\n\x1a\n" + b"".join(_chunk(*one) for one in chunks.items())
