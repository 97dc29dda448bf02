"""A fit as a linear problem about one point, so that its orbits can adjust to a new signal."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.residuals import Residuals, residuals
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.priors.parameters import kind_of
from exosoft_core.results.analysis.analysed import Analysed

_STEP = 1e-3
_DISTINCT = 1e-6
"""A column adds a freedom if this share of it lies outside the others."""


@dataclass(frozen=True)
class Adjustment:
    """Whitened residuals, less all that some freedoms can take up.

    Whitened arrays have a row for each measured value, and then one for each Gaussian prior.
    """

    fitted: Residuals
    start: Array
    """The whitened residuals before any adjustment."""
    basis: Array
    """[whitened row, freedom], orthonormal."""
    columns: Array
    """[measured value, freedom]: the basis before whitening."""

    @classmethod
    def of(cls, fitted: Residuals, pulls: Array | None = None) -> "Adjustment":
        """With no freedom yet. `pulls` say how many sigmas each prior's centre is away."""
        whitened = fitted.whiten(fitted.residual[:, None])[:, 0]
        residual = whitened if pulls is None else np.append(whitened, pulls)
        return cls(fitted, residual, np.empty((len(residual), 0)), np.empty((len(whitened), 0)))

    @cached_property
    def residual(self) -> Array:
        return self.start - self.basis @ (self.basis.T @ self.start)

    def whiten(self, columns: Array) -> Array:
        priors = np.zeros((len(self.start) - len(columns), columns.shape[1]))
        return np.vstack([self.fitted.whiten(columns), priors])

    def remainder(self, columns: Array) -> Array:
        """What the freedoms leave of these columns, whitened."""
        whitened = self.whiten(columns)
        return whitened - self.basis @ (self.basis.T @ whitened)

    def freeing(self, columns: Array, priors: Array | None = None) -> "Adjustment":
        """With these freedoms too. `priors` are their rows below the measured values."""
        whitened = self.whiten(columns)
        if priors is not None:
            whitened[len(columns) :] = priors
        lengths = np.maximum(np.linalg.norm(whitened, axis=0), 1e-300)
        shared = self.basis.T @ whitened
        new, sizes, turn = np.linalg.svd(
            (whitened - self.basis @ shared) / lengths, full_matrices=False
        )
        kept = sizes > _DISTINCT
        new, own = new[:, kept], (columns - self.columns @ shared) / lengths
        return replace(
            self,
            basis=np.hstack([self.basis, new]),
            columns=np.hstack([self.columns, own @ turn[kept].T / sizes[kept]]),
        )

    def lacking(self, signal: Array) -> "Adjustment":
        """As if the model did not hold this signal."""
        fitted = replace(self.fitted, model=self.fitted.model - signal)
        return replace(self, fitted=fitted, start=self.start + self.whiten(signal[:, None])[:, 0])

    @cached_property
    def spare(self) -> Array:
        """Each whitened row's share of a degree of freedom."""
        return 1 - np.sum(self.basis**2, axis=1)


class Linearised:
    """The derivatives of a fit's model by each parameter that moves it."""

    def __init__(self, stored: Analysed, point: Array):
        posterior = stored.posterior
        layout, linear = posterior.system.layout, posterior.draw_linear(point[None])[0]
        self.system, self.fitted = posterior.system, residuals(posterior, point, linear)
        self.values = {
            name: float(one[0]) for name, one in posterior.values(point[None], linear[None]).items()
        }
        self.derivatives = self._differences(stored, point) | {
            name: self.system.linear.multipliers[name] for name in posterior.linear_names
        }
        known = {name: one.measured for name, one in layout.free.items()} | layout.integrated
        self._priors = {name: prior for name in self.derivatives if (prior := known[name])}

    def _differences(self, stored: Analysed, point: Array) -> dict[str, Array]:
        posterior, system = stored.posterior, self.system
        if not posterior.names:
            return {}
        spreads = stored.points.std(axis=0)
        steps = _STEP * np.where(spreads > 1e-12 * abs(point), spreads, _STEP * (abs(point) + 1e-3))
        span_yr = max(float(np.ptp(system.span_mjd)), 1e-3) / DAYS_PER_YEAR
        for orbit in system.orbits:  # rival periods and passages spread wider than any one of them
            years = self.values[orbit["period"]]
            scales = {"period": years * min(1, years / span_yr), "timing": years * DAYS_PER_YEAR}
            for key, scale in scales.items():
                if orbit[key] in posterior.names:
                    index = posterior.names.index(orbit[key])
                    steps[index] = min(steps[index], _STEP / 10 * scale)
        low, high = np.array([(one.low, one.high) for one in posterior.prior.priors]).T
        ends = [np.clip(point + sign * np.diag(steps), low, high) for sign in (1, -1)]
        above, below = (posterior.predict(one)[:, system.linear.present] for one in ends)
        changes = np.where(self.fitted.is_angle, wrap(above - below), above - below)
        moves = np.abs(changes).max(axis=1) > 1e-13 * np.abs(above).max()
        widths = np.diag(ends[0] - ends[1])
        return {name: changes[i] / widths[i] for i, name in enumerate(posterior.names) if moves[i]}

    def matrix(self, names: Collection[str]) -> Array:
        columns = [self.derivatives[name] for name in names]
        return np.reshape(columns, (len(names), len(self.fitted.model))).T

    def signal(self, companion: str) -> Array | None:
        """A companion's part of the model, if its strength is fitted."""
        name = self.system.orbits[self.system.companions.index(companion)].strength
        return self.derivatives[name] * self.values[name] if name in self.derivatives else None

    def adjusted(self, held: Collection[str] = ()) -> Adjustment:
        """With every parameter but these free, as far as its `measured` value allows."""
        names = [name for name in self.derivatives if name not in held]
        bound = [name for name in names if name in self._priors]
        priors, pulls = np.zeros((len(bound), len(names))), np.zeros(len(bound))
        for row, name in enumerate(bound):
            (centre, sigma), turn = self._priors[name], kind_of(name).turn
            away = np.array(centre - self.values[name])
            pulls[row] = (wrap(away, turn) if turn else away) / sigma
            priors[row, names.index(name)] = 1 / sigma
        return Adjustment.of(self.fitted, pulls).freeing(self.matrix(names), priors)
