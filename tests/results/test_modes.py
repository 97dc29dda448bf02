from dataclasses import replace

import numpy as np
import pytest
from model.systems import fitted, problem_of, rv
from results import fits

from exosoft_core.results.analysis.modes import find_modes

SIZE = 8000


def modes_of(stored=None, ess=4000, **draws):
    stored = stored or fits.planet_in_noise()
    draws = {f"b.{key}": values.reshape(4, -1) for key, values in draws.items()}
    blank = np.zeros_like(next(iter(draws.values())))
    made = replace(stored, draws=draws, log_likelihood=blank, record={"sampler": {"ess": ess}})
    return find_modes(made, stored.problem.system.orbits)


@pytest.mark.parametrize("ess", [200, 4000])
@pytest.mark.parametrize("seed", range(10))
def test_a_broad_skewed_or_lumpy_posterior_is_one_mode(seed, ess):
    generator = np.random.default_rng(seed)

    def chain(values):
        """With only `ess` draws' worth of independence, as from a chain that often stays put."""
        return generator.choice(values[: 2 * ess], SIZE)

    found = modes_of(
        ess=ess,
        period=chain(np.exp(generator.standard_t(3, SIZE))),
        eccentricity=chain(generator.beta(0.5, 3, SIZE)),
        omega=chain(generator.normal(0, 100 * generator.random(), SIZE) % 360),
        ascending_node=chain(generator.uniform(0, 360, SIZE)),
        inclination=chain(generator.normal(generator.choice([75, 105], SIZE), 10)),
        minimum_mass=chain(generator.random(SIZE)),
    )
    assert found.separated_by == []
    assert not found.labels.any()


def test_rival_periods_and_senses_of_motion_are_told_apart_draw_by_draw():
    generator = np.random.default_rng(1)
    truth = generator.choice(4, 250_000, p=[0.6, 0.3, 0.09, 0.01])
    period = np.array([1.0, 1.0, 1.0001, 7.0])[truth] + generator.normal(0, 1e-6, truth.size)
    found = modes_of(period=period, inclination=generator.normal(np.where(truth == 1, 130, 50), 5))
    assert found.separated_by == ["b.period", "b.inclination"]
    assert np.mean(found.labels == truth) > 0.9995


def test_a_mode_of_an_angle_may_lie_across_zero():
    generator = np.random.default_rng(1)
    truth = generator.choice(2, SIZE, p=[0.7, 0.3])
    assert list(modes_of(omega=generator.normal(180 * truth, 12) % 360).labels) == list(truth)


def test_the_two_ends_of_a_twin_s_half_circle_are_one_mode():
    offsets = np.random.default_rng(1).normal(0, 5, SIZE)
    turned = 180 * (offsets < 0)
    found = modes_of(fits.imaged(), ascending_node=offsets + turned, omega=70 + offsets + turned)
    assert found.separated_by == []


def test_aliases_in_a_fit_have_the_weights_of_their_prior():
    # Sampled every ten days, a circular orbit fits as well at frequencies 0.1 - f and 0.1 + f.
    mjd = 58000 + 10.0 * np.arange(25)
    mass = "mass: {prior: log_uniform, range: [0.01 Mjup, 9 Mjup]}"
    settings = fits.one_planet("{eccentricity: 0, period: {range: [7 d, 15 d]}, " + mass + "}")
    summary = fits.summary_of(
        fitted(problem_of(settings, rv(mjd, 30 * np.sin(2 * np.pi * 0.075 * mjd), 3.0)), ess=2000)
    )
    days = [365.25 * mode["parameters"]["b.period"]["median"] for mode in summary["modes"]]
    assert days == pytest.approx([1 / 0.075, 1 / 0.125], rel=1e-3)
    # Their widths in frequency are equal, and the prior's density is 1 / frequency.
    assert [mode["weight"] for mode in summary["modes"]] == pytest.approx([0.625, 0.375], abs=0.04)
    assert "2 rival solutions" in summary["warnings"][0]
