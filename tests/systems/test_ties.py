"""What ties do to the model, the simulator and the coordinates, and which ones are refused."""

import numpy as np
import pytest
import yaml
from model.systems import image, problem_of, rv, simulated
from systems.rejection import EPOCHS, problem

from exosoft_core.assembly.checks import check_system
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.quantities import Quantities
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.samplers.coordinates.choice import for_short_arc
from exosoft_core.core.samplers.coordinates.combinations import Style
from exosoft_core.core.samplers.coordinates.labels import alike
from exosoft_core.core.samplers.coordinates.system import Choice, Coordinates
from exosoft_core.errors import InputError

COPLANAR = {"coplanar": ["c", "b"]}
SPREAD = {"coplanar": {"companions": ["b", "c"], "spread": 5}}
REFUSED = {
    "companions: {b: {omega: {same_as: e}}, c: {}}": "b.omega: there is no companion `e`",
    "companions: {b: {omega: {same_as: b}}, c: {}}": "in a circle, b -> b",
    "companions: {b: {period: {same_as: c}}, c: {period: {ratio_to: b, ratio: 2, spread: 1%}}}": (
        "in a circle, b -> c -> b"
    ),
    "companions: {b: {omega: {same_as: c, range: [0, 9]}}, c: {}}": "a tie and `range` contradict",
    "companions: {b: {omega: {same_as: [c]}}, c: {}}": "takes one name",
    "companions: {b: {omega: {ratio_to: c, ratio: 2, spread: 1%}}, c: {}}": "companion's period",
    "companions: {b: {}, c: {period: {ratio_to: b, ratio: 2}}}": "written in full",
    "companions: {b: {}, c: {period: {ratio_to: b, ratio: '2:0', spread: 1%}}}": "above 0",
    "companions: {b: {}, c: {period: {ratio_to: b, ratio: 2, spread: 5}}}": "write it as 2%",
    "companions: {b: {flux_ratio: {same_as: c}}, c: {}}": "has no flux_ratio to share",
    "companions: {b: {mass: {same_as: c}}, c: {semi_amplitude: {}}}": "Give it a `mass` instead",
    "companions: {b: {periastron_time: {same_as: c}}, c: {periastron_time: {}}}": "a `range`",
    "companions: {b: {inclination: 30}, c: {inclination: 40}}\ncoplanar: [b, c]": "different",
    "companions: {b: {}, c: {inclination: 40}}\ncoplanar: {companions: [b, c], spread: 2}": (
        "or list c first"
    ),
    "coplanar: [b, e]": "coplanar: there is no companion `e`",
    "coplanar: b": "two or more companions",
    "coplanar: [[b, c], [c, b]]": "c is in two planes",
    "parallax: {same_as: b}": "`same_as` is for a companion's",
    "instruments: {camera: {true_north: {same_as: kamera}}}": "no instrument with data called",
    "noise: {a: {kernel: matern32}, z: {kernel: rotation, period: {same_as: a}}}": (
        "no process with a `period` called `a`"
    ),
    "stability: amd": "that of b is held at 0",
    "stability: hil": "Did you mean",
    "stability: {criterion: amd, hill_radii: 3}": "only for `criterion: hill`",
    "stability: no_crossing\nsearch: {}": "Search first",
    "search: {eccentricity: {same_as: b}}": "cannot be tied",
    "companions: {b: {period: 9, eccentricity: 0.5}, c: {period: 10}}\nstability: no_crossing": (
        "no room.*against `stability`"
    ),
    "observable_prior: {b: jacobian}": "near the longest period allowed",
    "observable_prior: {b: jacobian}\ncompanions: {b: {eccentricity: {prior: beta}}, c: {}}": (
        "`observable_prior` is the prior of this"
    ),
    "observable_prior: {b: jacobian}\ncompanions: {b: {period: 9}, c: {}}": "two or more dates",
}


@pytest.mark.parametrize("text", REFUSED)
def test_what_cannot_be_meant_is_refused(text):
    settings = {"companions": {"b": {}, "c": {}}} | yaml.safe_load(text)
    with pytest.raises(InputError, match=REFUSED[text]):
        found = problem_of(settings, image("b"), image("c"))
        check_system(found.system)
        _ = found.posterior


def test_a_tied_model_has_the_likelihood_of_the_free_one_with_equal_values():
    rows = rv(), rv(instrument="other"), image("b", EPOCHS), image("c", EPOCHS, "second")
    free = "companions: {b: {}, c: {}}\ninstruments: {default: {true_north: {}}}"
    ties = """
    companions:
      b: {eccentricity: {same_as: c}, mass: {same_as: c}}
      c: {eccentricity: {prior: beta}}
    coplanar: [c, b]
    instruments:
      default: {jitter: {same_as: spec}}
      camera: {true_north: {same_as: second}}
      second: {true_north: {}}
    """
    free, tied = (problem_of(one, *rows) for one in (free, ties))
    tied, free = Problem.restored(*tied.stored(), "test").posterior, free.posterior
    assert len(free.names) - len(tied.names) == 6
    assert tied.prior["b.eccentricity"].declaration.shape == "beta"
    points = tied.draw_prior(70, np.random.default_rng(1))
    values = tied.parameters(points)
    same = np.column_stack([values[name] for name in free.names])
    assert tied.log_likelihood(points) == pytest.approx(free.log_likelihood(same), rel=1e-12)


def test_a_shared_plane_gives_a_true_mass_to_a_companion_that_is_not_imaged():
    both = "companions: {b: {period: {range: [1, 9]}}, c: {period: {range: [9, 99]}}}\n"
    alone, tied = (problem_of(both + one, rv(), image("b")) for one in ("", "coplanar: [b, c]"))
    assert "c.minimum_mass" in alone.posterior.names and "c.mass" in tied.posterior.names
    unseen = problem_of(both + "coplanar: [b, c]", rv())
    assert any("coplanar is not used" in one for one in check_system(unseen.system))


def test_companions_that_a_tie_tells_apart_never_trade_labels():
    plain = "companions: {b: {}, c: {}, d: {}}\n"
    assert alike(problem_of(plain + "stability: no_crossing", rv()).posterior)
    assert not alike(problem_of(plain + "coplanar: [b, c]", rv()).posterior)


@pytest.mark.parametrize("more", [COPLANAR, SPREAD, {"stability": "amd"}])
def test_the_reported_twin_is_as_probable_as_the_one_drawn(more):
    posterior = problem(more=more).posterior
    points = posterior.draw_prior(300, np.random.default_rng(2))
    values = posterior.parameters(points) | Quantities(posterior, points)(points, points[:, :0])
    reported = np.column_stack([values[name] for name in posterior.names])
    assert 0.3 < np.mean(np.abs(reported - points).max(axis=1) > 90) < 0.7
    assert posterior.log_prior(reported) == pytest.approx(posterior.log_prior(points))
    assert posterior.log_likelihood(reported) == pytest.approx(posterior.log_likelihood(points))
    assert not any(one.twinned for one in problem(more=more, b={"omega": 9}).system.orbits)


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("more", [COPLANAR, SPREAD])
def test_coordinates_in_a_shared_plane_lead_back_with_the_right_jacobian(short, more):
    posterior = problem(more=more, c={"mass": {"range": [0.01, 0.3]}}).posterior
    choices = [for_short_arc(posterior, one)[0] for one in posterior.system.orbits]
    assert [one.style for one in choices] == [Style.STATE, Style.PLANE]
    coordinates = Coordinates(posterior, choices if short else [Choice(epoch_yr=1.0)] * 2)
    drawn = posterior.draw_prior(12, np.random.default_rng(3))
    positions, size = coordinates.to_positions(drawn), len(posterior.names)
    points = coordinates.to_points(positions)
    assert posterior.log_likelihood(points) == pytest.approx(posterior.log_likelihood(drawn))
    above, below = (
        coordinates.to_points(positions[:, None] + step * np.eye(size)) for step in (1e-6, -1e-6)
    )
    volumes = np.linalg.slogdet(wrap(above - below, 1.0) / 2e-6)[1]
    found = coordinates.evaluate(positions)[0] - posterior.log_prior(points)
    assert found == pytest.approx(volumes + np.log(2), abs=1e-3)  # both twins count


@pytest.mark.parametrize("more", [COPLANAR, SPREAD, {"stability": "amd"}])
def test_anchored_coordinates_lead_back_whether_or_not_the_twins_are_folded(more):
    posterior = problem(more=more | {"primary": {"mass": {"range": [0.5, 2]}}}).posterior
    coordinates = Coordinates(posterior, [Choice(anchored=True, anchor_yr=0.4), Choice()])
    drawn = posterior.draw_prior(12, np.random.default_rng(4))
    points = coordinates.to_points(coordinates.to_positions(drawn))
    assert posterior.log_prob(points) == pytest.approx(posterior.log_prob(drawn))


def test_the_simulator_fills_in_what_the_ties_give():
    target = """
    parallax: 50
    primary: {mass: 1}
    companions:
      b: {eccentricity: {same_as: c}}
      c: {eccentricity: 0.1, period: {ratio_to: b, ratio: '5:2', spread: 1%}}
    coplanar: [b, c]
    instruments: {two: {plate_scale: {same_as: one}}, one: {plate_scale: {}}}
    simulation:
      data:
        one: {kind: astrometry, body: b, epochs: [58000, 59000], noise: 1}
        two: {kind: astrometry, body: c, epochs: [58000, 59000], noise: 1}
    """
    each = {"mass": 0, "omega": 10, "periastron_time": 58000}
    given = {f"{name}.{key}": value for name in "bc" for key, value in each.items()}
    given |= {"b.period": 20, "c.inclination": 33, "b.ascending_node": 70, "one.plate_scale": 1.01}
    truth = simulated(target, given).truth
    tied = "b.eccentricity", "c.period", "b.inclination", "c.ascending_node", "two.plate_scale"
    assert [truth[name] for name in tied] == pytest.approx([0.1, 50, 33, 70, 1.01])
    assert simulated(target, given | {"b.inclination": 50}).truth["c.inclination"] == 33


def test_tied_processes_have_the_likelihood_of_free_ones_with_equal_values():
    rows = rv(), rv(instrument="other")
    noise = "noise: {a: {kernel: matern32, instruments: [spec]}, b: {instruments: [other], %s}}"
    free = problem_of(noise % "kernel: quasi_periodic", *rows).posterior
    ties = "kernel: quasi_periodic, decay: {same_as: a}, amplitude: {same_as: a}"
    tied = Problem.restored(*problem_of(noise % ties, *rows).stored(), "test").posterior
    assert len(free.names) - len(tied.names) == 2
    points = tied.draw_prior(70, np.random.default_rng(1))
    values = tied.parameters(points)
    assert np.array_equal(values["a.decay"], values["b.decay"])
    same = np.column_stack([values[name] for name in free.names])
    assert tied.log_likelihood(points) == pytest.approx(free.log_likelihood(same), rel=1e-12)
