"""Adds one companion at a time, at the peaks of what the others leave, and climbs after each."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.samplers.annealing.modes import Modes
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.annealing.trials import resonances, with_other_noise

PEAKS = 6


def _strong_peaks(seeder: Seeder, orbit: Orbit, base: Array, count: int) -> tuple[Array, float]:
    """`base` with this orbit at the peaks that are worth a climb, and the best score."""
    points, scores = seeder.peaks(
        orbit, base, seeder.posterior.system.orbits, count * seeder.effort
    )
    best = scores.max(initial=-np.inf)
    return points[scores > 0.6 * best - 7.5], best


def _carried_over(fewer: Posterior, points: Array, more: Posterior) -> Array:
    """What the points lack is put in the middle of its prior."""
    values = fewer.parameters(points)
    for prior in more.prior.priors:
        values.setdefault(prior.name, prior.quantile(np.full(len(points), 0.5)))
    return np.column_stack([values[name] for name in more.names])


def _with_one_more(whole: Posterior, modes: Modes) -> Modes:
    """Adds whichever of the missing companions has the strongest signal."""
    fewer, generator, effort = modes.posterior, modes.generator, modes.effort
    present, options, likeness = fewer.system.companions, [], Seeder(whole, generator, 1).likeness
    waiting = [one for one in whole.system.orbits if one.name not in present]
    # Companions with like priors would all find the same peak.
    for orbit in {likeness(one): one for one in reversed(waiting)}.values():
        posterior = whole if len(waiting) == 1 else whole.with_only([*present, orbit.name])
        seeder = Seeder(posterior, generator, effort, is_fitted=True, quick=True)
        own = next(one for one in posterior.system.orbits if one.name == orbit.name)
        bases = _carried_over(fewer, modes.points[: 1 + effort], posterior)
        options.append((*_strong_peaks(seeder, own, bases[0], 2 * PEAKS), seeder, own, bases))
    peaks, _, seeder, own, bases = max(options, key=lambda option: option[1])
    others = [_strong_peaks(seeder, own, base, PEAKS // 2)[0] for base in bases[1:]]
    seeds = np.concatenate([peaks, *others, *resonances(seeder, own, bases[0]), bases[:1]])
    more = Modes(seeder.posterior, generator, effort)
    more.climb_from(seeder.in_order(seeds))
    return more


def grow(
    posterior: Posterior,
    generator: np.random.Generator,
    effort: int,
    start: tuple[Posterior, Array] | None,
) -> Modes:
    """From no companions, or from the draws of a fit with fewer. It may find no summit."""
    fewer = start[0] if start else posterior.with_only([])
    modes = Modes(fewer, generator, effort)
    if start:
        draws = start[1][:: len(start[1]) // 1024 + 1]
        likeliest = draws[[fewer.evaluate(draws)[1].argmax()]]
        modes.climb_from(np.concatenate([likeliest, generator.permutation(draws)[: 3 * effort]]))
    elif fewer.names:
        modes.climb_from(with_other_noise(fewer, np.empty(0), generator, effort))
    while len(modes.posterior.system.orbits) < len(posterior.system.orbits):
        if not len(modes.points):
            return Modes(posterior, generator, effort)
        modes = _with_one_more(posterior, modes)
    return modes
