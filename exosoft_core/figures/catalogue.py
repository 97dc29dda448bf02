"""Every figure. Each builder gives a Plot, or None where the fit has nothing for it to show."""

from collections.abc import Callable

from exosoft_core.figures.astrometry import astrometry
from exosoft_core.figures.chi2_map import chi2_map
from exosoft_core.figures.marginals import marginals
from exosoft_core.figures.pairs import corner_plot
from exosoft_core.figures.periodogram import periodogram
from exosoft_core.figures.plot import Plot
from exosoft_core.figures.prediction import prediction, when_to_observe
from exosoft_core.figures.priors import priors
from exosoft_core.figures.proper_motion import proper_motion
from exosoft_core.figures.rv import rv
from exosoft_core.figures.rv_phase import rv_phase
from exosoft_core.figures.sky import orbit
from exosoft_core.figures.subject import Subject
from exosoft_core.figures.traces import traces

_BUILDERS: tuple[Callable[[Subject], Plot | None], ...] = (
    orbit,
    astrometry,
    rv,
    rv_phase,
    periodogram,
    proper_motion,
    marginals,
    priors,
    corner_plot,
    traces,
    chi2_map,
    prediction,
    when_to_observe,
)


def figures_of(subject: Subject) -> dict[str, Plot]:
    """The figures that apply, by name, in the order in which to show them. None is drawn yet."""
    plots = (build(subject) for build in _BUILDERS)
    return {plot.name: plot for plot in plots if plot is not None}
