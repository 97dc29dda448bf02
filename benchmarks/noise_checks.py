"""How often the warnings on noise are wrong, and how good Student-t errors under a process are.

    python benchmarks/noise_checks.py [--stars 2000] [--fits 12]

Nothing here is timed, and nothing needs another package.
"""

import argparse
from collections import Counter

import numpy as np
import yaml
from scipy import special

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.residuals import residuals
from exosoft_core.settings.loading import validate
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.summary.noise import unmodelled_noise

GENERATOR = np.random.default_rng(1)
WORDS = ("correlated in time", "follow the indicator", "heavy tails")
PLANET = """
companions:
  b: {period: 3.7 d, eccentricity: 0, conjunction_time: 58000,
      semi_amplitude: {prior: uniform, range: [0, 40]}}
"""
ACTIVE = """
instruments: {one: {offset: 0, jitter: 0, likelihood: student_t, degrees_of_freedom: 3}}
noise: {spots: {kernel: quasi_periodic, amplitude: 8, period: 20, decay: 30, smoothness: 0.5}}
"""


def posterior_of(settings: str, *rows: Observations) -> Posterior:
    written = validate(SystemSettings, yaml.safe_load(settings), "")
    return Problem(written, Observations.join(list(rows))).posterior


def velocities(mjd, values, errors) -> Observations:
    cells = {"kind": "rv", "instrument": "one", "body": "primary"}
    return Observations.from_columns(time=mjd, rv=values, rv_err=errors, **cells)


def quiet_star(count: int) -> list[str]:
    """White noise and a planet, on nights in seasons, with an indicator of a spotted star.

    The jitter, the planet's amplitude, an offset and a slope are fitted, by the best of 512 trials.
    """
    nights = GENERATOR.integers(0, 150, count) + 365 * GENERATOR.integers(0, 4, count)
    mjd, errors = (
        58000 + nights + GENERATOR.uniform(0, 0.3, count),
        GENERATOR.lognormal(0.3, 0.4, count),
    )
    noise = np.hypot(errors, GENERATOR.uniform(0, 4)) * GENERATOR.standard_normal(count)
    rvs = velocities(mjd, noise - 10 * np.sin(2 * np.pi * (mjd - 58000) / 3.7), errors)
    cells = {"kind": "indicator", "indicator": "fwhm", "instrument": "one", "body": "primary"}
    levels = 3 * np.sin(mjd / 4) + GENERATOR.standard_normal(count)
    fwhm = Observations.from_columns(time=mjd, value=levels, value_err=1.0, **cells)
    known = "trend: {slope: {}}\ninstruments: {one: {indicators: {fwhm: {scatter: 2}}}}"
    posterior = posterior_of(PLANET + known, rvs, fwhm)
    trials = GENERATOR.uniform([7, 0.01], [13, 6], (512, 2))
    found = residuals(posterior, trials[np.argmax(posterior.log_likelihood(trials))])
    return list(unmodelled_noise(posterior.system, found))


def false_alarms(stars: int) -> None:
    print(f"| RVs | {' | '.join(WORDS)} | Any |\n|--:|--:|--:|--:|--:|")
    for count in (15, 40, 150):
        said = [" ".join(quiet_star(count)) for _ in range(stars)]
        tally = Counter(words for text in said for words in WORDS if words in text)
        counts = [*(tally[words] for words in WORDS), sum(map(bool, said))]
        print(
            f"| {count} | {' | '.join(f'{100 * one / stars:.2f} %' for one in counts)} |",
            flush=True,
        )


def against_gibbs(span_days: float) -> tuple[float, float]:
    """The shift of a semi-amplitude's mean, and its width, over the exact posterior's width."""
    rows = velocities(58000 + np.sort(GENERATOR.uniform(0, span_days, 60)), 0.0, 1.5)
    true = residuals(posterior_of(PLANET + ACTIVE, rows), np.array([20.0]))
    rows.of_kind("rv")["rv"][:] = values = true.draw(GENERATOR)
    grid = np.linspace(10, 30, 1024)
    shares = special.softmax(posterior_of(PLANET + ACTIVE, rows).log_prob(grid[:, None]))
    (noise,) = true.covariances
    sizes, shapes = np.linalg.eigh(noise.between(noise.rows, noise.rows))
    design = np.column_stack([true.model / 20, shapes * np.sqrt(sizes.clip(0))]) / 1.5
    weights, exact = np.ones(60), np.empty(4000)
    for step in range(len(exact)):
        factor = np.linalg.cholesky(np.diag([0] + [1] * 60) + design.T * weights @ design)
        centred = np.linalg.solve(factor, design.T @ (weights * values / 1.5))
        terms = np.linalg.solve(factor.T, centred + GENERATOR.standard_normal(61))
        weights = GENERATOR.gamma(2, 2 / (3 + (values / 1.5 - design @ terms) ** 2))
        exact[step] = terms[0]
    mean, width = shares @ grid, exact[200:].std()
    return (mean - exact[200:].mean()) / width, np.sqrt(shares @ (grid - mean) ** 2) / width


def filtering(fits: int) -> None:
    print("\n| Days for 60 RVs | Shift, rms | Shift, largest | Widths |\n|--:|--:|--:|--:|")
    for span in (90, 600):
        shifts, widths = np.transpose([against_gibbs(span) for _ in range(fits)])
        figures = f"{np.sqrt(np.mean(shifts**2)):.2f} | {np.abs(shifts).max():.2f}"
        print(f"| {span} | {figures} | {widths.min():.2f} to {widths.max():.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stars", type=int, default=2000)
    parser.add_argument("--fits", type=int, default=12)
    arguments = parser.parse_args()
    false_alarms(arguments.stars)
    filtering(arguments.fits)
