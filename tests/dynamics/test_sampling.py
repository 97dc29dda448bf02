"""What finds and samples the modes of companions that pull on each other."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
import rebound
from dynamics.families import EARTH, EPOCH, GIANTS, SECOND, family, followed, transit_times
from dynamics.ias15 import Integrated
from model.systems import problem_of, rv
from scipy import stats

from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.leads import Timing
from exosoft_core.core.orbits import elements
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.orbits.constants import SOLAR_GM_AU_YR
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.chains.independence import Independence
from exosoft_core.core.samplers.coordinates.bend import Bend, Probes, fitted_bend
from exosoft_core.core.samplers.coordinates.system import Choice, Coordinates
from exosoft_core.core.samplers.dynamics import steps
from exosoft_core.core.samplers.dynamics.misfit import SOFTENING
from exosoft_core.core.samplers.dynamics.near_resonance import Pair
from exosoft_core.core.samplers.dynamics.seeds import at_another_epoch
from exosoft_core.core.samplers.dynamics.stand_in import StandIn, find_stand_in
from exosoft_core.core.samplers.packing import read_tree, write_tree
from exosoft_core.core.samplers.tuning.mixture import around_clouds
from exosoft_core.core.samplers.tuning.proposal import Move, Proposal
from exosoft_core.core.samplers.tuning.tuned import Tuned
from exosoft_core.fitting.dynamics import with_step_for

PAIR = "dynamics: {epoch: 58000}\nprimary: {mass: 1}\ncompanions: {b: , c: }"
MOVES = [Move(0, local) for local in (False, True, False)]


def point_of(posterior, values):
    oracle, named = Integrated(values, EPOCH), dict(values)
    for name in oracle.companions:
        since = (EPOCH - values[f"{name}.conjunction_time"]) / values[f"{name}.period"] / 365.25
        front = oracle.mean_anomaly(name, -np.pi / 2 - np.radians(values[f"{name}.omega"]))
        named[f"{name}.phase"] = (since + front / (2 * np.pi)) % 1
    return np.array([named[name] for name in posterior.names])


@pytest.fixture(scope="module")
def giants():
    rows = transit_times(*followed(GIANTS, EPOCH - 500, EPOCH + 500), error=20 * SECOND)
    posterior = problem_of(PAIR, rows).posterior
    return posterior, point_of(posterior, GIANTS)


def test_osculating_elements_are_rebounds():
    generator = np.random.default_rng(1)
    for _ in range(20):
        position, velocity = generator.normal(0, 1, 3), generator.normal(0, 1.5, 3)
        simulation = rebound.Simulation()
        simulation.G = SOLAR_GM_AU_YR
        simulation.add(m=1.3)
        state = zip(("x", "y", "z", "vx", "vy", "vz"), (*position, *velocity), strict=True)
        simulation.add(**dict(state))
        orbit = simulation.particles[1].orbit()
        found = elements.osculating_elements(np.array(1.3), position, velocity)
        assert [found["period"], found["eccentricity"]] == pytest.approx([orbit.P, orbit.e])
        ours = [found[key] for key in ("inclination", "ascending_node", "omega")]
        theirs = np.degrees([orbit.inc, orbit.Omega, orbit.omega, orbit.M])
        assert wrap([*ours, 360 * found["phase"]] - theirs) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("ratio", [2.04, 1.96, 1.525])
def test_the_formulae_give_the_swings_of_an_integrated_pair(ratio):
    """To a quarter: they are of first order in the distance from resonance."""
    masses, free = np.array([4, 6]) * EARTH, 0.012 * np.exp(1j * np.array([0.7, 3.1]))
    pair = Pair(Timing(0, EPOCH + 2, 10.0, 0), Timing(0, EPOCH + 7, 10 * ratio, 0))
    vectors = -1j * (free + masses[::-1] * pair.forced(EPOCH))  # omega counts from the node
    orbits = zip(
        masses, (10, 10 * ratio), abs(vectors), np.angle(vectors, True), (2, 7), strict=True
    )
    values = family(1.0, **dict(zip("bc", orbits, strict=True)))
    bodies, numbers, mjd = followed(values, EPOCH - 600, EPOCH + 600, most=60)
    lines = [np.polyfit(numbers[bodies == name], mjd[bodies == name], 1) for name in "bc"]
    pair = Pair(*(Timing(0, zero, days, 0) for days, zero in lines))
    expected = masses[::-1] * pair.swings(np.array(pair.strengths @ free))
    for name, swing in zip("bc", expected, strict=True):
        own = bodies == name
        turning = pair.conjunctions(mjd[own])
        design = np.column_stack([turning.imag, turning.real, numbers[own] ** 0, numbers[own]])
        found = np.linalg.lstsq(design, mjd[own])[0][:2] @ [1, 1j]
        assert abs(found - swing) < 0.25 * abs(swing)


def test_a_system_at_another_epoch_has_the_same_transits(giants):
    posterior, point = giants[0].with_dynamics({"step": 0.1}), giants[1]
    later = posterior.with_dynamics({"epoch": EPOCH + 333})
    moved = at_another_epoch(Seeder(later, np.random.default_rng(0), 1), posterior, point[None])
    assert abs(later.predict(moved) - posterior.predict(point[None])).max() < 0.3 * SECOND
    assert abs(later.predict(point[None]) - posterior.predict(point[None])).max() > 1


def test_halving_shows_a_step_that_is_too_long_and_the_chosen_one_is_not(giants):
    posterior, point = giants
    points = point * (1 + 2e-7 * np.random.default_rng(2).standard_normal((LANES, len(point))))
    assert steps.halving(posterior.with_dynamics({"step": 4.1}), points).rms > 0.5
    chosen = posterior.with_dynamics({"step": steps.suitable_step_days(posterior, points)})
    assert abs(chosen.predict(point[None]) - chosen.system.linear.measured).max() < 2 * SECOND
    assert chosen.system.motion.step_days > 30 / 60


def test_no_tiny_step_is_spent_on_a_model_that_misses_by_far(giants):
    problem = problem_of(PAIR, giants[0].system.observations)
    wrong = np.tile(giants[1] * np.where(np.char.endswith(giants[0].names, "mass"), 2, 1), (8, 1))
    assert not steps.is_hopeless(giants[0], giants[1][None])
    assert steps.suitable_step_days(problem.posterior, wrong) < 30 / 60
    stepped = with_step_for(problem, wrong)
    assert stepped.step_days > 30 / 20
    assert with_step_for(stepped, wrong) is stepped


def test_a_bend_straightens_a_ridge_and_the_kernel_undoes_it(giants):
    posterior, point = giants
    plain = Coordinates(posterior, [Choice(softening=SOFTENING)] * 2)
    generator, size = np.random.default_rng(3), len(point)
    widths, centre = np.geomspace(1e-2, 1e-6, size), plain.to_positions(point)

    def curved(count):
        normal = generator.standard_normal((count, size))
        curve = np.outer(normal[:, 0] ** 2 + normal[:, 0] * normal[:, 1], np.arange(size) > 3)
        return centre + widths * (normal + 3 * curve), -3 * widths * curve

    draws = curved(2000)[0]
    for probes in (Probes(*curved(800)), Probes(curved(800)[0], np.zeros((800, size)))):
        bend = fitted_bend(draws, 2000, probes, np.ones(size), plain.circular)
        bent = Coordinates(posterior, plain.choices, bend=bend)
        points = plain.to_points(fresh := curved(2000)[0])
        positions = bent.to_positions(points)
        volumes = [np.linalg.slogdet(np.cov((one / widths).T))[1] / 2 for one in (fresh, positions)]
        assert volumes[0] > 2 and abs(volumes[1]) < 0.4
        assert bent.to_points(positions) == pytest.approx(points, rel=1e-9)
        assert bent.log_prior(positions) == pytest.approx(plain.log_prior(fresh), abs=1e-6)


def test_a_bend_loses_no_point_that_it_shifts_past_the_far_side_of_a_circle(giants):
    posterior, point = giants
    plain = Coordinates(posterior, [Choice(softening=SOFTENING)] * 2)
    mass, phase = np.eye(len(point))[[posterior.names.index(n) for n in ("b.mass", "c.phase")]]
    centre, square = plain.to_positions(point), np.array([[0, 0, 2]])
    bend = Bend(centre, plain.circular, np.array([mass, 2 * phase]), square, 0.8 * phase[None])
    bent = Coordinates(posterior, plain.choices, bend=bend)
    straight = centre + np.random.default_rng(9).uniform(-1, 1, (500, 2)) @ [mass, phase]
    points = plain.to_points(straight)
    positions = bent.to_positions(points)
    assert bent.to_points(positions) == pytest.approx(points, rel=1e-9)
    assert bent.log_prior(positions) == pytest.approx(plain.log_prior(straight), abs=1e-6)
    assert np.isneginf(bent.log_prior(positions + phase)).all()  # and counts none twice
    assert not bent.circular @ phase


def chains_of(coordinates, points, n_kept, thinning, stand_in=None):
    positions, generator = coordinates.to_positions(points), np.random.default_rng(4)
    mixture = around_clouds(positions[None], coordinates.circular)
    proposal = Proposal(coordinates, [mixture], MOVES, stand_in=stand_in)
    method = Independence(Tuned(proposal, positions, None))
    moved = method.advance(method.start(generator), n_kept, thinning)
    kept = moved.positions[n_kept // 4 :].reshape(-1, positions.shape[1])
    assert moved.log_likelihood[-1] == pytest.approx(coordinates.evaluate(moved.positions[-1])[1])
    return coordinates.posterior.parameters(coordinates.to_points(kept))


@pytest.mark.parametrize("starts_outside", [False, True])
def test_screened_proposals_keep_a_prior_with_its_peak_at_round_orbits(starts_outside):
    held = "mass: 1e-12, period: {}, conjunction_time: 58000, eccentricity: {{range: [0, 0.3]}}"
    written = "dynamics: {step: 1 d}\nprimary: {mass: 1}\ninstruments: {default: {jitter: 0}}\n"
    written += "companions: {b: {inclination: 90, " + held.format("30 d") + "},"
    written += " c: {inclination: 90, ascending_node: 0, " + held.format("99 d") + "}}"
    posterior = problem_of(
        written, rv(EPOCH + np.array([-400.0, 0, 400]), np.zeros(3), 1.0)
    ).posterior
    coordinates = Coordinates(posterior, [Choice(softening=SOFTENING, cusp=0.1)] * 2)
    starts = posterior.draw_prior(512, np.random.default_rng(5))
    starts[::8, posterior.names.index("b.eccentricity")] += 0.3 * starts_outside
    drawn = chains_of(coordinates, starts, 40, 4)
    assert drawn["b.eccentricity"].max() <= 0.3
    for name in "bc":
        assert stats.kstest(drawn[f"{name}.eccentricity"], "uniform", (0, 0.3)).pvalue > 1e-3
        assert stats.kstest(drawn[f"{name}.omega"], "uniform", (0, 360)).pvalue > 1e-3


@pytest.fixture(scope="module")
def with_a_hot_planet():
    """Only its mass is free, in which the RVs are linear."""
    values = family(
        1.0,
        d=(2e-5, 1.7, 0.05, 10, 0.3, 90, 0),
        b=(8e-4, 30.0, 0.04, 60, 4.0, 90, 0),
        c=(1.3e-3, 62.1, 0.06, 250, 21.0, 90, 0),
    )
    mjd = EPOCH + np.random.default_rng(6).uniform(-60, 60, 30)
    companions = {name: {} for name in "dbc"}
    for name, value in values.items():
        companions.get(name.split(".")[0], {})[name.split(".")[1]] = value
    companions["d"]["mass"] = {"prior": "uniform", "range": [0, 1e-4]}
    settings = {"dynamics": {"epoch": EPOCH, "step": 0.2}, "primary": {"mass": 1}}
    settings |= {"companions": companions, "instruments": {"default": {"jitter": 0, "offset": 0}}}
    blank = problem_of(settings, rv(mjd, 0 * mjd, 1.5)).posterior
    exact, less = blank.predict(np.array([[2e-5], [1e-5]]))
    posterior = problem_of(settings, rv(mjd, exact, 1.5)).posterior
    sigma = 1.5e-5 / np.linalg.norm(exact - less)
    return posterior, sigma, np.random.default_rng(7).normal(2e-5, sigma, (256, 1)), exact - less


def test_a_fast_inner_orbit_gets_a_stand_in_and_a_pair_does_not(with_a_hot_planet, giants):
    posterior, _, points, _ = with_a_hot_planet
    found = find_stand_in(posterior, points)
    assert found.n_apart == 1 and found.step_days > 1
    quick = found.of(posterior)
    assert np.std(quick.log_likelihood(points) - posterior.log_likelihood(points)) < 0.1
    assert find_stand_in(giants[0], np.tile(giants[1], (LANES, 1))) is None


def test_the_draws_are_the_true_models_even_if_the_stand_in_is_off(with_a_hot_planet):
    posterior, sigma, points, signal = with_a_hot_planet
    found = find_stand_in(posterior, points)
    wrong = StandIn(1, found.step_days, found.bias + 0.8 * sigma / 1e-5 * signal)
    choices = [Choice(softening=SOFTENING)] * 3
    coordinates = Coordinates(posterior, [choices[0]._replace(strength_unit=1e-5), *choices[1:]])
    masses = chains_of(coordinates, points, 64, 2, wrong)["d.mass"]
    assert (masses.mean() - 2e-5) / sigma == pytest.approx(0, abs=0.12)
    assert masses.std() / sigma == pytest.approx(1, abs=0.08)
    alone = replace(Proposal(coordinates, [], MOVES), stand_in=wrong).on_stand_in.coordinates
    assert (chains_of(alone, points, 16, 2)["d.mass"].mean() - 2e-5) / sigma < -0.6


@pytest.fixture(params=["directly", "by a stand-in"])
def with_a_narrow_proposal(request, with_a_hot_planet):
    posterior, _, points, _ = with_a_hot_planet
    choice = Choice(softening=SOFTENING)
    coordinates = Coordinates(posterior, [choice._replace(strength_unit=1e-5), choice, choice])
    positions = coordinates.to_positions(points)
    mixture = around_clouds(positions[None], coordinates.circular)
    narrow = replace(mixture, scatters=mixture.scatters / 80)
    stand_in = None if request.param == "directly" else find_stand_in(posterior, points)
    method = Independence(
        Tuned(Proposal(coordinates, [narrow], MOVES, stand_in=stand_in), positions, None)
    )
    return method, method.start(np.random.default_rng(8))


def test_patches_free_the_chains_and_keep_the_posterior(with_a_narrow_proposal, with_a_hot_planet):
    (method, state), sigma = with_a_narrow_proposal, with_a_hot_planet[1]
    moved = method.advance(state, 112, 8)
    masses = (method.tuned.coordinates.to_points(moved.positions)[..., 0] - 2e-5) / sigma
    early, late = (np.mean(np.diff(part, axis=0) ** 2) for part in (masses[:16], masses[-16:]))
    assert late > 2 * early
    assert masses[16:].mean() == pytest.approx(0, abs=0.12)
    assert masses[16:].std() == pytest.approx(1, abs=0.08)


def test_patched_chains_resume_as_they_would_have_gone_on(with_a_narrow_proposal, tmp_path):
    method, state = with_a_narrow_proposal
    whole = method.advance(deepcopy(state), 40, 1).positions
    first = method.advance(state, 21, 1).positions
    assert len(state["weights"]) > 1
    write_tree(state, tmp_path / "state.npz")
    rest = method.advance(read_tree(tmp_path / "state.npz"), 19, 1).positions
    assert np.array_equal(np.concatenate([first, rest]), whole)
