"""Warnings about data that read well but look wrong. No orbit is needed, and nothing is changed."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from exosoft_core.core.model.observations import Observations
from exosoft_core.tables.labels import plain
from exosoft_core.tables.numbers import Floats

Rows = NDArray[np.int_]
Doubts = Iterator[tuple[Rows, str]]

# JD and BJD of one exposure differ by up to 8.3 minutes, and a little more with the time scale.
SAME_EPOCH_DAYS = 0.007
NEIGHBOURS = 3  # on each side in time
USUAL_MJD = (15020.0, 88069.0)  # 1900 to 2100
FITTED_AS_IT_IS = "It is fitted as it is; correct it, or list it under `exclude_rows`."


@dataclass(frozen=True)
class Survey:
    """All the rows of a target."""

    observations: Observations
    entries: Rows
    """The number of each row's data entry."""
    place: Callable[[int], str]
    """Where a row is in its file."""
    parallax_mas: float | None

    def series(self, kind: str, *labels: NDArray[np.generic]) -> list[Rows]:
        """The rows of one kind in order of time, parted by body and by any further labels."""
        rows = np.flatnonzero(self.observations["kind"] == kind)
        keys = [label[rows] for label in (self.observations["body"], *labels)]
        order = np.lexsort([self.observations["time"][rows], *keys])
        changes = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
        return np.split(rows[order], np.flatnonzero(changes) + 1) if len(rows) else []


def repeats(survey: Survey, series: list[Rows], *measured: Floats) -> Doubts:
    """Rows of a series that repeat the `measured` values, or another entry's epoch."""
    time, entries, place = survey.observations["time"], survey.entries, survey.place
    values = np.nan_to_num(measured)
    for rows in series:
        before, after = rows[:-1], rows[1:]
        same = (time[before] == time[after]) & (values[:, before] == values[:, after]).all(axis=0)
        yield after[same & (entries[before] == entries[after])], "this repeats another row."
        for one, other in combinations(np.unique(entries[rows]), 2):
            first, second = rows[entries[rows] == one], rows[entries[rows] == other]
            start = np.searchsorted(time[first], time[second] - SAME_EPOCH_DAYS)
            nearest = first[np.minimum(start, len(first) - 1)]
            shared = abs(time[nearest] - time[second]) <= SAME_EPOCH_DAYS
            if shared.any():
                yield (
                    second[shared],
                    f"duplicate epoch, also in {place(nearest[shared][0])}. One observation "
                    "that is in two files counts twice; `exclude_rows` leaves one out.",
                )


def namesakes(observations: Observations) -> Doubts:
    """Instruments whose names differ only as a slip of the hand would make them."""
    names, rows = np.unique(observations["instrument"], return_index=True)
    seen: dict[str, str] = {}
    for name, row in zip(names.tolist(), rows, strict=True):
        first = seen.setdefault(re.sub(r"[\s._-]", "", plain(name).lower()), name)
        if first != name:
            yield np.array([row]), f"'{name}' and '{first}' are fitted as two instruments."


def around(values: Floats) -> Floats:
    """For each value its neighbours before and after it, with NaN beyond the ends."""
    padded = np.pad(values, NEIGHBOURS, constant_values=np.nan)
    return np.delete(sliding_window_view(padded, 2 * NEIGHBOURS + 1), NEIGHBOURS, axis=1)
