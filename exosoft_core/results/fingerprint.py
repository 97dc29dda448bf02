"""A hash of a fit's measurements, by which two fits are known to be of the same data."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.system import System

_ROWS_AT_ONCE = 1 << 16


def _written(form: bytes, numbers: Array) -> NDArray[np.bytes_]:
    """Each distinct number is written once."""
    known, places = np.unique(numbers.view(np.int64), return_inverse=True)
    pieces = np.array_split(known.view(float), len(known) // _ROWS_AT_ONCE + 1)
    return np.concatenate([np.strings.mod(form, one) for one in pieces])[places]


def data_fingerprint(system: System) -> str:
    """The same for the same measurements, in any order and under any labels, in every release.

    It is the SHA-256 of the JSON of a sorted list, with five texts for each measured value.
    """
    values = system.values
    correlations = _written(b"%.6f", np.nan_to_num(values["corr"]))
    correlations[correlations == b"-0.000000"] = b"0.000000"
    texts = [
        values.column.astype(bytes),
        _written(b"%.5f", values["time"]),
        _written(b"%.9g", system.linear.measured),
        _written(b"%.9g", values.errors),
        correlations,
    ]
    order, digest = np.lexsort(texts[::-1]), hashlib.sha256(b"[")
    for first in range(0, len(order), _ROWS_AT_ONCE):
        rows = zip(*(one[order[first : first + _ROWS_AT_ONCE]] for one in texts), strict=True)
        lists = b", ".join(b'["%s", "%s", "%s", "%s", "%s"]' % row for row in rows)
        digest.update(b", " * bool(first) + lists)
    digest.update(b"]")
    return digest.hexdigest()
