"""Pareto-smoothed weights, against ArviZ and against tails of known shape."""

import numpy as np
import pytest
from arviz_stats.base import array_stats

from exosoft_core.results.checks.pareto import smoothed


@pytest.mark.parametrize("shape", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("share", [1.0, 0.4])
def test_the_weights_and_the_shape_are_arvizs(shape, share):
    log_ratios = shape * np.random.default_rng(2).exponential(size=20_000)
    weights, found = smoothed(log_ratios, share)
    theirs, their_shape = array_stats.psislw(-log_ratios, r_eff=share)
    assert found == pytest.approx(their_shape, abs=1e-6)
    assert found == pytest.approx(shape, abs=0.2)
    assert weights == pytest.approx(np.exp(theirs) / np.exp(theirs).sum(), rel=1e-5)


def test_one_overwhelming_draw_is_not_to_be_trusted():
    weights, shape = smoothed(np.append(np.zeros(999), 5000), 1.0)
    assert shape == np.inf and weights[-1] == 1
