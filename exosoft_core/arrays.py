"""Arrays of numbers, and of labels such as the instrument of each row."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def _run_starts(labels: NDArray[np.str_]) -> NDArray[np.intp]:
    return np.flatnonzero(np.append(len(labels) > 0, labels[1:] != labels[:-1]))


def distinct(labels: NDArray[np.str_]) -> list[str]:
    """In order of first appearance. Labels come in long runs, and sorting text is slow."""
    names, firsts = np.unique(labels[_run_starts(labels)], return_index=True)
    return list(names[np.argsort(firsts)].tolist())


def coded(labels: NDArray[np.str_]) -> tuple[list[str], NDArray[np.intp]]:
    """The distinct labels in sorted order, and for each cell which of them it is."""
    starts = _run_starts(labels)
    names, which = np.unique(labels[starts], return_inverse=True)
    return names.tolist(), np.repeat(which, np.diff(starts, append=len(labels)))
