"""The osculating elements and the resonant angles of an N-body fit, against time."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.figures.drawing import marks, style, timeline
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Grid, Panel, Plot
from exosoft_core.figures.drawing.wording import years
from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.results.dynamics.angles import Angle
from exosoft_core.results.dynamics.osculating import Elements, elements_at, uneven_epochs
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.angles import family, formula
from exosoft_core.results.wording.units import friendly_unit

_DRAWS, _EPOCHS = 8, 1000
_ORBITS_FOR_ANGLES = 300
"""Of the outermost companion: several librations, and few enough to tell them apart."""
_EPOCH: style.Options = style.GUIDE | {"color": style.BLUE, "linestyle": "--", "label": "_epoch"}
_DOTS: style.Options = {"linestyle": "none", "marker": ".", "markeredgewidth": 0}
_BEST_DOTS: style.Options = style.BEST | _DOTS | {"markersize": 1.6}
_DRAWN_DOTS: style.Options = _DOTS | {
    "color": style.GREY,
    "markersize": 1.2,
    "zorder": 2,
    "label": "_draws",
}


@dataclass(frozen=True)
class _Followed:
    """The representative orbit, a few draws and any true orbit, over one span."""

    fit: PlottedFit
    span_mjd: timeline.Span

    @cached_property
    def mjd(self) -> Array:
        return uneven_epochs(*self.span_mjd, _EPOCHS)

    @cached_property
    def elements(self) -> Elements:
        fit = self.fit
        rows = [*range(1 + min(_DRAWS, len(fit.points) - 1 - fit.has_true_orbit))]
        points = fit.points[rows + [-1] * fit.has_true_orbit]
        return elements_at(fit.stored.posterior, points, self.mjd)

    def draw_angle(self, axes: Axes, x: Array, turns: Array, centre_deg: float | None) -> None:
        """As dots, for a line would cross the panel at each turn. The true orbit has none."""
        degrees = 360 * turns[: len(turns) - self.fit.has_true_orbit]
        if centre_deg is None:
            mean = np.angle(np.nansum(np.exp(1j * np.radians(degrees[0]))), deg=True)
            centre_deg = float(mean % 360)
        degrees = wrap(degrees, 360.0, centre_deg)
        axes.plot(np.tile(x, len(degrees) - 1), degrees[1:].ravel(), rasterized=True, **_DRAWN_DOTS)
        axes.plot(x, degrees[0], **_BEST_DOTS)


def _paint_element(followed: _Followed, index: int, key: str, axes: Axes) -> None:
    fit, x = followed.fit, years(followed.mjd)
    orbit, values = fit.system.orbits[index], getattr(followed.elements, key)[index]
    if key == "periastron":
        followed.draw_angle(axes, x, values, None)
        marks.label_y(axes, r"$\varpi$ (deg)", marks.padded(axes.dataLim.intervaly))
    else:
        label, name = "$e$", orbit["period"]
        if key == "period_days":
            unit = friendly_unit(name, {name: float(fit.values[name][0])})
            label, values = f"$P$ ({unit.text})", values * unit.scale / DAYS_PER_YEAR
        marks.draw_curves(axes, fit, x, values)
        axes.lines[0].set_linewidth(0.4)
        marks.label_y(axes, label, marks.padded(values), ticks=4)
    axes.axvline(float(years(np.array(fit.system.reference_mjd))), **_EPOCH)
    timeline.label_time(axes, followed.span_mjd)
    marks.name_panel(axes, orbit.name)


def elements(fit: PlottedFit) -> Plot | None:
    system, shown = fit.system, fit.stored.detections.found
    if len(system.orbits) < 2 or not shown:
        return None
    followed = _Followed(fit, timeline.span_of(np.array([*system.span_mjd, system.reference_mjd])))
    panels = [
        Panel(partial(_paint_element, followed, system.orbits.index(orbit), key))
        for orbit in fit.stored.inside_out
        for key in ("period_days", "eccentricity", "periastron")
        if orbit in shown
    ]
    caption = (
        "The osculating Jacobi period, eccentricity and longitude of periastron of each companion "
        f"over the span of the data, for the representative orbit and up to {_DRAWS} draws. The "
        "tables give them at the epoch. Longitudes are measured from the ascending node of the "
        "invariable plane."
    )
    keys = [*marks.curve_keys(fit), marks.line_key("Epoch", **_EPOCH)]
    grid = Grid(columns=2, across=3, aspect=0.55, left=0.62, above=0.16, between=0.06)
    return Plot(fit, "elements", caption, grid, panels, keys)


def _title(entry: Json) -> str:
    def term(letter: str, name: str) -> str:
        return rf"\{letter}_{entry['companions'].index(name) + 1}"

    return f"{style.inert(family(entry))}: ${formula(entry, term, '')}$"


def _paint_angle(followed: _Followed, entry: Json, axes: Axes) -> None:
    system = followed.fit.system
    angle = Angle._make(tuple(entry[key]) for key in Angle._fields)
    centre = 90 * round(entry["centre"]["median"] / 90) if entry["centre"] else 180
    since = (followed.mjd - system.reference_mjd) / DAYS_PER_YEAR
    followed.draw_angle(axes, since, angle.turns(followed.elements, system.companions), centre)
    axes.set(xlim=(0, since[-1]), ylim=(centre - 180, centre + 180))
    axes.set(xlabel="Years from the epoch", ylabel="Angle (deg)")
    axes.set_yticks(centre + 90 * np.arange(-2, 3))
    axes.locator_params(axis="x", nbins=4)
    size = style.points_to_fit(f"{family(entry)}: {'x' * 20}", style.inches(axes)[0])
    axes.set_title(_title(entry), loc="left", y=1.0, size=size)


def resonant_angles(fit: PlottedFit) -> Plot | None:
    if not (run := fit.summary.get("dynamics", {}).get("resonances")) or not run["angles"]:
        return None
    system, names = fit.system, {name for one in run["angles"] for name in one["companions"]}
    longest = max(fit.values[f"{name}.period"][0] for name in names)
    days = max(_ORBITS_FOR_ANGLES * longest * DAYS_PER_YEAR, np.ptp(system.span_mjd))
    days = min(days, run["duration_yr"] * DAYS_PER_YEAR)
    followed = _Followed(fit, (system.reference_mjd, system.reference_mjd + days))
    panels = [Panel(partial(_paint_angle, followed, one)) for one in run["angles"]]
    caption = (
        f"The resonant angles of the representative orbit and of up to {_DRAWS} draws. One that "
        "librates keeps to a band, and one that circulates fills its panel. The subscripts count "
        "the companions of each panel from the inside out. A draw ends if it comes apart."
    )
    keys = [
        marks.line_key(text, **dots | {"markersize": 5})
        for text, dots in (("Representative", _BEST_DOTS), ("Posterior draws", _DRAWN_DOTS))
    ]
    across = min(len(panels), 2 if len(panels) <= 4 else 3)
    grid = Grid(columns=min(across, 2), across=across, aspect=0.5, above=0.18)
    return Plot(fit, "resonant_angles", caption, grid, panels, keys)


FIGURES = Figures({Subject.DYNAMICS: (elements, resonant_angles)})
