"""A fit as a linear problem about one point, so that its orbits can adjust to a new signal."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model import linearised
from exosoft_core.core.model.residuals import Residuals
from exosoft_core.results.analysis.analysed import Analysed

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


class Linearised(linearised.Linearised):
    """About one draw of a stored fit."""

    def __init__(self, stored: Analysed, point: Array):
        super().__init__(stored.posterior, point, stored.points.std(axis=0))

    def matrix(self, names: Collection[str]) -> Array:
        columns = [self.derivatives[name] for name in names]
        return np.reshape(columns, (len(names), len(self.fitted.model))).T

    def adjusted(self, held: Collection[str] = ()) -> Adjustment:
        """With every parameter but these free, as far as its `measured` value allows."""
        names = [name for name in self.derivatives if name not in held]
        priors, pulls = self.measured(names)
        return Adjustment.of(self.fitted, pulls).freeing(self.matrix(names), priors)
