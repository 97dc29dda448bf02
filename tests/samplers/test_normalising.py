"""A stretched jitter against its posterior by quadrature."""

import numpy as np
import pytest
from model.systems import problem_of, rv
from scipy.stats import norm

from exosoft_core.core.samplers.coordinates.normalising import normalised
from exosoft_core.core.samplers.coordinates.system import Coordinates

JITTERS = np.geomspace(1e-6, 1e4, 200_001)
PRIORS = {
    "{}": (JITTERS >= 0.01) / JITTERS,
    "{prior: uniform, range: [0, 20]}": 1.0 * (JITTERS <= 20),
    "{prior: uniform, measured: [0.1, 1]}": norm.pdf(JITTERS, 0.1, 1),
}


def cumulative(velocities, prior):
    """Of the jitter, for unit errors and with the offset integrated out."""
    variance, squares = 1 + JITTERS**2, len(velocities) * velocities.var()
    log_likelihood = -0.5 * ((len(velocities) - 1) * np.log(variance) + squares / variance)
    shares = np.cumsum(prior * JITTERS * np.exp(log_likelihood - log_likelihood.max()))
    return shares / shares[-1]


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize(
    ("count", "scatter"), [(12, 0.9), (12, 2.0), (2000, 3.0)], ids=["shelf", "both", "peak"]
)
def test_the_jitter_becomes_a_unit_gaussian(prior, count, scatter):
    generator = np.random.default_rng(1)
    velocities = generator.normal(0, scatter, count)
    rows = rv(time=58000 + np.arange(count), rv=velocities)
    posterior = problem_of(f"instruments: {{spec: {{jitter: {prior}}}}}", rows).posterior
    exact = cumulative(velocities, PRIORS[prior])
    draws = np.interp(generator.random(32), exact, JITTERS)
    (coordinates,) = normalised([Coordinates(posterior, [])], draws[:, None])

    places = np.linspace(-1.5, 3.5, 11)
    jitters = coordinates.to_points(places[:, None])[:, 0]
    reached = np.interp(jitters, JITTERS, exact)
    # Where the prior ends abruptly, the Gaussian runs on a little past it.
    np.testing.assert_allclose(reached, norm.cdf(places), atol=0.1)
    np.testing.assert_allclose(norm.isf(1 - reached[4:]), places[4:], atol=0.15)
    assert np.all(abs(coordinates.to_positions(np.interp([[1e-4]], exact, JITTERS))) < 4.8)
