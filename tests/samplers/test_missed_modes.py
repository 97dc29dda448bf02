"""Modes that the first climbs missed, and what is done where chains stick."""

import numpy as np
import pytest
from model.systems import problem_of, rv
from samplers.skies import orbit, star, velocities

from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.annealing.annealing import anneal, follow_branch
from exosoft_core.core.samplers.annealing.branches import branches
from exosoft_core.core.samplers.annealing.newton import curvatures
from exosoft_core.core.samplers.coordinates.choice import plain_coordinates
from exosoft_core.core.samplers.lanes import lane_generators
from exosoft_core.core.samplers.tuning.allotment import reallotted
from exosoft_core.core.samplers.tuning.mending import mended
from exosoft_core.core.samplers.tuning.mixture import around_clouds
from exosoft_core.core.samplers.tuning.processes import with_process_moves
from exosoft_core.core.samplers.tuning.proposal import Move, Proposal
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.settings.schema import Sampler


def two_planets():
    truth = orbit("0.3 Mjup", "17 d", 0.1) | orbit("0.3 Mjup", "300 d", 0.2, name="c")
    return star([velocities(60, 2000, 2)], truth).posterior


def test_a_rival_with_one_orbit_right_leads_to_the_mode_with_both():
    posterior, generator = two_planets(), np.random.default_rng(1)
    periods = [posterior.names.index(f"{name}.period") for name in "bc"]
    points = np.repeat(anneal(posterior, generator).best_points[:1], 4, axis=0)
    # The best; its twin on the same peaks; a rival; and one too light to matter.
    points[:, periods] = np.array([[29, 95], [29.01, 95], [0, 95], [41, 95]]) / 365.25
    points[2, periods[0]] = 17 / 365.25
    (branch,) = branches(posterior, points, np.array([0, -1, -6, -30]))
    assert branch.orbits == [1]
    best = follow_branch(posterior, generator, branch).best_points[0]
    assert 365.25 * best[periods] == pytest.approx([17, 300], rel=0.02)


def test_one_stuck_chain_teaches_the_proposal_an_alias_and_its_weight():
    """On whole days, 0.3 and 0.7 cycles a day fit equally well. The prior makes them 7 to 3."""
    generator = np.random.default_rng(2)
    mjd = 58000.0 + np.sort(generator.choice(300, 50, replace=False))
    measured = 12 * np.sin(2 * np.pi * 0.3 * mjd) + generator.normal(0, 2, len(mjd))
    settings = "companions: {b: {semi_amplitude: {}, period: {range: [1.2 d, 10 d]}}}"
    problem = problem_of(settings, rv(mjd, measured, 2))
    posterior, coordinates = problem.posterior, plain_coordinates(problem.posterior)

    def is_alias(points):
        return points[:, posterior.names.index("b.period")] < 2 / 365.25

    drawn = fit_problem(problem, Sampler(ess=500)).draws.flat_points
    points = drawn[~is_alias(drawn)][:2048]
    cloud = coordinates.to_positions(points)
    mixture = around_clouds(cloud[None], coordinates.circular)
    blind = Proposal(coordinates, [mixture], [Move(0, False), Move(0, True)])
    points[:16] = drawn[is_alias(drawn)][0]

    def share_of_alias(proposal):
        kept = proposal.advance(cloud[-LANES:].copy(), lane_generators(generator), 100, 200)[0]
        return is_alias(coordinates.to_points(kept[20:].reshape(-1, cloud.shape[1]))).mean()

    assert share_of_alias(blind) == 0
    taught = mended(blind, points, posterior.log_likelihood(points))
    assert share_of_alias(taught) == pytest.approx(0.3, abs=0.04)


def test_a_move_of_its_own_reaches_the_tail_where_a_process_fades_into_the_jitter():
    generator = np.random.default_rng(4)
    mjd = 58000.0 + np.sort(generator.uniform(0, 400, 40))
    measured = 2.5 * np.sin(mjd / 15) + generator.normal(0, 2, len(mjd))
    settings = "companions: {}\nnoise: {drift: {kernel: matern32}}"
    posterior = problem_of(settings, rv(mjd, measured, 1)).posterior
    coordinates, column = plain_coordinates(posterior), posterior.names.index("drift.amplitude")
    # The truth is from draws of the prior, weighted by their likelihood.
    drawn = posterior.draw_prior(400_000, generator)
    weights = np.exp((heights := posterior.log_likelihood(drawn)) - heights.max())
    is_faded = drawn[:, column] < 0.5
    truth = weights[is_faded].sum() / weights.sum()
    peak = weights * (drawn[:, column] > 1.5)
    points = generator.choice(drawn, 2048, p=peak / peak.sum())
    cloud = coordinates.to_positions(points)
    blind = Proposal(
        coordinates, [around_clouds(cloud[None], coordinates.circular)], [Move(0, False)]
    )

    def faded_share(proposal):
        starts = np.split(cloud.copy(), len(cloud) // LANES)
        ends = [proposal.advance(one, lane_generators(generator), 4, 10)[0][1:] for one in starts]
        return np.mean(coordinates.to_points(np.array(ends))[..., column] < 0.5)

    assert faded_share(blind) < truth / 10
    taught = with_process_moves(blind, points, generator)
    assert faded_share(taught) == pytest.approx(truth, abs=0.04)


def test_the_part_whose_chains_stick_gets_the_moves_and_the_pass_gets_no_longer():
    posterior = two_planets()
    coordinates, points = plain_coordinates(posterior), anneal(posterior, np.random.default_rng(1))
    generator, blocks = np.random.default_rng(3), coordinates.blocks()
    whole = around_clouds(coordinates.to_positions(points.clouds[:1]), coordinates.circular)
    positions = whole.draw(32 * LANES, generator)[0]
    positions[:, blocks[2]] = np.repeat(positions[::16, blocks[2]], 16, axis=0)
    moves = [Move(0, False)]
    moves += [Move(1 + at, False, moving) for at, moving in enumerate(blocks) for _ in range(4)]
    proposal = Proposal(coordinates, [whole, *map(whole.marginal, blocks.values())], moves)
    found = reallotted(proposal, coordinates.to_points(positions)).moves
    assert [sum(one.moving == moving for one in found) for moving in (-1, 1, 2, 0)] == [1, 1, 10, 1]


def test_the_curvature_along_some_coordinates_is_part_of_the_whole():
    posterior = two_planets()
    coordinates = plain_coordinates(posterior)
    summit = coordinates.to_positions(anneal(posterior, np.random.default_rng(1)).best_points[:1])
    whole = curvatures(coordinates, summit)[0]
    for columns in map(np.array, coordinates.blocks().values()):
        found = curvatures(coordinates, summit, columns)[0]
        np.testing.assert_allclose(found, whole[np.ix_(columns, columns)], rtol=1e-6)
