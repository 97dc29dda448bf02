"""Our Figures 1 to 4 and Table 2 of Mede & Brandt (2017)."""

from collections.abc import Iterator, Mapping

from matplotlib.figure import Figure

from exosoft_core.core.priors.parameters import kind_of
from exosoft_core.figures.catalogue import figures_of
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import page_width
from exosoft_core.figures.drawing.style import new_figure
from exosoft_core.figures.posterior.marginals import overlaid
from exosoft_core.report.phrase import mathematics, number, plain, unit_phrase
from exosoft_core.report.table import Row, Table
from exosoft_core.results.wording.rounding import decimals_for, significant, to_decimals
from exosoft_core.results.wording.units import friendly_unit
from exosoft_core.settings.outputs import Plots
from suites.verification.checks import Analogue
from suites.verification.jupiter import ELEMENTS, TRUTH, misses

_SHOWN = (
    "primary.mass",
    "b.mass",
    "parallax",
    "b.semi_major_axis",
    "b.period",
    "b.eccentricity",
    "b.inclination",
    "b.ascending_node",
)
_IN_THE_CORNER = (*_SHOWN[:2], *_SHOWN[3:7])


def _plotted(fit: Analogue, name: str, parameters: tuple[str, ...]) -> PlottedFit:
    return PlottedFit(
        fit.stored, name, Plots(parameters=parameters, orbits=0), converged=fit.converged
    )


def paper_figures(fits: Mapping[int, Analogue]) -> Iterator[Figure]:
    """`fits` are by the percentage of their errors. All but the first figure show 5 %."""
    name = "Jupiter analogue"
    yield overlaid({f"{p} % errors": _plotted(fit, name, _SHOWN) for p, fit in fits.items()}).draw()
    fit = _plotted(fits[5], f"{name}, 5 % errors", _SHOWN)
    plots = figures_of(fit)
    yield plots["marginals"].draw()
    width = page_width(fit, 2)
    orbits = new_figure(width, 0.55 * width)
    for key, part in zip(("orbit", "rv"), orbits.subfigures(1, 2, squeeze=False).flat, strict=True):
        plots[key].draw(part)
    yield orbits
    yield figures_of(_plotted(fits[5], fit.name, _IN_THE_CORNER))["corner"].draw()


def _rows(fit: Analogue) -> Iterator[Row]:
    truth = fit.truth
    for name in TRUTH:
        unit, width = friendly_unit(name, truth), fit.width(name)
        decimals = decimals_for(width * unit.scale)
        fitted = (fit.stored.best[name], fit.quantiles(name, 0)[0], width)
        yield [
            mathematics(name, kind_of(name).symbol),
            unit_phrase(unit),
            number(significant(truth[name] * unit.scale, 6 if name in ELEMENTS else 3)),
            *(number(to_decimals(value * unit.scale, decimals)) for value in fitted),
        ]
    scaled = misses(truth, fit.stored.problem.observations)
    at_truth = f"{scaled @ scaled:.1f} ({scaled.size})"
    at_best = f"{fit.chi2:.1f} ({scaled.size - len(ELEMENTS)})"
    label = mathematics("chi-square (dof)", r"\chi^2\ (\nu)")
    yield [label, *map(plain, ("", at_truth, at_best, "", ""))]


def table_2(fit: Analogue) -> Table:
    return Table(
        plain("The fit of the Jupiter analogue with 5 % errors"),
        ["Parameter", "Unit", "Synthetic", "Best fit", "Median", "Error"],
        {"": list(_rows(fit))},
        ["The error is half the central 68 % interval."],
        fit.converged,
    )
