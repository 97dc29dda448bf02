"""Linear terms that must be sampled, because the errors of their rows are not Gaussian."""

from collections.abc import Sequence

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.linear import LinearTerms
from exosoft_core.core.noise.model import Noise
from exosoft_core.core.priors.given import Parameter
from exosoft_core.core.priors.layout import Layout
from exosoft_core.core.priors.parameters import split_name
from exosoft_core.core.priors.scaled import add_within

_REACH_IN_SCATTERS = 1000.0
"""An orbit much longer than the data can move an offset by many times their scatter."""


def _flat_range(linear: LinearTerms, name: str, errors: Array) -> tuple[float, float]:
    """About its rough value, as far as the rows that it acts on could allow."""
    rows = linear.multipliers[name] != 0
    design, measured = linear.matrix(linear.names)[rows], linear.measured[rows]
    origin = linear.origins[linear.names.index(name)]
    left = measured - design @ linear.origins
    scatter = np.sqrt(np.mean(left**2) + np.mean(errors[rows] ** 2))
    reach = _REACH_IN_SCATTERS * scatter / np.sqrt(np.mean(linear.multipliers[name][rows] ** 2))
    return float(origin - reach), float(origin + reach)


def sample_linear_terms(
    linear: LinearTerms, noises: Sequence[Noise], layout: Layout, errors: Array
) -> bool:
    """Gives a slot to each integrated term of rows with Student-t errors. True if there was one."""
    before = len(layout.integrated)
    for noise in noises:
        if not noise.has_heavy_tails:
            continue
        entries = noise.errors.entries[noise.errors.entries >= 0]
        for name in linear.names:
            if name not in layout.integrated or not linear.multipliers[name][entries].any():
                continue
            if measured := layout.integrated.pop(name):
                layout.add(name, split_name(name)[1], Parameter(prior="uniform", measured=measured))
                continue
            low, high = _flat_range(linear, name, errors)
            layout.flat.add(add_within(layout, name, Parameter(prior="uniform"), low, high))
            declared = layout.free[name]  # which may have been widened
            noise.log_volume += float(np.log(declared.high - declared.low))
    return len(layout.integrated) < before
