"""Parameters whose default range depends on the scale of the data, or on other priors."""

from dataclasses import replace
from math import inf

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.priors.declaration import SIGMAS
from exosoft_core.core.priors.given import Parameter
from exosoft_core.core.priors.layout import Layout
from exosoft_core.core.priors.parameters import split_name


def scatter_of(values: Array, errors: Array) -> float:
    """To one digit, so that a range is easy to quote and seldom changes with a new row."""
    return float(f"{np.sqrt(values.var() + np.mean(errors**2)):.1g}")


def add_within(
    layout: Layout,
    name: str,
    given: Parameter | None,
    low: float,
    high: float,
    floor: float = -inf,
    key: str = "",
) -> str:
    """Adds a parameter with this default range. A measurement widens it, though not to `floor`."""
    given, key = given or Parameter(), key or split_name(name)[1]
    if given.fixed is not None or given.range is not None:
        layout.add(name, key, given)
        return name
    if given.measured is not None:
        centre, sigma = given.measured
        lowest = centre - SIGMAS * sigma
        low = min(low, lowest if lowest > floor else centre / 1000 if centre > 0 else low)
        high = max(high, centre + SIGMAS * sigma)
    layout.add(name, key, replace(given, range=(low, high)))
    if name in layout.free:  # and not tied to another
        layout.free[name] = replace(layout.free[name], bounded=False)
    return name
