"""Every figure. Each builder gives a Plot, or None where the fit has nothing for it to show."""

from collections.abc import Callable

from exosoft_core.figures.checks import leave_one_out, n_body, of_survivors
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Plot
from exosoft_core.figures.posterior.chi2_map import chi2_map
from exosoft_core.figures.posterior.corner import corner_plot
from exosoft_core.figures.posterior.marginals import marginals
from exosoft_core.figures.posterior.priors import priors
from exosoft_core.figures.posterior.traces import traces
from exosoft_core.figures.prediction import prediction, when_to_observe
from exosoft_core.measurements.kinds import kind_parts

_Builder = Callable[[PlottedFit], Plot | None]
# The FIGURES of a `figures` module has its builders by their places in the report.
_OF_KINDS: list[tuple[int, _Builder]] = [
    placed for part in kind_parts("figures").values() for placed in part.FIGURES.items()
]
_BUILDERS: tuple[_Builder, ...] = (
    *(build for _, build in sorted(_OF_KINDS, key=lambda placed: placed[0])),
    marginals,
    priors,
    corner_plot,
    traces,
    chi2_map,
    leave_one_out,
    n_body,
    prediction,
    when_to_observe,
)


def figures_of(fit: PlottedFit) -> dict[str, Plot]:
    """The figures that apply, by name, in the order in which to show them. None is drawn yet."""
    plots = [*(build(fit) for build in _BUILDERS), *of_survivors(fit)]
    return {plot.name: plot for plot in plots if plot is not None}
