"""Kepler's equation beside exoplanet-core, a log posterior beside orbitize!, and how costs grow.

    python benchmarks/kernel.py

Needs exoplanet-core and orbitize from PyPI. Each time is the best of several, on one core.
"""

import timeit
import warnings

import exoplanet_core
import numpy as np
from peers import with_orbitize

from examples import example
from exosoft_core import solve_kepler
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.kernel import compiled
from exosoft_core.core.model.observations import Observations
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.settings.schema import Sampler, SystemSettings

GENERATOR = np.random.default_rng(1)


def nanoseconds(work, count: int) -> float:
    """For each of the `count` things that `work` does."""
    return 1e9 * min(timeit.repeat(work, number=1, repeat=15)) / count


def kepler() -> None:
    mean, eccentricity = (
        GENERATOR.uniform(0, 2 * np.pi, 50_000),
        GENERATOR.uniform(0, 0.999, 50_000),
    )
    peer = nanoseconds(lambda: exoplanet_core.kepler(mean, eccentricity), len(mean))
    print(
        "| Kepler's equation | ns a solve | Times as fast | Largest residual |\n|---|--:|--:|--:|"
    )
    print(f"| exoplanet-core | {peer:.1f} | 1 | |")
    for name in reversed(compiled.INSTRUCTION_SETS):  # which ends on the usual one
        compiled.use_instruction_set(name)
        ours = nanoseconds(lambda: solve_kepler(mean, eccentricity), len(mean))
        anomaly = solve_kepler(mean, eccentricity)
        residual = np.abs(anomaly - eccentricity * np.sin(anomaly) - mean).max()
        print(f"| Ours, {name} | {ours:.1f} | {peer / ours:.1f} | {residual:.0e} |")


def log_posterior() -> None:
    problem = example("hd4747")
    draws = fit_problem(problem, Sampler()).draws
    points = draws.flat_points
    log_prob, theirs = with_orbitize.posterior(
        problem, {name: one.ravel() for name, one in draws.values.items()}
    )
    peer = nanoseconds(lambda: [log_prob(point) for point in theirs[:50]], 50)
    costs = {
        "orbitize!, one point a call": peer,
        "Ours, one point a call": nanoseconds(
            lambda: [problem.posterior.log_prob(point) for point in points[:50]], 50
        ),
        "Ours, batched": nanoseconds(lambda: problem.posterior.log_prob(points), len(points)),
    }
    print("\n| Log posterior of HD 4747 | µs a point | Times as fast |\n|---|--:|--:|")
    for name, cost in costs.items():
        print(f"| {name} | {cost / 1000:.3g} | {peer / cost:,.0f} |")


def growth() -> None:
    print("\n| RVs | Companions | µs a point | ns for each RV and companion |\n|--:|--:|--:|--:|")
    for count, companions in [
        (100, 1),
        (1000, 1),
        (10_000, 1),
        (1000, 2),
        (1000, 3),
        (1000, 5),
        (10_000, 5),
    ]:
        rows = Observations.from_columns(
            kind="rv",
            instrument="one",
            body="primary",
            relative_to="observer",
            time=GENERATOR.uniform(55000, 60000, count),
            rv=GENERATOR.normal(size=count),
            rv_err=1.0,
        )
        settings = SystemSettings(companions={name: {} for name in "bcdef"[:companions]})
        posterior = Problem(settings, rows).posterior
        points = posterior.draw_prior(512, GENERATOR)
        cost = nanoseconds(lambda: posterior.log_prob(points), len(points))  # noqa: B023
        print(f"| {count:,} | {companions} | {cost / 1000:.3g} | {cost / count / companions:.2f} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    kepler()
    log_posterior()
    growth()
