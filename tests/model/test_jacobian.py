"""Finite differences against the derivatives of a circle, with position angles at the wrap."""

import numpy as np
import pytest
from model.systems import image, problem_of, rv
from numpy.testing import assert_allclose

from exosoft_core.core.model.jacobian import differences, jacobian
from exosoft_core.core.model.linearised import Linearised
from exosoft_core.core.samplers.annealing.newton import curvatures
from exosoft_core.core.samplers.coordinates.system import Choice, Coordinates

FACE_ON = """
parallax: 100
primary: {mass: 1}
companions:
  B: {mass: 0, period: 8, eccentricity: 0, inclination: 0, omega: 0, periastron_time: 58500}
"""


def face_on():
    """Its one image is at periastron, so the position angle is the node."""
    rows = image(sep=400.0, sep_err=1.0, pa=0.0, pa_err=0.5)
    return problem_of(FACE_ON, rows).posterior


@pytest.mark.parametrize("node", [0.0, 1e-9, 90.0, 180.0 - 1e-9, 180.0, 360.0 - 1e-9])
def test_the_position_angle_follows_the_node_across_the_wrap(node):
    slopes = jacobian(face_on(), np.array([[node]]), np.array([1e-3]))
    assert_allclose(slopes[0, 0], [0, 1], atol=1e-7)


def test_a_sampler_sees_the_same_curvature_at_the_wrap_as_elsewhere():
    coordinates = Coordinates(face_on(), [Choice()])
    nodes = np.array([[90.0], [180 - 1e-6], [180 + 1e-6], [360 - 1e-6], [1e-6]])
    found = curvatures(coordinates, coordinates.to_positions(nodes))
    assert_allclose(found.ravel(), (360 / 0.5) ** 2, rtol=1e-3)  # a coordinate is in turns


@pytest.mark.parametrize("central", [True, False])
def test_no_step_leaves_the_bounds(central):
    def function(rows):
        assert ((rows >= 0) & (rows <= 1)).all()
        return np.column_stack([np.exp(rows[:, 0]) * rows[:, 1], 40 * rows[:, 1] % 20])

    centres, bounds = np.array([[0.0, 1.0], [1.0, 0.5]]), np.array([[0, 0], [1, 1]])
    found = differences(function, centres, np.full(2, 1e-7), np.array([0, 20.0]), bounds, central)
    assert_allclose(found, [[[1, 0], [1, 40]], [[np.e / 2, 0], [np.e, 40]]], atol=1e-5)


def test_a_signal_is_whole_where_it_is_not_in_proportion_to_the_mass():
    settings = """
    primary: {mass: 1}
    instruments: {default: {jitter: 0}}
    companions:
      B: {mass: {prior: log_uniform, range: [0.1, 2]}, period: 1, eccentricity: 0,
          conjunction_time: 58000}
    """
    mjd = 58000 + np.arange(10) * 40.0
    posterior = problem_of(settings, rv(mjd)).posterior
    signal = Linearised(posterior, np.array([1.0]), np.array([0.01])).signal("B")
    amplitude = 29784.7 / 2 ** (2 / 3)  # the Earth's speed, for twice the mass and half the way
    assert_allclose(signal, -amplitude * np.sin(2 * np.pi * (mjd - 58000) / 365.25), atol=2)
