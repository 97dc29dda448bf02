"""The one orbit that stands for a posterior, in figures and residuals.

The peak of the likelihood will not always do: on a short arc it can lie where almost no draw does.
"""

from collections.abc import Iterable

import numpy as np

from exosoft_core.arrays import Array

_HALF_WIDTH = 0.34
_FEWEST = 100
"""With many quantities few draws lie in every 68 % interval, so these widen to hold this many."""


def likeliest_in_bulk(quantities: Iterable[Array], log_likelihood: Array) -> int:
    """The index of the likeliest point of those that are central in every quantity."""
    count = len(log_likelihood)
    distance = np.zeros(count)
    for values in quantities:
        order = np.argsort(values)
        ordered = values[order]
        ranks = ordered.searchsorted(ordered, "left") + ordered.searchsorted(ordered, "right")
        distance[order] = np.maximum(distance[order], np.abs(ranks / (2 * count) - 0.5))
    reach = max(_HALF_WIDTH, np.sort(distance)[min(_FEWEST, count // 20)])
    central = np.flatnonzero(distance <= reach)
    return int(central[log_likelihood[central].argmax()])
