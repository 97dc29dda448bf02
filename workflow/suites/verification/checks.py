"""What the fits of the Jupiter analogue must show. The limits do not depend on a kind seed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy import stats

from exosoft_core.arrays import Array
from exosoft_core.assembly.truth import reported_truth
from exosoft_core.core.model.residuals import residuals
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.priors.parameters import kind_of
from exosoft_core.results.analysis.analysed import Analysed
from suites.verification.jupiter import ELEMENTS, TRUTH, misses

SIGMAS = 4.0
LINEAR_WITHIN = 0.1
TENFOLD, ROUGHLY_TENFOLD = (7.0, 14.0), (5.0, 20.0)
"""For the median parameter, and for each: at 10 % the priors and the model's curvature matter."""
NEARLY_UNDEFINED = ("b.eccentricity", "b.omega", "b.periastron_time")
"""At 10 % a circle may fit, and then these widths are whatever their bounds allow."""
_MEASURED_BY_THE_DATA = len(ELEMENTS) - 1  # the masses and the parallax give two amplitudes


class Check(NamedTuple):
    what: str
    value: float
    low: float
    high: float

    @property
    def passed(self) -> bool:
        return bool(self.low <= self.value <= self.high)


@dataclass(frozen=True)
class Analogue:
    """One fit, with the truth attached."""

    stored: Analysed
    converged: bool

    @classmethod
    def of(cls, stored: Analysed, converged: bool) -> "Analogue":
        return cls(replace(stored, problem=replace(stored.problem, truth=TRUTH)), converged)

    @property
    def truth(self) -> dict[str, float]:
        return reported_truth(self.stored.problem, self.stored.draws)

    @property
    def chi2(self) -> float:
        stored = self.stored
        return residuals(stored.posterior, stored.best_point, stored.best_linear).chi2

    def quantiles(self, name: str, *sigmas: float) -> Array:
        """Those that a Gaussian has at these distances from its mean. Angles are near the truth."""
        draws, turn = self.stored.draws[name], kind_of(name).turn
        return np.quantile(
            wrap(draws, turn, TRUTH[name]) if turn else draws, stats.norm.cdf(sigmas)
        )

    def width(self, name: str) -> float:
        """Half the 68 % interval."""
        return float(np.ptp(self.quantiles(name, -1, 1)) / 2)

    def pull(self, name: str) -> float:
        """From the median to the truth, in halves of the way to that end of the 95 % interval."""
        low, middle, high = self.quantiles(name, -2, 0, 2)
        miss = self.truth[name] - middle
        return float(2 * miss / (high - middle if miss > 0 else middle - low))


def _propagated_errors(fit: Analogue) -> dict[str, float]:
    """From the derivatives of PyAstronomy's model at the medians, and the parallax's own error."""
    problem = fit.stored.problem
    centre = {name: float(fit.quantiles(name, 0)[0]) for name in ELEMENTS}
    steps = np.array([fit.width(name) / 100 for name in ELEMENTS])
    at_centre = misses(centre, problem.observations)
    slopes = np.array(
        [
            misses(centre | {name: centre[name] + step}, problem.observations) - at_centre
            for name, step in zip(ELEMENTS, steps, strict=True)
        ]
    )
    information, place = slopes @ slopes.T, list(ELEMENTS).index("parallax")
    _, parallax_error = problem.system.layout.free["parallax"].measured or (0, np.inf)
    information[place, place] += (steps[place] / parallax_error) ** 2
    return dict(zip(ELEMENTS, steps * np.sqrt(np.diag(np.linalg.inv(information))), strict=True))


def _recovery(label: str, fit: Analogue) -> Iterator[Check]:
    yield Check(f"{label}: converged", float(fit.converged), 1, 1)
    for name in TRUTH:
        yield Check(
            f"{label}: truth less median of {name}, in sigma", fit.pull(name), -SIGMAS, SIGMAS
        )
    rows = fit.stored.problem.observations
    best, true = (float(np.sum(misses(one, rows) ** 2)) for one in (fit.stored.best, TRUTH))
    yield Check(f"{label}: best chi-square, PyAstronomy's less ours", best - fit.chi2, -1e-4, 1e-4)
    limits = stats.chi2(_MEASURED_BY_THE_DATA).ppf([2e-4, 1 - 2e-4])
    yield Check(f"{label}: chi-square of the truth less the best", true - best, *limits)


def run_checks(fits: Mapping[int, Analogue]) -> list[Check]:
    """`fits` are by the percentage of their errors: 10, 5 and 1."""
    checks = [check for percent, fit in fits.items() for check in _recovery(f"{percent} %", fit)]
    ratios = {name: fits[10].width(name) / fits[1].width(name) for name in TRUTH}
    what = "10 % over 1 %: width of"
    checks.append(Check(f"{what} the median parameter", median(ratios.values()), *TENFOLD))
    for name in [name for name in ratios if name not in NEARLY_UNDEFINED]:
        checks.append(Check(f"{what} {name}", ratios[name], *ROUGHLY_TENFOLD))
    for name, error in _propagated_errors(fits[1]).items():
        ratio, what = fits[1].width(name) / error, f"1 %: width of {name} over the propagated error"
        checks.append(Check(what, float(ratio), 1 - LINEAR_WITHIN, 1 + LINEAR_WITHIN))
    return checks
