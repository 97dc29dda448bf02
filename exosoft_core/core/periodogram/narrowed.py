"""A linearised fit as one series sees it, with all the other data folded into a few rows."""

from collections.abc import Collection

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.linearised import Linearised
from exosoft_core.core.periodogram.adjustment import Adjustment
from exosoft_core.core.periodogram.block import Block
from exosoft_core.core.periodogram.series import Series

_ROWS_AT_ONCE = 4096


def _folded(rows: Array) -> Array:
    """No more rows than columns, with the same product of each column and each other."""
    triangle = rows[:0]
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        more = np.vstack([triangle, rows[first : first + _ROWS_AT_ONCE]])
        triangle = np.asarray(np.linalg.qr(more, mode="r"), float)
    return triangle


class Narrowed:
    """Its arrays have the rows of the block, and then the folded ones, which are white.

    Least squares in them gives just what it would in all the data.
    """

    def __init__(self, linearised: Linearised, series: Series):
        self.linearised, fitted = linearised, linearised.fitted
        self.block = block = Block(series.entries, fitted.covariances)
        every = {name: linearised.signal(name) for name in linearised.system.companions}
        signals = {name: one for name, one in every.items() if one is not None}
        columns = [fitted.residual, *linearised.derivatives.values(), *signals.values()]
        others = np.empty((0, len(columns)))
        for one in fitted.covariances:
            if (outside := ~np.isin(one.entries, block.entries)).any():
                whitened = np.empty((outside.sum(), len(columns)), order="F")
                for target, column in zip(whitened.T, columns, strict=True):
                    target[:] = one.whiten(column[one.entries, None])[outside, 0]
                others = _folded(np.vstack([others, _folded(whitened)]))
        narrow = iter(np.hstack([[column[block.entries] for column in columns], others.T]))
        self.residual = next(narrow)
        self.derivatives = {name: next(narrow) for name in linearised.derivatives}
        self.signals = {name: next(narrow) for name in signals}
        """Of the companions whose strength is fitted."""
        self._n_folded = len(fitted.model) - len(self.residual)

    def matrix(self, names: Collection[str]) -> Array:
        columns = [self.derivatives[name] for name in names]
        return np.reshape(columns, (len(names), len(self.residual))).T

    def whitened_signal(self, companion: str) -> Array:
        return self.block.whiten(self.signals[companion][:, None], len(self.residual))[:, 0]

    def adjusted(self, held: Collection[str] = ()) -> Adjustment:
        """With every parameter but these free, as far as its `measured` value allows."""
        names = [name for name in self.derivatives if name not in held]
        priors, pulls = self.linearised.measured(names)
        bare = Adjustment.of(self.block, np.append(self.residual, pulls), self._n_folded)
        return bare.freeing(np.vstack([self.matrix(names), priors]))
