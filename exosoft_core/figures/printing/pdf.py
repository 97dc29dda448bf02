"""The PDF of a figure. matplotlib's writer takes longer over one than the drawing does."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from exosoft_core.figures.printing.lettering import Line
from exosoft_core.figures.printing.pdf_file import PdfFile
from exosoft_core.figures.printing.plate import DOTS_PER_POINT, Plate

_STEPS = 20
"""Of a dot. Places are written as whole numbers of these."""
_STEPS_PER_POINT = _STEPS * DOTS_PER_POINT
_FARTHEST = 2**30
_OPERATORS = {Path.MOVETO: "%d %d m ", Path.LINETO: "%d %d l ", Path.CLOSEPOLY: "%.0s%.0sh "}
_CAPS, _JOINS = ("butt", "round", "projecting"), ("miter", "round", "bevel")


def _segments(path: Path, transform: Any, page_dots: Any = None) -> str:
    """A line is cut off at any `page_dots`. Curves are flattened, as finely as a step can show."""
    simplify = page_dots is not None and path.should_simplify
    scale = 1 if simplify else _STEPS  # a line is simplified as in the PNG, and has no curves
    clip = page_dots and (0, 0, scale * page_dots[0], scale * page_dots[1])
    scaled = transform.frozen() + Affine2D().scale(scale)
    cleaned = path.cleaned(scaled, remove_nans=True, clip=clip, simplify=simplify)
    steps = np.multiply(cleaned.vertices, _STEPS / scale)[:-1]
    places = np.rint(np.clip(steps, -_FARTHEST, _FARTHEST)).astype(int)
    pattern = "".join(map(_OPERATORS.__getitem__, np.asarray(cleaned.codes)[:-1].tolist()))
    return pattern % tuple(places.ravel().tolist())


def _colour(rgb: Any) -> str:
    return f"{rgb[0]:.3f} {rgb[1]:.3f} {rgb[2]:.3f}"


class Pdf(Plate):
    def __init__(self, width_dots: float, height_dots: float) -> None:
        super().__init__(width_dots, height_dots)
        self._file, self._marks = PdfFile(), list[str]()
        self._opacities: dict[tuple[float, float], str] = {}
        self._markers: dict[str, str] = {}
        self._pictures: dict[str, str] = {}
        self._glyphs: dict[str, tuple[FT2Font, set[int]]] = {}

    def _begin(self, context: GraphicsContextBase, face: Any) -> tuple[str, str]:
        """The state in which to paint, and the operator that does. `Q` must follow."""
        edge, width = context.get_rgb(), context.get_linewidth() * _STEPS_PER_POINT
        stroke, fill = edge[3], 0.0 if face is None else face[3] if len(face) > 3 else 1.0
        if context.get_forced_alpha():
            stroke, fill = context.get_alpha(), context.get_alpha() * (face is not None)
        state = f"q /{self._opacities.setdefault((stroke, fill), f'A{len(self._opacities)}')} gs "
        if (box := context.get_clip_rectangle()) is not None:
            state += "{:.0f} {:.0f} {:.0f} {:.0f} re W n ".format(*np.multiply(box.bounds, _STEPS))
        if fill:
            state += f"{_colour(face)} rg "
        if not (stroke and width):
            return state, "f" if fill else "n"
        state += f"{_colour(edge)} RG {width:.1f} w {_CAPS.index(context.get_capstyle())} J "
        state += f"{_JOINS.index(context.get_joinstyle())} j "
        offset, dashes = context.get_dashes()
        if dashes is not None:
            lengths = " ".join(f"{one * _STEPS_PER_POINT:.0f}" for one in np.ravel(dashes))
            state += f"[{lengths}] {offset * _STEPS_PER_POINT:.0f} d "
        return state, "B" if fill else "S"

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        state, paint = self._begin(gc, rgbFace)
        page = self.get_canvas_width_height() if paint == "S" else None
        if paint != "n" and (segments := _segments(path, transform, page)):
            self._marks.append(f"{state}{segments}{paint} Q")

    def draw_markers(
        self,
        gc: Any,
        marker_path: Any,
        marker_trans: Any,
        path: Any,
        trans: Any,
        rgbFace: Any = None,
    ) -> None:
        state, paint = self._begin(gc, rgbFace)
        if paint == "n" or not (segments := _segments(marker_path, marker_trans)):
            return
        name = self._markers.setdefault(segments + paint, f"M{len(self._markers)}")
        dots = trans.transform(path.vertices)
        dots = dots[((dots >= 0) & (dots <= self.get_canvas_width_height())).all(axis=1)]
        places = tuple(np.rint(dots * _STEPS).astype(int).ravel().tolist())
        self._marks.append(state + f"q 1 0 0 1 %d %d cm /{name} Do Q " * len(dots) % places + "Q")

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        height, width, _ = im.shape
        form = f"/Subtype /Image /Width {width} /Height {height} /BitsPerComponent 8 /ColorSpace"
        mask = self._file.add(f"{form} /DeviceGray", im[::-1, :, 3].tobytes())
        name = f"I{len(self._pictures)}"
        self._pictures[name] = self._file.add(
            f"{form} /DeviceRGB /SMask {mask}", im[::-1, :, :3].tobytes()
        )
        place = " ".join(f"{one * _STEPS:.0f}" for one in (width, 0, 0, height, x, y))
        self._marks.append(f"q {place} cm /{name} Do Q")

    def draw_line(self, context: GraphicsContextBase, line: Line, place: Affine2D) -> None:
        context.set_linewidth(0)
        matrix = " ".join(f"{one * _STEPS:.4f}" for one in place.to_values())
        words = [f"{self._begin(context, context.get_rgb())[0]}{matrix} cm BT"]
        chosen, last_x, last_y = "", 0.0, 0.0
        for font, number, size, x, y in line.glyphs:
            self._glyphs.setdefault(font.postscript_name, (font, set()))[1].add(number)
            if chosen != (wanted := f"/{font.postscript_name} {size:g} Tf"):
                words.append(chosen := wanted)
            words.append(f"{x - last_x:.2f} {y - last_y:.2f} Td <{number:04x}> Tj")
            last_x, last_y = x, y
        self._marks.append(" ".join([*words, "ET Q"]))
        for shape in line.shapes:
            self.draw_path(context, shape, place, context.get_rgb())

    def content(self) -> bytes:
        file, resources = self._file, defaultdict[str, dict[str, str]](dict)
        resources["XObject"] |= self._pictures
        # matplotlib draws a lone polygon as a marker too, at the corner of the page.
        reach = 2 * _STEPS * max(self.get_canvas_width_height())
        form = f"/Subtype /Form /BBox [{-reach:.0f} {-reach:.0f} {reach:.0f} {reach:.0f}]"
        for marker, name in self._markers.items():
            resources["XObject"][name] = file.add(form, marker.encode())
        for (stroke, fill), name in self._opacities.items():
            resources["ExtGState"][name] = f"<< /CA {stroke:.3f} /ca {fill:.3f} >>"
        for name, (font, numbers) in self._glyphs.items():
            resources["Font"][name] = file.add_font(font, sorted(numbers))
        listed = " ".join(
            f"/{kind} << {' '.join(f'/{name} {one}' for name, one in named.items())} >>"
            for kind, named in resources.items()
        )
        scale = 1 / _STEPS_PER_POINT
        marks = "\n".join([f"{scale:.6f} 0 0 {scale:.6f} 0 0 cm", *self._marks])
        size = f"{self.width_dots / DOTS_PER_POINT:.3f} {self.height_dots / DOTS_PER_POINT:.3f}"
        return file.finished(
            f"/MediaBox [0 0 {size}] /Resources << {listed} >> "
            f"/Contents {file.add('', marks.encode())}"
        )
