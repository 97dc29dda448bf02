"""The measured values of all kinds, end to end, in the order of the likelihood's residuals."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.observations import Column
from exosoft_core.core.model.term import Term


class MeasuredValues:
    """The two values of a row are neighbours. A check of one kind should use that kind's rows."""

    def __init__(self, terms: Sequence[Term]):
        self._terms = terms
        self._firsts = np.cumsum([0, *(len(term.measured) for term in terms)]).tolist()

    def __getitem__(self, name: str) -> Column:
        """For each value, a column of its row."""
        return np.concatenate([term.rows[name][term.value_rows] for term in self._terms])

    def of(self, term: Term) -> slice:
        """Where a term's values are."""
        index = self._terms.index(term)
        return slice(self._firsts[index], self._firsts[index + 1])

    def entries(self, term: Term, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """Where the first value of each of these rows of a term is."""
        return self.of(term).start + term.value_rows.searchsorted(rows)

    @cached_property
    def row(self) -> NDArray[np.intp]:
        """The number of each value's row."""
        return np.concatenate([term.rows.numbers[term.value_rows] for term in self._terms])

    @cached_property
    def column(self) -> NDArray[np.str_]:
        return np.concatenate([term.value_columns for term in self._terms])

    @cached_property
    def errors(self) -> Array:
        """As stated."""
        return np.concatenate([term.errors for term in self._terms])

    @cached_property
    def is_angle(self) -> NDArray[np.bool_]:
        return np.concatenate(
            [
                term.polar[term.value_rows] & (np.nonzero(np.isfinite(term.table()))[1] == 1)
                for term in self._terms
            ]
        )
