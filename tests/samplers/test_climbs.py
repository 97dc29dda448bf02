"""The curvature by which a climb steps."""

import numpy as np
from model.systems import simulated

from exosoft_core.core.samplers.annealing.newton import climb, curvatures
from exosoft_core.core.samplers.coordinates.choice import plain_coordinates

SLOW_AND_HEAVY = """
simulation:
  truth: {parallax: 30, primary.mass: 1}
  data: {gaia: {kind: gaia, position: [50, -20], noise: 0.05}}
parallax: {range: [29, 31]}
primary: {mass: {measured: [1, 0.05]}}
companions: {b: {period: {range: [1e5, 1e6]}, mass: {range: [5, 10]}}}
"""


def test_an_orbit_that_the_proper_motion_takes_up_still_has_a_positive_curvature():
    posterior = simulated(SLOW_AND_HEAVY).posterior
    points = posterior.draw_prior(64, np.random.default_rng(1))
    coordinates = plain_coordinates(posterior)
    positions = coordinates.to_positions(points)
    assert np.linalg.eigvalsh(curvatures(coordinates, positions)).min() > 0
    assert np.isfinite(climb(coordinates, positions)).all()
