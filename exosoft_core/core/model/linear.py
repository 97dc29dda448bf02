"""The linear terms of all kinds of measurement, as one design matrix; see linear.h."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.term import Term
from exosoft_core.core.priors.layout import Layout
from exosoft_core.errors import InputError


class Design(NamedTuple):
    """As in the kernel's interface.h, with the measured values less the terms' origins."""

    measured: Array
    starts: NDArray[np.intp]
    columns: NDArray[np.intp]
    multipliers: Array
    priors: Array


NO_DESIGN = Design(np.empty(0), np.zeros(1, int), np.empty(0, int), np.empty(0), np.empty((0, 2)))


class LinearTerms:
    def __init__(self, terms: Sequence[Term], layout: Layout):
        self._layout = layout
        self.measured = np.concatenate([term.measured for term in terms])
        self.present = np.concatenate([np.isfinite(term.table()).ravel() for term in terms])
        """Which of the values that the kernel predicts were measured."""
        self.multipliers = {
            name: np.concatenate([term.design.get(name, 0 * term.measured) for term in terms])
            for name in dict.fromkeys(name for term in terms for name in term.design)
        }
        """Of each measured value, for every linear term: fixed, sampled or integrated out."""
        self.names = [name for name in self.multipliers if name in layout.integrated]
        """Those that are integrated out."""
        origins = {name: one for term in reversed(terms) for name, one in term.origins.items()}
        self.origins = np.array([origins.get(name, 0.0) for name in self.names])
        """What the kernel measures them from."""
        self._check_identifiable()

    def matrix(self, names: Sequence[str]) -> Array:
        """[measured value, name]"""
        columns = [self.multipliers[name] for name in names]
        return np.reshape(columns, (len(names), len(self.measured))).T

    def _check_identifiable(self) -> None:
        flat = [name for name in self.names if self._layout.integrated[name] is None]
        design = self.matrix(flat)
        design = design / np.maximum(np.linalg.norm(design, axis=0), 1e-300)
        if flat and np.linalg.matrix_rank(design, tol=1e-6) < len(flat):
            raise InputError(
                f"the data cannot tell {', '.join(flat)} apart. Remove a term, or give one a "
                "value, a `range` or `measured`."
            )

    def pack(self) -> Design:
        slots, present = self._layout.slots, self.present
        sampled = [name for name in self.multipliers if name in slots]
        matrix, measured = np.zeros((len(present), len(sampled + self.names))), 0.0 * present
        matrix[present] = self.matrix(sampled + self.names)
        measured[present] = self.measured - self.matrix(self.names) @ self.origins
        values, which = np.nonzero(matrix)
        counts = np.bincount(2 * values + (which >= len(sampled)), minlength=2 * len(present))
        columns = np.array([*(slots[name] for name in sampled), *range(len(self.names))], int)
        priors = np.zeros((len(self.names), 2))
        for row, name, origin in zip(priors, self.names, self.origins, strict=True):
            centre, sigma = self._layout.integrated[name] or (origin, np.inf)
            row[:] = sigma**-2, centre - origin
        starts = np.append(0, counts.cumsum())
        return Design(measured, starts, columns[which], matrix[values, which], priors)
