"""Fits with known answers, and ways to read a figure back."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from model.systems import CHECK_DAYS, CHECK_MJD

from exosoft_core.figures.catalogue import figures_of
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.style import styled
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.settings.outputs import Plots, Predict

CHECK_SETTINGS = """
parallax: 100
primary: {mass: 1}
instruments: {default: {jitter: 0}}
companions:
  B:
    mass: 0.5
    period: 9430.89 d
    eccentricity: 0
    inclination: 60
    ascending_node: 30
    omega: 0
    periastron_time: 58849
"""


def check_orbit(mjd):
    """East and north in mas, and the primary's RV, of a circle of 1000 mas tilted by 60 degrees."""
    turn, node = 2 * np.pi * (np.asarray(mjd) - CHECK_MJD) / CHECK_DAYS, np.radians(30)
    along, across = 1000 * np.cos(turn), 500 * np.sin(turn)
    east = along * np.sin(node) + across * np.cos(node)
    north = along * np.cos(node) - across * np.sin(node)
    return east, north, -3330.03 * np.cos(turn)


def mjd_of(years):
    return 51544.5 + (np.asarray(years) - 2000) * 365.25


def stored_at(problem, point=(), points=None):
    """A made-up fit: its best point, and draws [replica, draw, parameter] or else that point."""
    posterior, point = problem.posterior, np.array(point, dtype=float)
    points = np.tile(point, (2, 4, 1)) if points is None else np.asarray(points, dtype=float)
    shape = points.shape[:2]
    flat = np.ascontiguousarray(points.reshape(shape[0] * shape[1], -1))
    linear = posterior.draw_linear(flat, np.random.default_rng(1))
    blank = Analysed(problem, {}, {}, {}, np.zeros(shape), point, {}, {})
    sampled = {name: points[..., index] for index, name in enumerate(posterior.names)}
    blank = replace(
        blank,
        unreported=sampled,
        record={"sampler": {"prior_only": False, "ess": 4000}, "chains": shape[0]},
    )
    values = blank.quantities(flat, linear)
    draws = {
        name: one.reshape(shape)
        for name, one in values.items()
        if np.ptp(one) > 1e-12 * abs(one[0])
    }
    fixed = {name: one[0] for name, one in values.items() if name not in draws}
    return replace(blank, draws=draws, fixed=fixed)


def plots_of(stored, name="Star", converged=True, predict=None, **plots):
    return figures_of(PlottedFit(stored, name, Plots(**plots), Predict(**predict or {}), converged))


def drawn(stored, figure, **settings):
    """The axes of a new figure."""
    return plots_of(stored, **settings)[figure].draw().axes


def artists(axes, label):
    return [one for one in axes.get_children() if one.get_label() == f"_{label}"]


def xy(axes, label):
    """The vertices of all lines with this label, as x and y."""
    return np.vstack([line.get_xydata() for line in artists(axes, label)]).T


def printed(figure):
    """Each piece of text that is drawn, with its box in dots."""
    found, draw = [], Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            found.append((text.get_text(), text.get_window_extent(renderer)))
        draw(text, renderer)

    Text.draw = record
    try:
        with styled():
            FigureCanvasAgg(figure).draw()
    finally:
        Text.draw = draw
    return found


def collisions(figure):
    """Text that overlaps other text, or leaves the page."""
    texts, page = printed(figure), figure.bbox.padded(1)
    outside = [text for text, box in texts if page.count_contains(box.corners()) < 4]
    pairs = combinations([(text, box.padded(-0.5)) for text, box in texts], 2)
    return outside + [(a, b) for (a, first), (b, second) in pairs if first.overlaps(second)]
