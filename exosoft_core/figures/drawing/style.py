"""The one style of every figure. It never touches pyplot, nor the caller's own settings."""

import re
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

Options = dict[str, Any]
"""Keywords for an artist."""

FONT_POINTS = 8.5
DOTS_PER_INCH = 200

# Okabe and Ito's colours, which stay apart with any common colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
SHADE_68, SHADE_95 = "#3D93C4", "#B3D7EC"
GREY = "#8C8C8C"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, "#6B4C00")
_MARKERS = "osD^vP<X>ph"

# An artist's label says what it is, for whoever reads the figure back. The underscore keeps it out
# of a legend that the caller may add.
BEST: Options = {"color": "black", "linewidth": 0.8, "zorder": 3, "label": "_best"}
TRUTH: Options = BEST | {"linestyle": (0, (4, 2)), "linewidth": 1.0, "label": "_truth"}
GUIDE: Options = {"color": GREY, "linewidth": 0.5, "zorder": 1, "label": "_guide"}
PREDICTED: Options = {
    "color": VERMILION,
    "linestyle": "none",
    "marker": ".",
    "markersize": 4.4,
    "markeredgecolor": "white",
    "markeredgewidth": 0.25,
    "zorder": 4.5,  # under the measurement, whose marker names its instrument
    "label": "_predicted",
}

_SETTINGS: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": FONT_POINTS,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "text.parse_math": True,
    "axes.linewidth": 0.6,
    "axes.grid": False,
    "axes.labelsize": FONT_POINTS,
    "axes.titlesize": FONT_POINTS,
    "axes.titley": 1.0,  # or every drawing measures the ticks to place the title
    "axes.titlepad": 3.0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "lines.linewidth": 0.8,
    "legend.frameon": False,
    "legend.fontsize": FONT_POINTS - 1,
    "legend.handlelength": 1.7,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.25,
    "legend.borderpad": 0.0,
    "path.simplify_threshold": 0.25,
    "agg.path.chunksize": 10_000,
    "savefig.bbox": "standard",
    "savefig.dpi": DOTS_PER_INCH,
    "pdf.fonttype": 42,  # TrueType: journals refuse Type 3
    "ps.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "exosoft-core",
} | {
    f"{axis}tick.{key}": value
    for axis in "xy"
    for key, value in {
        "direction": "out",
        "labelsize": FONT_POINTS - 1,
        "major.size": 2.5,
        "major.width": 0.6,
        "major.pad": 2.0,
        "minor.visible": False,
    }.items()
}


class Look(NamedTuple):
    colour: str
    marker: str


def look(index: int) -> Look:
    """Colours and markers repeat out of step, so that 66 instruments all differ."""
    return Look(COLOURS[index % len(COLOURS)], _MARKERS[index % len(_MARKERS)])


def inert(text: str) -> str:
    """A user's text, which matplotlib will print as it is and not as mathematics."""
    return text.replace("$", r"\$")


def points_to_fit(text: str, room_inches: float) -> float:
    """The usual size of type, or a smaller one for long text. Measuring it would be slow."""
    printed = re.sub(r"\\[a-z]+", "x", re.sub(r"\\math[a-z]+|[${}^_]", "", text))
    letters = max(len(line) for line in printed.split("\n"))
    return min(FONT_POINTS, max(4.0, 72 * room_inches / (0.47 * max(letters, 1))))


def inches(area: Axes | Figure | SubFigure) -> tuple[float, float]:
    """The width and the height."""
    return area.bbox.width / area.figure.dpi, area.bbox.height / area.figure.dpi


def styled() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_SETTINGS)


class _StyledFigure(Figure):
    """Keeps its fonts when the caller saves it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)


def new_figure(width_inches: float, height_inches: float) -> Figure:
    with styled():
        return _StyledFigure((width_inches, height_inches), facecolor="white")
