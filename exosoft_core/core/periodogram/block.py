"""The noise of one series, apart from that of all the values which are independent of it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.noise.independent.student import HeavyTailed
from exosoft_core.core.noise.independent.white import Independent
from exosoft_core.core.noise.model import Covariance


class Block:
    """Its rows are the series' values, and then any that share a process with them.

    An array [row, column] that goes in may stop short, and is then 0 in the rest of the rows.
    """

    def __init__(self, entries: NDArray[np.intp], covariances: Sequence[Covariance]):
        covering, self.is_white = [], True
        for one in covariances:
            if (own := np.isin(one.entries, entries)).any():
                self.is_white &= one.is_diagonal
                if one.is_diagonal or isinstance(one, HeavyTailed):  # whose rows stand alone
                    errors = one.error[own] / np.sqrt(one.weights[own])
                    one = Independent(one.entries[own], errors, 0 * errors)
                covering.append(one)
        every = np.concatenate([one.entries for one in covering])
        self.entries = np.append(entries, np.setdiff1d(every, entries))
        """Where its rows are among the residuals."""
        self.n_own, self.size = len(entries), len(self.entries)
        self._is_diagonal = all(one.is_diagonal for one in covering)
        order = np.argsort(self.entries)
        self._parts = [
            (one, order[self.entries.searchsorted(one.entries, sorter=order)]) for one in covering
        ]
        self.errors = np.empty(self.size)
        """With any jitter, and without any process."""
        for one, rows in self._parts:
            self.errors[rows] = one.error

    @classmethod
    def white(cls, entries: NDArray[np.intp], errors: Array) -> "Block":
        return cls(entries, [Independent(entries, errors, 0 * errors)])

    def whiten(self, columns: Array, n_rows: int = 0) -> Array:
        """In `n_rows`, if that is more. Rows beyond the block are taken to be white already."""
        whole = np.zeros((max(n_rows, self.size), columns.shape[1]))
        whole[: len(columns)] = columns
        if self._is_diagonal:
            whole[: self.size] /= self.errors[:, None]
        else:
            for one, rows in self._parts:
                whole[rows] = one.whiten(whole[rows])
        return whole

    def solve(self, columns: Array) -> Array:
        """The inverse of the covariance times these columns, at the series' own values."""
        if self._is_diagonal:
            return columns[: self.n_own] / self.errors[:, None] ** 2
        whole = np.zeros((self.size, columns.shape[1]))
        whole[: len(columns)] = columns[: self.size]
        for one, rows in self._parts:
            whole[rows] = one.solve(whole[rows])
        return whole[: self.n_own]

    @property
    def weights(self) -> Array | None:
        """The diagonal of that inverse, if it has nothing else."""
        return self.errors**-2.0 if self._is_diagonal else None

    def draw(self, generator: np.random.Generator) -> Array:
        """One realisation of the noise."""
        noise = np.empty(self.size)
        for one, rows in self._parts:
            noise[rows] = one.draw(generator)
        return noise
