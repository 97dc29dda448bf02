"""The modes of companions that pull on each other: from a Keplerian fit's, by way of a search."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import Annealed, anneal
from exosoft_core.core.samplers.annealing.modes import Mode, Modes
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.annealing.start import Start, Values
from exosoft_core.core.samplers.annealing.trials import (
    SEED_TEMPERATURE,
    from_hints,
    with_start_values,
)
from exosoft_core.core.samplers.coordinates.choice import outlasting, suitable_coordinates
from exosoft_core.core.samplers.dynamics.absence import absences
from exosoft_core.core.samplers.dynamics.searching import MARGIN, Search
from exosoft_core.core.samplers.dynamics.seeds import at_another_epoch, from_keplerian
from exosoft_core.core.samplers.dynamics.steps import with_suitable_step
from exosoft_core.core.samplers.dynamics.summits import (
    MOST_MODES,
    distinct,
    mode_about,
    summits_from,
)
from exosoft_core.errors import InputError


def _modes_from(
    posterior: Posterior, points: Array, generator: np.random.Generator, effort: int
) -> list[Mode]:
    modes = (
        mode_about(one, generator) for one in summits_from(posterior, points, generator, effort)
    )
    return [one for one in modes if np.isfinite(one.log_mass)]


def _annealed(modes: list[Mode], agreed: bool, rounds: int) -> Annealed:
    modes = sorted(modes, key=lambda one: -one.log_mass)
    points, masses, clouds = zip(
        *(one for one in modes if one.log_mass > modes[0].log_mass - MARGIN), strict=True
    )
    return Annealed(np.array(clouds), np.array(masses), np.array(points), agreed, rounds, True)


def has_open_orbits(posterior: Posterior, points: Array) -> bool:
    """Whether the data cover only an arc of some orbit. That then shapes the ridge."""
    return not posterior.system.sensitivity.timed and bool(
        (outlasting(posterior, points) > 0.1).any()
    )


def follow_pulls(
    posterior: Posterior, generator: np.random.Generator, hints: Values
) -> Annealed | None:
    """The modes to which these points lead, if any."""
    with np.errstate(all="ignore"):
        modes = _modes_from(
            posterior, from_hints(hints, Seeder(posterior, generator, 1)), generator, 1
        )
    return _annealed(modes, True, 1) if modes else None


def _cooled(
    posterior: Posterior, seeds: Array, generator: np.random.Generator, effort: int
) -> list[Mode]:
    """Annealed in the coordinates that suit an arc, where no Gaussian fits."""
    modes, heights = Modes(posterior, generator, effort), np.asarray(posterior.log_prob(seeds))
    seeds = seeds[np.argsort(-heights)[: min(np.isfinite(heights).sum(), 2 * LANES * effort)]]
    if len(seeds):
        posterior = modes.posterior = with_suitable_step(posterior, seeds[:LANES])
        for coordinates in suitable_coordinates(posterior, seeds):
            modes.cool_from(seeds, np.full(len(seeds), SEED_TEMPERATURE), coordinates)
    return modes.found


def _searched(search: Search, seeder: Seeder) -> tuple[Posterior, Array]:
    """The seeder's posterior with a step that suits, and its points in the valleys found."""
    misfit, ends = search.run()
    tangents = distinct(misfit, ends.positions, MOST_MODES * seeder.effort)
    best, rough = tangents[0], misfit.coordinates.posterior
    offsets = seeder.generator.standard_normal((LANES, len(best.axes))) @ best.axes / 3
    found, about = (
        at_another_epoch(seeder, rough, misfit.coordinates.to_points(positions))
        for positions in (np.array([one.position for one in tangents]), best.position + offsets)
    )
    return with_suitable_step(seeder.posterior, np.vstack([found, about])[:LANES]), found


def find_pulled_modes(
    posterior: Posterior,
    generator: np.random.Generator,
    effort: int,
    known: Annealed | None,
    start: Start,
) -> Annealed:
    """The arguments are those of `anneal`."""
    keplerian, seeder = posterior.with_dynamics(None), Seeder(posterior, generator, effort)
    begun = anneal(keplerian, generator, effort)
    with np.errstate(all="ignore"):  # steps may leave the prior
        search = Search(posterior, keplerian, begun, generator, effort)
        stepped, found = _searched(search, seeder)
        others = [with_start_values(stepped, found[:1])] if len(found) else []
        others += [from_hints(start.hints, seeder)] if start.hints else []
        points = np.vstack([found, *others, *([known.best_points] if known else [])])
        if has_open_orbits(keplerian, begun.clouds[0]):
            keplerians = generator.choice(
                begun.clouds[:LANES].reshape(-1, len(keplerian.names)), 8 * LANES
            )
            seeds = np.vstack(
                [points, from_keplerian(seeder, keplerian, keplerians, scatters=False)]
            )
            modes = _cooled(posterior, seeds, generator, effort)
        else:
            modes = _modes_from(stepped, points, generator, effort) if len(points) else []
            modes += absences(stepped, modes, generator) if modes else []
    if not modes:
        raise InputError(
            "dynamics: no system that fits the data lies within the priors. Widen the ranges of "
            "the masses, periods and eccentricities, and check any `stability`."
        )
    return _annealed(modes, search.agreed, search.looks + 1)
