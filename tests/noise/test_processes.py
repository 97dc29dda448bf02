"""Each solver of Gaussian processes against a dense solve."""

from functools import cache

import numpy as np
import pytest
from model.systems import problem_of
from noise import plain
from noise.plain import PLANET, SHAPES, indicator, process, seasons
from scipy import stats

from exosoft_core.core.model.residuals import residuals
from exosoft_core.core.noise.processes.correlated import Epochs

ONE = [seasons(61)]
TWO = [seasons(30, level=23000), seasons(23, 2, -300, instrument="old")]
SLOPED = "amplitude: {range: [1, 20]}, derivative_amplitude: {range: [-9, 9]}"
FIXED = "{kernel: quasi_periodic, amplitude: 4, period: 20, decay: 50, smoothness: 0.5}"
APART = "instruments: {old: {amplitude: {range: [1, 9]}, derivative_amplitude: {}}, spec: {}}"
TREND = "\ntrend: {slope: {}}"

# Each case: the rest of its settings, its rows, and the solvers that it needs.
CASES = {
    **{
        kernel: (f"{{spots: {process(kernel)}}}", ONE, ["semiseparable"])
        for kernel in SHAPES
        if kernel != "quasi_periodic"
    },
    "exact": (f"{{spots: {process('quasi_periodic')}}}", ONE, ["dense"]),
    "exact, three rows": (f"{{spots: {process('quasi_periodic')}}}", [seasons(3)], ["dense"]),
    "exact, with derivatives": (
        f"{{spots: {process('quasi_periodic', f'{SLOPED}, {APART}')}}}{TREND}",
        TWO,
        ["dense"],
    ),
    "a sum of modes": (
        f"{{cells: {process('matern52', f'{SLOPED}, {APART}')},"
        f" spots: {process('rotation', SLOPED)},"
        f" cycle: {process('matern52')}, waves: {process('oscillator', SLOPED)}}}{TREND}",
        TWO,
        ["semiseparable"],
    ),
    "exact and modes": (
        f"{{spots: {process('quasi_periodic')}, cells: {process('matern52', f'{SLOPED}, {APART}')},"
        f" waves: {process('oscillator', f'{SLOPED}, {APART}')}}}",
        TWO,
        ["dense"],
    ),
    "one instrument": (
        f"{{spots: {process('matern32', 'amplitude: 3, instruments: old')}}}{TREND}",
        TWO,
        ["semiseparable", "white"],
    ),
    "one for each instrument": (
        f"{{cells: {process('matern32', 'amplitude: 3, instruments: old')},"
        f" spots: {process('quasi_periodic', 'amplitude: 3, instruments: [spec]')}}}{TREND}",
        TWO,
        ["semiseparable", "dense"],
    ),
    **{
        f"indicators, {kernel}": (
            f"{{spots: {process(kernel, 'indicators: [fwhm, flux]')}}}",
            [
                *ONE,
                indicator("fwhm", ONE[0]["time"], level=6000),
                indicator("flux", 58000 + np.arange(40.0), "tess"),
            ],
            [solver],
        )
        for kernel, solver in (("quasi_periodic", "dense"), ("rotation", "semiseparable"))
    },
    "a companion's RVs": (
        f"{{spots: {process('matern32')}}}\nprimary: {{mass: 1}}",
        [*ONE, seasons(5, body="b", level=2e4)],
        ["semiseparable", "white"],
    ),
    "fixed": (f"{{spots: {FIXED}}}{TREND}", ONE, ["diagonalised"]),
    "fixed, with one of two jitters": (
        f"{{spots: {FIXED}}}\ninstruments: {{old: {{jitter: 2}}}}",
        TWO,
        ["diagonalised"],
    ),
    "all fixed": (
        f"{{spots: {FIXED}}}\ninstruments: {{default: {{jitter: 1}}}}",
        TWO,
        ["diagonalised"],
    ),
    "fixed, with two jitters": (f"{{spots: {FIXED}}}", TWO, ["dense"]),
}


def posterior_of(case):
    noise, rows, solvers = CASES[case]
    posterior = problem_of(f"{PLANET}noise: {noise}", *rows).posterior
    assert [packed.function for packed in posterior.system.packed_noises] == solvers
    return posterior


def draws(posterior, count):
    return posterior.draw_prior(count, np.random.default_rng(3))


@cache
def reference(case):
    points = draws(posterior := posterior_of(case), 130)
    return posterior, points, [plain.log_likelihood(posterior, point) for point in points[::43]]


@pytest.mark.usefixtures("every_instruction_set")
@pytest.mark.parametrize("case", CASES)
def test_the_kernel_agrees_with_a_dense_solve(case):
    posterior, points, expected = reference(case)
    np.testing.assert_allclose(
        posterior.log_likelihood(points)[::43], expected, rtol=1e-12, atol=1e-6
    )


@pytest.mark.parametrize("case", CASES)
def test_the_covariance_agrees_with_a_dense_solve(case):
    posterior, (point, *_), _ = reference(case)
    found, matrix = residuals(posterior, point), plain.covariance_of(posterior, point)
    inverse, whitener = np.linalg.inv(matrix), found.whiten(np.eye(len(matrix)))
    np.testing.assert_allclose(whitener.T @ whitener, inverse, atol=1e-7)
    for one in found.covariances:
        own = inverse[np.ix_(one.entries, one.entries)]
        np.testing.assert_allclose(one.solve(np.eye(len(own))), own, atol=1e-7)
    expected = stats.multivariate_normal(cov=matrix).logpdf(found.residual)
    assert found.log_likelihood == pytest.approx(expected, abs=1e-6)
    solved, white = inverse @ found.residual, np.diag(found.error**2)
    np.testing.assert_allclose(found.process, (matrix - white) @ solved, atol=1e-6)
    np.testing.assert_allclose(found.sigmas, solved / np.sqrt(inverse.diagonal()), atol=1e-6)


@pytest.mark.parametrize("kernel", ["quasi_periodic", "rotation", "matern52"])
def test_predictions_and_draws_follow_the_covariance(kernel):
    posterior = problem_of(f"noise: {{spots: {process(kernel, SLOPED)}}}", seasons(150)).posterior
    found = residuals(posterior, point := draws(posterior, 1)[0])
    (covariance,), grid = found.covariances, np.linspace(57950, 58900, 40)
    residual, count = found.residual[covariance.entries], len(covariance.entries)
    times, values = np.append(covariance.rows.mjd, grid), plain.values_at(posterior, point)
    names = ["spec"] * len(times), [""] * len(times)
    whole = plain.process_matrix(posterior.system.given, values, times, *names)
    across = whole[count:, :count]
    gain = across @ np.linalg.inv(whole[:count, :count] + np.diag(covariance.error**2))
    mean, sigma = covariance.conditional(residual, Epochs(grid, covariance.rows.couplings[:40]))
    np.testing.assert_allclose(mean, gain @ residual, atol=1e-6)
    np.testing.assert_allclose(
        sigma**2, np.diag(whole[count:, count:] - gain @ across.T), atol=1e-6
    )
    deviates = covariance.whiten(covariance.draw(np.random.default_rng(1)))
    np.testing.assert_allclose(deviates, np.random.default_rng(1).standard_normal(count), atol=1e-9)


@pytest.mark.usefixtures("every_instruction_set")
def test_a_kept_factor_is_never_stale():
    """Blocks in turn repeat the noise, change it in some lanes, or share it among all."""
    posterior, random = posterior_of("exact, with derivatives"), np.random.default_rng(2)
    own = [posterior.names.index(name) for name in posterior.system.noises[0].parameters]
    blocks = draws(posterior, 64 * 14).reshape(14, 64, -1)
    for number, kept in enumerate([1, 1, 0.9, 1, "shared", 1, 1, 0.9, 0, 1, 1, 0.95, 1], 1):
        fresh = blocks[number][:, own]
        if kept == "shared":
            blocks[number][:, own] = blocks[number - 1, 0, own]
        else:
            stays = random.random(fresh.shape) < kept ** (1 / len(own))
            blocks[number][:, own] = np.where(stays, blocks[number - 1][:, own], fresh)
    apart = np.concatenate([posterior.log_likelihood(block) for block in blocks])
    assert np.array_equal(posterior.log_likelihood(blocks.reshape(64 * 14, -1)), apart)


@pytest.mark.parametrize("decay", [np.nan, np.inf, 1e9, -1e9])
def test_a_point_outside_the_prior_does_not_touch_its_neighbours(decay):
    posterior, points, _ = reference("exact")
    spoilt = points.copy()
    spoilt[3, posterior.names.index("spots.decay")] = decay
    found = posterior.log_likelihood(spoilt)
    assert found[3] == -np.inf
    np.testing.assert_allclose(np.delete(found - posterior.log_likelihood(points), 3), 0, atol=1e-9)


@pytest.mark.parametrize("quality", [0.5 - 1e-9, 0.5, 0.5 + 1e-9])
def test_a_critically_damped_oscillator_is_matern32(quality):
    period = 2 * np.pi * 7 / np.sqrt(3)
    kernels = f"oscillator, period: {period}, quality: {quality}", "matern32, decay: 7"
    first, second = (
        problem_of(f"noise: {{spots: {{amplitude: 5, kernel: {one}}}}}", *ONE).posterior
        for one in kernels
    )
    assert first.log_likelihood([1.0]) == pytest.approx(second.log_likelihood([1.0]), abs=1e-6)
