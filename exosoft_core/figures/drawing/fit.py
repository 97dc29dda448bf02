"""What the figures show: one fit, with the parts of it that several of them need."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array, distinct
from exosoft_core.assembly.truth import reported_truth
from exosoft_core.core.model.paths import Paths
from exosoft_core.core.model.residuals import Residuals
from exosoft_core.core.model.system import Orbit, System
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.priors.parameters import split_name
from exosoft_core.errors import InputError, suggestion
from exosoft_core.figures.drawing.axis import Scale
from exosoft_core.figures.drawing.style import Look, look
from exosoft_core.figures.drawing.wording import wording_of
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.dynamics.periods import mean_periods_days, periods_days
from exosoft_core.results.dynamics.undisturbed import undisturbed
from exosoft_core.results.percentiles import some_rows
from exosoft_core.results.store.documents import Json
from exosoft_core.settings.outputs import Plots, Predict
from exosoft_core.settings.schema import SystemSettings


@dataclass(frozen=True)
class PlottedFit:
    stored: Analysed
    name: str
    plots: Plots = field(default_factory=Plots)
    predict: Predict = field(default_factory=Predict)
    converged: bool = True
    summary: Json = field(default_factory=dict)
    """The content of summary.json, or nothing where figures are drawn without one."""
    companion: str | None = None
    """The only one to show, in the figures that show each apart."""

    def __post_init__(self) -> None:
        if self.companion is not None and self.companion not in self.system.companions:
            hint = suggestion(str(self.companion), self.system.companions)
            raise InputError(
                f"companion: {self.name} has no companion `{self.companion}`.{hint} It has "
                f"{', '.join(self.system.companions) or 'none'}."
            )
        for name in self.plots.parameters:
            if name not in self.stored.draws and name not in self.stored.fixed:
                hint = suggestion(name, self.stored.draws, cutoff=0.0)
                raise InputError(
                    f"plots.parameters: {self.name} has no parameter `{name}`.{hint} "
                    f"Choose from {', '.join(self.stored.draws)}."
                )
        if self.plots.parameters and not self.chosen([]):
            raise InputError(f"plots.parameters: all are fixed in {self.name}. Name a fitted one.")

    @property
    def system(self) -> System:
        return self.stored.problem.system

    @property
    def settings(self) -> SystemSettings:
        return self.stored.problem.settings

    @property
    def title(self) -> str:
        return self.name * self.plots.title

    def shows(self, companion: str) -> bool:
        return self.companion in (None, companion)

    def is_shown(self, name: str) -> bool:
        """Whether this is the chosen companion's quantity, if one is chosen."""
        return self.shows(split_name(name)[0])

    def chosen(self, default: list[str]) -> list[str]:
        """Those of `plots.parameters`, or else of `default`, that vary."""
        default = [
            name for name in default if name not in self.system.conventional and self.is_shown(name)
        ]
        names = dict.fromkeys(self.plots.parameters or default)
        return [name for name in names if name in self.stored.draws]

    @cached_property
    def fitted(self) -> list[str]:
        """The parameters with priors, not what follows from them. A phase is shown as a time."""
        posterior = self.stored.posterior
        names = {*posterior.names, *posterior.linear_names}
        names |= {
            orbit["conjunction_time" if self.by_transit(orbit) else "periastron_time"]
            for orbit in self.system.orbits
            if orbit["phase"] in names
        }
        return [name for name in self.stored.draws if name in names]

    def by_transit(self, orbit: Orbit) -> bool:
        return orbit.transits or self.system.times_transits(orbit)

    @cached_property
    def truth(self) -> dict[str, float]:
        """Empty unless the data are simulated."""
        return reported_truth(self.stored.problem, self.stored.draws)

    def true_values(self, name: str) -> list[float]:
        """One, or none."""
        return [self.truth[name]] if name in self.truth else []

    @cached_property
    def _scales(self) -> dict[str, Scale]:
        return {}

    def scale(self, name: str) -> Scale:
        """A parameter's axis, the same in every figure."""
        if name not in self._scales:
            wording, draws = wording_of(self.stored, name), self.stored.draws[name]
            self._scales[name] = Scale.around(wording, [draws], self.true_values(name))
        return self._scales[name]

    @cached_property
    def _true_point(self) -> Array | None:
        """The truth, if the fitted model can represent it."""
        truth, posterior = self.truth, self.stored.posterior
        orbits = {name for name in truth if name.endswith(".period")}
        orbits -= {f"{name}.period" for name in self.settings.noise}
        same = orbits == {orbit["period"] for orbit in self.system.orbits} and all(
            np.isclose(truth.get(name, value), value, atol=0)
            for name, value in self.system.layout.fixed.items()
        )
        same &= all(truth.get(a) == truth.get(b) for a, b in self.system.layout.tied.items())
        names = posterior.names + posterior.linear_names
        if not (truth and same and truth.keys() >= set(names)):
            return None
        return np.array([truth[name] for name in names])

    @property
    def has_true_orbit(self) -> bool:
        return self._true_point is not None

    @cached_property
    def _shown(self) -> Array:
        stored, picked = self.stored, some_rows(self.stored, self.plots.orbits)
        points, linear = stored.points[picked], stored.linear[picked]
        if stored.posterior.prior_only:  # an offset has no draws then, and curves need one
            linear = stored.posterior.with_likelihood.draw_linear(points)
        rows = [
            np.concatenate([stored.representative_point, stored.representative_linear]),
            np.hstack([points, linear]),
        ]
        return np.vstack(rows if self._true_point is None else [*rows, self._true_point])

    @property
    def points(self) -> Array:
        """Those drawn: the representative orbit, then `plots.orbits` draws, then any true one."""
        return np.ascontiguousarray(self._shown[:, : len(self.stored.posterior.names)])

    @cached_property
    def values(self) -> dict[str, Array]:
        """Every parameter and reported quantity, for each of `points`."""
        linear = self._shown[:, len(self.stored.posterior.names) :]
        reported = self.stored.quantities(self.points, linear)
        return self.stored.posterior.values(self.points, linear) | reported

    def paths(self, body: str, from_primary: bool = False, rows: slice = slice(None)) -> Paths:
        """For these rows of `points`."""
        return Paths(self.stored.posterior, self.points[rows], body, from_primary)

    @cached_property
    def mean_periods_days(self) -> Array:
        """[orbit, point]. A point that comes apart has none, and keeps its osculating ones."""
        posterior = self.stored.posterior
        means = mean_periods_days(posterior, self.points)
        return np.where(np.isnan(means), periods_days(posterior, self.points), means)

    def ellipses(self, body: str, from_primary: bool = False, rows: slice = slice(None)) -> Paths:
        """Like `paths`; but under `dynamics`, along the ellipses that osculate at the epoch."""
        return Paths(undisturbed(self.stored.posterior), self.points[rows], body, from_primary)

    def on_ellipse(self, index: int, mjd: Array) -> Array:
        """The epochs for `ellipses` at which that orbit has gone round at its mean period."""
        if not self.system.has_dynamics:
            return mjd
        epoch, fitted = self.system.reference_mjd, self.values[self.system.orbits[index]["period"]]
        pace = fitted[0] * DAYS_PER_YEAR / self.mean_periods_days[index, 0]
        return np.asarray(epoch + pace * (mjd - epoch))

    def among_companions(self, chosen: NDArray[np.bool_]) -> list[str]:
        return [name for name, kept in zip(self.system.companions, chosen, strict=True) if kept]

    @property
    def residuals(self) -> Residuals:
        return self.stored.residuals

    def looks(self, kind: str) -> dict[str, Look]:
        """The colour and marker of each instrument of this kind, the same in every figure."""
        names = distinct(self.system.observations.of_kind(kind)["instrument"])
        return {name: look(index) for index, name in enumerate(names)}


ONLY_BEST = slice(1)
"""The row of the representative orbit in `PlottedFit.points`."""
