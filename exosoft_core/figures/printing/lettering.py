"""Text as glyphs at their places. It is set once, for every size and format."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.mathtext import MathTextParser
from matplotlib.path import Path
from matplotlib.textpath import TextToPath
from matplotlib.transforms import Affine2D

SIZE = TextToPath.FONT_SCALE
"""Of the type, in the units of a `Line`."""
_DOTS_PER_INCH = TextToPath.DPI
_OUTLINES: dict[str, Any] = {}
_SETTER, _MATHEMATICS = TextToPath(), MathTextParser("path")


class Glyph(NamedTuple):
    font: FT2Font
    number: int
    size: float
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class Line:
    """From the left end of its baseline."""

    width: float
    height: float
    descent: float
    glyphs: list[Glyph]
    shapes: list[Path]
    """What is in none of our fonts: the bars of fractions, and the boxes for missing letters."""

    @cached_property
    def outline(self) -> Path:
        placed = [
            _outline(font, number).transformed(Affine2D().scale(size / SIZE).translate(x, y))
            for font, number, size, x, y in self.glyphs
        ]
        return Path.make_compound_path(*placed, *self.shapes)


@cache
def _outline(font: FT2Font, number: Any) -> Path:
    font.set_size(SIZE, _DOTS_PER_INCH)
    font.load_glyph(number, flags=LoadFlags.NO_HINTING)
    return Path(*font.get_path())


def _plain(text: str, face: FontProperties) -> Line:
    files = []
    for family in face.get_family():
        (one := face.copy()).set_family(family)
        files.append(findfont(one))
    fonts = {font.postscript_name: font for font in map(get_font, files)}
    (with_fallbacks := get_font(files)).set_size(SIZE, _DOTS_PER_INCH)
    glyphs, shapes = [], []
    for key, x, y, _ in _SETTER.get_glyphs_with_font(with_fallbacks, text, _OUTLINES)[0]:
        name, _, number = key.rpartition("-")
        if name in fonts:
            glyphs.append(Glyph(fonts[name], int(number, 16), SIZE, x, y))
        else:
            shapes.append(Path(np.add(_OUTLINES[key][0], (x, y)), _OUTLINES[key][1]))
    with_fallbacks.set_text(text, flags=LoadFlags.NO_HINTING)
    width, height = with_fallbacks.get_width_height()
    return Line(width / 64, height / 64, with_fallbacks.get_descent() / 64, glyphs, shapes)


def _mathematical(text: str, face: FontProperties) -> Line:
    width, height, descent, glyphs, bars = _MATHEMATICS.parse(text, _DOTS_PER_INCH, face)
    square = Path.unit_rectangle()
    return Line(
        width,
        height,
        descent,
        [Glyph(font, number, size, x, y) for font, size, _, number, x, y in glyphs],
        [Path(np.multiply(square.vertices, bar[2:]) + bar[:2], square.codes) for bar in bars],
    )


@lru_cache(maxsize=4096)
def _set(text: str, is_math: bool, family: tuple[str, ...], style: Any, weight: Any) -> Line:
    face = FontProperties(family=family, style=style, weight=weight, size=SIZE)
    return (_mathematical if is_math else _plain)(text, face)


def set_line(text: str, is_math: bool, face: FontProperties) -> Line:
    return _set(text, is_math, tuple(face.get_family()), face.get_style(), face.get_weight())
