"""The model to first order about one orbit: what a small change of the parameters could absorb."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.residuals import Residuals
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.priors.parameters import kind_of
from exosoft_core.core.samplers.diagnostics import on_a_line
from exosoft_core.results.analysis.analysed import Analysed

_STEP = 1e-3
_UNSEEN = 1e-6
"""A direction that changes the data by less, against the prior, is rounding error."""


def span_of(columns: Array, least: float = _UNSEEN) -> Array:
    """Orthonormal columns that span these, less the directions in which they are shorter."""
    basis, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, lengths > least]


def spreads_of(stored: Analysed) -> Array:
    """Of the sampled parameters and then the linear terms, within the heaviest mode."""
    rows, posterior = stored.in_heaviest_mode(500), stored.posterior
    columns = np.hstack([stored.points[rows], stored.linear[rows]]).T
    names = posterior.names + posterior.linear_names
    lines = [on_a_line(name, one) for name, one in zip(names, columns, strict=True)]
    return np.ptp(np.quantile(np.reshape(lines, columns.shape), (0.16, 0.84), axis=1), axis=0) / 2


@dataclass(frozen=True)
class Tangent:
    """Columns are the sampled parameters and then the linear terms, in units of `spreads`."""

    stored: Analysed
    point: Array
    linear: Array
    spreads: Array

    @cached_property
    def _probes(self) -> tuple[Array, Array]:
        """A step up in each parameter, and then a step down."""
        steps = np.diag(_STEP * self.spreads)
        both = np.append(self.point, self.linear) + np.vstack([steps, -steps])
        return np.ascontiguousarray(both[:, : len(self.point)]), both[:, len(self.point) :]

    @cached_property
    def jacobian(self) -> Array:
        """[measured value, column]"""
        posterior, count = self.stored.posterior, len(self.spreads)
        terms = posterior.system.linear
        predicted = posterior.predict(self._probes[0])[:, terms.present]
        change = predicted[:count] - predicted[count:]
        change = np.where(self.stored.residuals.is_angle, wrap(change), change).T / (2 * _STEP)
        first = len(self.point)
        change[:, first:] = terms.matrix(posterior.linear_names) * self.spreads[first:]
        return change

    def gradients(self, names: list[str]) -> Array:
        """[reported quantity, column]"""
        values, count = self.stored.quantities(*self._probes), len(self.spreads)
        rows = []
        for name in names:
            change, turn = values[name][:count] - values[name][count:], kind_of(name).turn
            rows.append((wrap(change, turn) if turn else change) / (2 * _STEP))
        return np.reshape(rows, (len(names), count))

    @cached_property
    def measured(self) -> tuple[Array, Array]:
        """The `measured` values as further whitened data: their Jacobian, and their residuals."""
        layout = self.stored.problem.system.layout
        given = {name: one.measured for name, one in layout.free.items()} | layout.integrated
        names = self.stored.posterior.names + self.stored.posterior.linear_names
        values, rows, left = np.append(self.point, self.linear), [], []
        for column, name in enumerate(names):
            if gaussian := given[name]:
                miss, turn = gaussian[0] - values[column], kind_of(name).turn
                rows.append(np.eye(len(names))[column] * self.spreads[column] / gaussian[1])
                left.append((wrap(miss, turn) if turn else miss) / gaussian[1])
        return np.reshape(rows, (len(rows), len(names))), np.array(left)

    @cached_property
    def vague(self) -> Array:
        """The other priors, as Gaussians as wide as they are about this very orbit."""
        ends = np.array([0.16, 0.84])
        widths = [np.ptp(one.quantile(ends)) / 2 for one in self.stored.posterior.prior.priors]
        first = len(self.point)
        # A posterior far out in its prior's tail may well be the wider of the two.
        precisions = self.spreads[:first] / np.maximum(widths, self.spreads[:first])
        precisions = np.append(precisions, np.full(len(self.linear), _UNSEEN))
        return np.diag(np.where(self.measured[0].any(axis=0), 0.0, precisions))

    def solved(self, fitted: Residuals) -> tuple[Array, Array, Array]:
        """Under this noise: a root R of the parameters' covariance, the whitened Jacobian of the
        data and the `measured` values times R, and their whitened residuals."""
        whitened = fitted.whiten(np.column_stack([self.jacobian, fitted.residual]))
        design = np.vstack([whitened[:, :-1], self.measured[0]])
        root = np.linalg.inv(np.linalg.qr(np.vstack([design, self.vague]), mode="r"))
        return root, design @ root, np.append(whitened[:, -1], self.measured[1])
