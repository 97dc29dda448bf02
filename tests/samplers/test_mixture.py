"""The mixture against SciPy, and its moves against a posterior that is known."""

import numpy as np
import pytest
from model.systems import problem_of, rv
from scipy import stats

from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.coordinates.system import Choice, Coordinates
from exosoft_core.core.samplers.lanes import lane_generators
from exosoft_core.core.samplers.tuning.mixture import Mixture
from exosoft_core.core.samplers.tuning.proposal import Move, Proposal


def random_mixture(size, generator, count=3):
    factors = generator.normal(size=(count, size, size)) + 2 * np.eye(size)
    centres, weights = 4 * generator.normal(size=(count, size)), generator.uniform(1, 2, count)
    return Mixture(np.arange(size), np.zeros(size, bool), weights, centres, factors @ factors.mT)


@pytest.mark.parametrize("size", [1, 2, 7, 20])
def test_the_density_is_scipys(size):
    generator = np.random.default_rng(size)
    mixture = random_mixture(size, generator)
    points = mixture.draw(100, generator)[0]
    parts = zip(mixture.weights, mixture.centres, mixture.scatters, strict=True)
    density = sum(
        w * stats.multivariate_t(c, s, df=mixture.freedom).pdf(points) for w, c, s in parts
    )
    np.testing.assert_allclose(
        mixture.log_density(points), np.log(density / mixture.weights.sum()), atol=1e-5
    )


def test_fitting_finds_the_mixture_that_made_the_points():
    generator = np.random.default_rng(1)
    true = random_mixture(3, generator)
    points = true.draw(20_000, generator)[0]
    start = Mixture(
        true.columns,
        true.circular,
        np.ones(3),
        true.centres + 1,
        np.tile(4 * np.eye(3), (3, 1, 1)),
    )
    divergence = np.mean(true.log_density(points) - start.fitted(points, 40).log_density(points))
    assert abs(divergence) < 0.005


@pytest.mark.parametrize("moves", [[(0, False)], [(0, True)], [(1, False), (0, True), (1, True)]])
def test_every_move_keeps_the_target_however_poor_the_mixture(moves):
    settings = "primary: {mass: {measured: [1, 0.1]}}\ncompanions: {b: {mass: 0.001, period: 1}}"
    posterior = problem_of(settings, rv()).posterior_for(prior_only=True)
    coordinates, generator = (
        Coordinates(posterior, [Choice()]),
        np.random.default_rng(2),
    )
    exact = coordinates.to_positions(posterior.draw_prior(20_000, generator))
    size = exact.shape[1]
    scatters = np.array([scale * np.diag(exact.var(axis=0)) for scale in (0.4, 2.0)])
    mixture = Mixture(
        np.arange(size), coordinates.circular, np.array([0.7, 0.3]), exact[:2], scatters
    )
    proposal = Proposal(
        coordinates, [mixture, mixture.marginal([0, 2])], [Move(*one) for one in moves]
    )
    drawn = proposal.advance(exact[:LANES].copy(), lane_generators(generator), 60, 400)[0].reshape(
        -1, size
    )
    for prior, column in zip(posterior.prior.priors, coordinates.to_points(drawn).T, strict=True):
        assert stats.kstest(column, prior.cumulative).pvalue > 1e-4, prior.name
