"""Seeds that come from no periodogram: from the prior, from `start` values, or a resonance."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.coordinates.labels import columns_of
from exosoft_core.errors import InputError

SEED_TEMPERATURE = 2.0
"""Of a chain that starts at a good guess."""
_NOISE_DRAWS, _NOISE_SEEDS = 512, 6


def with_start_values(posterior: Posterior, points: Array) -> Array:
    """The points that the target's `start` values change, if the prior then allows them."""
    guided = points.copy()
    for column, prior in enumerate(posterior.prior.priors):
        if prior.declaration.start is not None:
            guided[:, column] = prior.declaration.start
    return guided[(guided != points).any(axis=1) & np.isfinite(posterior.log_prob(guided))]


def from_prior(posterior: Posterior, generator: np.random.Generator) -> tuple[Array, Array]:
    """LANES good draws of the prior, and a temperature at which the data barely hold them."""
    drawn = posterior.draw_prior(16 * LANES, generator)
    log_prior, log_likelihood = posterior.evaluate(drawn)
    usable = np.flatnonzero(np.isfinite(log_prior + log_likelihood))
    if not usable.size:
        raise InputError(
            "no draw of the prior gives a finite likelihood. Check the ranges and units."
        )
    best = usable[np.argsort(-log_likelihood[usable])][: LANES // 2]
    points = drawn[np.resize(np.concatenate([best, usable])[:LANES], LANES)]
    spread = float(log_likelihood[best[0]] - np.median(log_likelihood[best]))
    hottest = np.full(LANES, max(100.0, spread / drawn.shape[1]))
    guided = with_start_values(posterior, points[: LANES // 4])
    points[: len(guided)], hottest[: len(guided)] = guided, SEED_TEMPERATURE
    return points, hottest


def with_other_noise(
    posterior: Posterior, base: Array, generator: np.random.Generator, effort: int
) -> Array:
    """`base` with the best of many draws of the parameters that belong to no orbit."""
    points = posterior.draw_prior(_NOISE_DRAWS * effort, generator)
    for orbit in posterior.system.orbits:
        points[:, columns_of(posterior, orbit)] = base[columns_of(posterior, orbit)]
    return points[np.argsort(-posterior.evaluate(points)[1])[: _NOISE_SEEDS * effort]]


def resonances(seeder: Seeder, orbit: Orbit, base: Array) -> Iterator[Array]:
    """An eccentric orbit may be two rounder ones, with periods in the ratio of two."""
    posterior, keys = seeder.posterior, ("period", "strength", "eccentricity", "phase")
    if not all(orbit[key] in posterior.names for key in keys):
        return
    for other in posterior.system.orbits:
        values = posterior.parameters(np.tile(base, (16, 1)))
        if other == orbit or other.by_amplitude != orbit.by_amplitude:
            continue
        share = values[other["eccentricity"]][0]
        values[orbit["period"]] = values[other["period"]] / 2
        values[orbit.strength] = share * values[other.strength]
        values[orbit["phase"]] = np.arange(16) / 16
        values[orbit["eccentricity"]] = np.full(16, 0.05)
        values[other["eccentricity"]] = values[other["eccentricity"]] / 5
        if share > 0.1:
            points = seeder.inside_prior(values)
            yield points[[posterior.evaluate(points)[1].argmax()]]
