"""The paper's simulated annealing: many chains, reheated from ever lower temperatures."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.mirrors import mirror_images
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.coordinates.choice import outlasting, suitable_coordinates
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.lanes import lane_generators, probe_widths
from exosoft_core.errors import InputError

WIDTH_IN_SIGMAS = 3.9
"""The step at which 30 % of proposals are accepted along one axis of a Gaussian."""
REHEATS = (30.0, 10.0, 4.0, 2.0, 1.5)
_SWEEPS = 12
_CLOUD = 24
_NEGLIGIBLE = 30.0


@dataclass(frozen=True)
class Annealed:
    """The chains that ended anywhere of note, the likeliest first."""

    clouds: Array
    """[chain, state, parameter]: each chain's last states, at temperature 1."""
    log_masses: Array
    """A rough log of the posterior mass about each chain."""
    best_points: Array
    """Each chain's state of highest posterior density."""
    agreed: bool = False
    rounds: int = 0
    one_by_one: bool = False
    """Whether they are the summits of `one_by_one.py`, with draws about each, and no chains."""


def _cool(
    coordinates: Coordinates,
    points: Array,
    hottest: Array,
    n_stages: int,
    generator: np.random.Generator,
) -> Annealed:
    """Cools LANES chains, each from its own temperature and along its own principal axes."""
    kernel, size = coordinates.posterior.kernel, points.shape[1]
    position, lanes = coordinates.to_positions(points), lane_generators(generator)
    axes = np.ascontiguousarray(
        probe_widths(coordinates, position, 1 / hottest)[:, None] * np.eye(size)
    )
    ceiling = np.where(coordinates.circular, 0.3, np.inf)
    heat = np.clip(np.linspace(1, -0.35, n_stages * _SWEEPS), 0, 1).reshape(n_stages, _SWEEPS)
    for stage in (*heat, np.zeros(_CLOUD)):
        widths = np.full((LANES, size), WIDTH_IN_SIGMAS)
        adaptation = 0.5 if len(stage) == _SWEEPS else 0.2
        coolness = hottest ** -stage[:, None]
        trail, log_prior, log_likelihood, _ = kernel.walk(
            coordinates.kernel, position, lanes, len(stage), 1, axes, widths, coolness, adaptation
        )
        # The trail shows where the ridge runs, and the tuned steps how thick it is.
        steps = axes * widths[..., None] / WIDTH_IN_SIGMAS
        spread = np.moveaxis(trail - trail.mean(axis=0), 0, 1) / np.sqrt(len(stage))
        rows = np.concatenate([steps, spread], axis=1) / np.sqrt(2)
        rows *= np.minimum(
            1, ceiling / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        )
        axes = np.ascontiguousarray(np.linalg.qr(rows, mode="r"))
    log_volume = np.log(np.abs(np.diagonal(axes, axis1=1, axis2=2)) + 1e-300).sum(axis=1)
    clouds = coordinates.to_points(np.moveaxis(trail, 0, 1))
    density = log_prior + log_likelihood
    return Annealed(
        clouds, density.mean(axis=0) + log_volume, clouds[np.arange(LANES), density.argmax(axis=0)]
    )


def _merge(parts: list[Annealed]) -> Annealed:
    masses = np.concatenate([part.log_masses for part in parts])
    order = np.argsort(-masses, kind="stable")
    order = order[masses[order] >= masses.max() - _NEGLIGIBLE]
    clouds = np.concatenate([part.clouds[:, :_CLOUD] for part in parts])[order]
    return Annealed(
        clouds, masses[order], np.concatenate([part.best_points for part in parts])[order]
    )


def _prior_starts(posterior: Posterior, generator: np.random.Generator) -> tuple[Array, Array]:
    """LANES good draws of the prior, and a temperature at which the data barely hold them."""
    drawn = posterior.draw_prior(16 * LANES, generator)
    log_prior, log_likelihood = posterior.evaluate(drawn)
    usable = np.flatnonzero(np.isfinite(log_prior + log_likelihood))
    if not usable.size:
        raise InputError(
            "no draw of the prior gives a finite likelihood. Check the ranges and units."
        )
    best = usable[np.argsort(-log_likelihood[usable])][: LANES // 2]
    chosen = np.resize(np.concatenate([best, usable])[:LANES], LANES)
    hottest = max(
        100.0, float(log_likelihood[best[0]] - np.median(log_likelihood[best])) / drawn.shape[1]
    )
    points = drawn[chosen]
    for column, prior in enumerate(posterior.prior.priors):
        if prior.declaration.start is not None:
            points[: LANES // 4, column] = prior.declaration.start
    guided = (points != drawn[chosen]).any(axis=1) & np.isfinite(posterior.log_prob(points))
    return np.where(guided[:, None], points, drawn[chosen]), np.where(guided, 2.0, hottest)


def anneal(
    posterior: Posterior,
    generator: np.random.Generator,
    effort: int = 1,
    known: Annealed | None = None,
) -> Annealed:
    """Searches from the prior and from periodograms. The cost grows in proportion to `effort`."""
    size, n_stages = len(posterior.names), 12 + 2 * effort
    seeder, parts = Seeder(posterior, generator, effort), [] if known is None else [known]

    def cool(coordinates: Coordinates, points: Array, hottest: Array) -> None:
        for start in range(0, len(points), LANES):
            chosen = np.arange(start, start + LANES) % len(points)
            parts.append(_cool(coordinates, points[chosen], hottest[chosen], n_stages, generator))

    starts = [_prior_starts(posterior, generator) for _ in range(effort)]
    whole, *partial = suitable_coordinates(posterior, starts[0][0])
    for start in starts:
        cool(whole, *start)
    seeds = seeder.seeds(LANES * effort)
    cool(whole, seeds, np.full(len(seeds), 2.0))
    # The other coordinate systems can only find more where some orbit may outlast the data.
    if effort > 1 or outlasting(posterior, _merge(parts).best_points).any():
        for coordinates, start in product(partial, starts):
            cool(coordinates, *start)

    found, tolerance = _merge(parts), 3 + 1.5 * np.sqrt(size)
    for rounds, temperature in enumerate(REHEATS, start=2):
        leader, best = found.log_masses[0], found.best_points
        # Other companions' signals are now fitted better, so a second look may show more.
        several = len(posterior.system.orbits) > 1
        seeds = seeder.seeds(LANES * effort // 2, best[0]) if several else best[:0]
        varied = generator.permutation(best[found.log_masses > leader - tolerance])
        seeds = np.concatenate(
            [seeds, mirror_images(posterior, varied[:LANES], LANES * effort // 2)]
        )
        blocks = max(effort, len(seeds) // LANES + 1)
        kept = np.resize(best[: LANES * effort // 2], (LANES * blocks - len(seeds), size))
        hottest = np.concatenate(
            [np.full(len(seeds), 2.0), temperature ** generator.random(len(kept))]
        )
        candidates = suitable_coordinates(posterior, best)
        cool(candidates[rounds % len(candidates) - 1], np.concatenate([seeds, kept]), hottest)
        found = _merge(parts)
        together = np.sum(found.log_masses > found.log_masses[0] - tolerance)
        if agreed := bool(found.log_masses[0] < leader + tolerance / 2 and together >= 4):
            break
    return Annealed(found.clouds, found.log_masses, found.best_points, agreed, rounds)
