"""Every figure: those of the kinds of measurement, and those that belong to none."""

from exosoft_core.core.kinds import offered
from exosoft_core.figures.activity import activity
from exosoft_core.figures.checks import leave_one_out, n_body, of_survivors
from exosoft_core.figures.counting.evidences import search
from exosoft_core.figures.counting.residuals import detection_limits, periodogram
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Plot
from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.figures.pairs import pairs
from exosoft_core.figures.posterior.chi2_map import chi2_map
from exosoft_core.figures.posterior.corner import corner_plot
from exosoft_core.figures.posterior.marginals import marginals
from exosoft_core.figures.posterior.priors import priors
from exosoft_core.figures.posterior.traces import traces
from exosoft_core.figures.when_to_observe import when_to_observe

_OWN = Figures(
    {
        Subject.RESIDUALS: (periodogram, detection_limits, search, activity),
        Subject.POSTERIOR: (pairs, marginals, priors, corner_plot, traces, chi2_map),
        Subject.CHECKS: (leave_one_out, n_body),
        Subject.PREDICTIONS: (when_to_observe,),
    },
    by_companion=(marginals, priors, corner_plot, traces),
)
_ALL = [*offered("figures", Figures).values(), _OWN]


def figures_of(fit: PlottedFit) -> dict[str, Plot]:
    """The figures that apply, by name, in the order in which to show them. None is drawn yet."""
    parts = _ALL
    if fit.system.has_dynamics:
        from exosoft_core.figures import dynamics  # which a Keplerian fit need not import

        parts = [*_ALL, dynamics.FIGURES]
    if fit.companion is None:
        builders = [
            one for topic in Subject for part in parts for one in part.builders.get(topic, ())
        ]
        again = [one for part in _ALL for one in part.of_survivors]
    else:
        builders, again = [one for part in parts for one in part.by_companion], []
    plots = [*(build(fit) for build in builders), *of_survivors(fit, again)]
    return {plot.name: plot for plot in plots if plot is not None}
