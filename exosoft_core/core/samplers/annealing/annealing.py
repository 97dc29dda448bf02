"""Finds a posterior's modes with no guess: a first look, and more until none finds better.

Seeds become modes by the paper's simulated annealing, which needs nothing of the posterior's shape.
Where that would cost many times more, Gauss-Newton climbs take its place.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.branches import Branch, branches
from exosoft_core.core.samplers.annealing.growing import PEAKS, grow
from exosoft_core.core.samplers.annealing.mirrors import mirror_images
from exosoft_core.core.samplers.annealing.modes import Mode, Modes
from exosoft_core.core.samplers.annealing.plainness import (
    is_loud,
    is_plain,
    may_be_plain,
    thinned,
)
from exosoft_core.core.samplers.annealing.seeds import Seeder
from exosoft_core.core.samplers.annealing.start import ALL_ADDED, NO_START, Start, Values
from exosoft_core.core.samplers.annealing.transits import has_rivals, other_orbits
from exosoft_core.core.samplers.annealing.trials import (
    SEED_TEMPERATURE,
    from_hints,
    from_prior,
    trusting_each,
    with_other_noise,
    with_start_values,
)
from exosoft_core.core.samplers.coordinates.choice import outlasting, suitable_coordinates
from exosoft_core.core.samplers.traits import goes_one_by_one, has_process, is_costly, is_led
from exosoft_core.errors import InputError

REHEATS = (30.0, 10.0, 4.0, 2.0, 1.5)
"""One for each look after the first."""
_AGREEING_CHAINS, _CHECKED_ORBITS = 4, 2
_IDLE = 0.1
"""About the share of its prior in which a companion is too light to show."""


@dataclass(frozen=True)
class Annealed:
    """The modes of any note, the heaviest first. Each is a chain's end, or a summit."""

    clouds: Array
    """[mode, state, parameter]: points about each, at temperature 1."""
    log_masses: Array
    """A rough log of the posterior mass about each."""
    best_points: Array
    """Each one's point of highest posterior density."""
    agreed: bool = False
    rounds: int = 0
    one_by_one: bool = False
    """Whether climbs alone found them, with no annealing."""
    most_roaming: int = ALL_ADDED
    """As in `Start`."""
    work: int = 0

    @property
    def log_mass(self) -> float:
        """A rough evidence: the heaviest mode's, since the others may be repeats of it."""
        return float(self.log_masses[0])

    @property
    def modes(self) -> list[Mode]:
        return list(map(Mode, self.best_points, self.log_masses, self.clouds))


def _anneal_afresh(modes: Modes, seeder: Seeder) -> None:
    """From the prior, and from the periodograms."""
    posterior, effort = modes.posterior, modes.effort
    starts = [from_prior(posterior, modes.generator) for _ in range(effort)]
    whole, *partial = suitable_coordinates(posterior, starts[0][0])
    for start in starts:
        modes.cool_from(*start, whole)
    seeds = seeder.seeds(LANES * effort)
    modes.cool_from(seeds, np.full(len(seeds), SEED_TEMPERATURE), whole)
    # The other coordinate systems can only find more where some orbit may outlast the data.
    if effort > 1 or outlasting(posterior, modes.points).any():
        for coordinates, start in product(partial, starts):
            modes.cool_from(*start, coordinates)


def _new_seeds(modes: Modes, seeder: Seeder, rivals: Array, count: int, n_orbits: int) -> Array:
    """The best mode with one thing changed, and the mirror images of its rivals.

    So many orbits at most, picked at random, are tried at other periods.
    """
    posterior, base = modes.posterior, modes.points[0]
    seeds = [mirror_images(posterior, rivals, count), with_start_values(posterior, base[None])]
    seeds.append(seeder.exchanges(base))
    if has_process(posterior):
        seeds.append(with_other_noise(posterior, base, modes.generator, modes.effort))
    for orbit in posterior.system.orbits if is_led(posterior) else ():
        if orbit.name in posterior.system.leads and has_rivals(posterior, orbit):
            seeds.append(other_orbits(seeder, orbit, base))
    if posterior.system.orbits and is_costly(posterior):  # or else the periodogram is as it was
        some = orbits = posterior.system.orbits
        if n_orbits < len(orbits):
            some = [orbits[at] for at in modes.generator.choice(len(orbits), n_orbits, False)]
        seeds += [seeder.seeds(count, one, some) for one in (base, *trusting_each(posterior, base))]
    return np.concatenate(seeds)


def _reheat(modes: Modes, seeds: Array, look: int) -> None:
    """The best chains, beside the seeds. Each look has the next of the coordinate systems."""
    best, effort = modes.points, modes.effort
    count = LANES * max(effort, len(seeds) // LANES + 1) - len(seeds)
    kept = np.resize(best[: LANES * effort // 2], (count, best.shape[1]))
    hottest = [
        np.full(len(seeds), SEED_TEMPERATURE),
        REHEATS[look] ** modes.generator.random(count),
    ]
    candidates = suitable_coordinates(modes.posterior, best)
    coordinates = candidates[(look + 1) % len(candidates)]
    modes.cool_from(np.concatenate([seeds, kept]), np.concatenate(hottest), coordinates)


def _climbs(posterior: Posterior, fewer: Values) -> bool:
    system = posterior.system
    is_begun = bool(fewer) or not any(map(system.has_own_data, system.orbits))
    return goes_one_by_one(posterior) and (is_begun or is_led(posterior))


def _follow(modes: Modes, seeds: Array, cools: bool) -> None:
    if not cools:
        return modes.climb_from(seeds)
    if len(seeds := seeds[np.isfinite(modes.posterior.log_prob(seeds))]):
        coordinates = suitable_coordinates(modes.posterior, seeds)[0]
        modes.cool_from(seeds, np.full(len(seeds), SEED_TEMPERATURE), coordinates)


def _climbed(modes: Modes) -> Annealed | None:
    if not modes.found:
        return None
    return Annealed(modes.clouds(), modes.log_masses, modes.points, True, 1, True)


def add_strongest(
    posterior: Posterior, generator: np.random.Generator, fewer: Values
) -> Annealed | None:
    """The modes with one more companion at the highest peaks, if any. No other is moved."""
    return _climbed(grow(posterior, generator, 1, fewer))


def follow_branch(
    posterior: Posterior, generator: np.random.Generator, branch: Branch
) -> Annealed | None:
    modes = Modes(posterior, generator, 1)
    modes.climb_from(branch.seeds(Seeder(posterior, generator, 1, is_fitted=True, quick=True)))
    return _climbed(modes)


def with_idle_one(
    posterior: Posterior, generator: np.random.Generator, fewer: Values, log_mass: float
) -> Annealed:
    """The mode in which one added companion is too light to show. No climb ends there.

    `fewer` are points about the best mode without it, the summit first.
    """
    orbit, count = posterior.system.orbits[-1], len(next(iter(fewer.values())))
    drawn = {
        one.name: one.quantile(
            generator.random(count) * (_IDLE if one.name == orbit.strength else 1)
        )
        for one in posterior.prior.priors
    }
    drawn[orbit.strength] = np.sort(drawn[orbit.strength])
    seeder = Seeder(posterior, generator, 1)
    cloud = seeder.in_order(seeder.inside_prior(drawn | fewer))
    heights = posterior.evaluate(cloud)[1]
    cloud = np.resize(cloud[heights >= np.median(heights)], cloud.shape)
    return Annealed(cloud[None], np.array([log_mass + np.log(_IDLE)]), cloud[:1])


def follow_hints(
    posterior: Posterior, generator: np.random.Generator, hints: Values
) -> Annealed | None:
    """The modes to which these points lead, if any. No other orbit is looked for."""
    modes, cools = Modes(posterior, generator, 1), not goes_one_by_one(posterior)
    _follow(modes, from_hints(hints, Seeder(posterior, generator, 1)), cools)
    if not modes.found:
        return None
    if has_process(posterior):
        _follow(modes, with_other_noise(posterior, modes.points[0], generator, 1), cools)
    return Annealed(modes.clouds(), modes.log_masses, modes.points, True, 1, not cools)


def _challengers(modes: Modes) -> Array:
    """Seeds that owe nothing to a periodogram. An orbit on the sky has more ways to fit."""
    posterior, best = modes.posterior, modes.points[:1]
    seeds = [mirror_images(posterior, best, LANES), with_start_values(posterior, best)]
    if posterior.system.sensitivity.on_sky:
        cooled, start = Modes(posterior, modes.generator, 1), from_prior(posterior, modes.generator)
        cooled.cool_from(*start, suitable_coordinates(posterior, start[0])[0])
        seeds.append(cooled.points[:PEAKS])
    return np.concatenate(seeds)


def _at_a_glance(posterior: Posterior, generator: np.random.Generator) -> Annealed | None:
    """The modes, if a far cheaper look leaves no doubt of them."""
    if fewer_rows := thinned(posterior, generator):
        rough = anneal(fewer_rows, generator)
        if rough.agreed and is_loud(fewer_rows, rough.best_points[0]):
            return follow_hints(
                posterior, generator, fewer_rows.parameters(rough.best_points[:LANES])
            )
    elif may_be_plain(posterior):
        modes = Modes(posterior, generator, 1)
        modes.climb_from(Seeder(posterior, generator, 1).seeds(2 * PEAKS))
        if is_plain(modes):
            modes.climb_from(_challengers(modes))
            return _climbed(modes) if is_plain(modes) else None
    return None


def anneal(
    posterior: Posterior,
    generator: np.random.Generator,
    effort: int = 1,
    known: Annealed | None = None,
    start: Start = NO_START,
    must_cool: bool = False,
) -> Annealed:
    """The cost grows in proportion to `effort`.

    `known` is from an earlier attempt. With `must_cool` it anneals even where climbs would do.
    """
    is_first = effort == 1 and known is None and not (must_cool or start.fewer or start.hints)
    if is_first and (plain := _at_a_glance(posterior, generator)):
        return replace(plain, most_roaming=start.most_roaming)
    modes = Modes(posterior, generator, effort)
    if _climbs(posterior, start.fewer):
        modes = grow(posterior, generator, effort, start.fewer)
    if is_led(posterior) and not (modes.found or start.hints or known):
        raise InputError(
            "no orbit that the priors allow has the transits that the data show. Check "
            "the primary's mass and radius, and each companion's ranges."
        )
    cools = (must_cool or not modes.found) and not is_led(posterior)
    seeder = Seeder(posterior, generator, effort, is_fitted=not cools, quick=not cools)
    if start.hints:
        _follow(modes, from_hints(start.hints, seeder), cools)
    if known is not None:
        modes.add(known.modes)
    if cools:
        _anneal_afresh(modes, seeder)
    tolerance = 3 + 1.5 * np.sqrt(len(posterior.names))
    count = effort * (LANES // 2 if cools else PEAKS * max(len(posterior.system.orbits), 2))
    # A search has tried every orbit elsewhere, so each replica need only check some.
    n_orbits = _CHECKED_ORBITS * effort if start.hints and start.fewer else len(posterior.names)
    for look in range(len(REHEATS)):
        leader = modes.log_masses[0]
        rivals = generator.permutation(modes.points[modes.log_masses > leader - tolerance])
        seeds = _new_seeds(modes, seeder, rivals[:LANES], count, n_orbits)
        if cools:
            _reheat(modes, seeds, look)
        else:
            modes.climb_from(seeds)
        masses = modes.log_masses
        settled = not cools or np.sum(masses > masses[0] - tolerance) >= _AGREEING_CHAINS
        if agreed := bool(settled and masses[0] < leader + tolerance / 2):
            break
    if not (cools or start.fewer):  # a search does this itself, and only where it matters
        for branch in branches(posterior, modes.points, modes.log_masses):
            modes.climb_from(branch.seeds(seeder))
    found = modes.clouds(), modes.log_masses, modes.points
    return Annealed(*found, agreed, look + 2, not cools, start.most_roaming)
