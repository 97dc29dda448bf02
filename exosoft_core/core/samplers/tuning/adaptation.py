"""Fits a proposal to the posterior, by turns with moving a population of chains by it.

The chains start about the modes that were found. Independence proposals drain those that matter
little and fill the others in their right proportions, and each fit sees more than the last.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.annealing.plainness import may_be_plain
from exosoft_core.core.samplers.coordinates.choice import (
    plain_choice,
    projected,
    suitable_coordinates,
)
from exosoft_core.core.samplers.coordinates.labels import Labels
from exosoft_core.core.samplers.coordinates.normalising import normalised
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.dynamics.finding import has_open_orbits
from exosoft_core.core.samplers.traits import goes_one_by_one, has_costly_noise, is_pulled
from exosoft_core.core.samplers.tuning.anchoring import anchored_labels, notable, reference_mode
from exosoft_core.core.samplers.tuning.candidate import Candidate, Sketch
from exosoft_core.core.samplers.tuning.coupled import fit_coupled_proposal
from exosoft_core.core.samplers.tuning.mixture import around_clouds
from exosoft_core.core.samplers.tuning.population import SNAPSHOTS
from exosoft_core.core.samplers.tuning.proposal import Proposal
from exosoft_core.core.samplers.tuning.roaming import roaming_proposals

_BLOCKS, _FEWEST_ROUNDS, _MOST_ROUNDS, _MOST_WITH_EFFORT = 4, 4, 8, 24
_MARGINS = (np.inf, 1.5, 0.0)
"""After each round, how far a coordinate system's misfit may be behind the best."""
_STEADY = 0.2


def _sketch(
    annealed: Annealed, earlier: Array | None, count: int, generator: np.random.Generator
) -> Sketch:
    """In its sample the light modes get more than their share."""
    masses, clouds, leads = annealed.log_masses, annealed.clouds, notable(annealed)
    chances = np.exp((masses - masses[0]) / 5)
    which = generator.choice(len(masses), count, p=chances / chances.sum())
    sample = clouds[which, generator.integers(clouds.shape[1], size=count)]
    if earlier is not None:
        sample[::2] = generator.choice(earlier, count // 2)
        leads = np.concatenate([leads, earlier])
    return Sketch(clouds, sample, leads)


def _coordinate_systems(
    posterior: Posterior,
    summit: Array,
    points: Array,
    labels: Labels,
    roaming: NDArray[np.bool_],
    only_first: bool,
) -> list[Coordinates]:
    choices = dict.fromkeys(
        tuple(
            plain_choice(posterior) if roams else one
            for one, roams in zip(found.choices, roaming, strict=True)
        )
        for found in suitable_coordinates(posterior, points, labels)
    )
    systems = [Coordinates(posterior, one, labels=labels) for one in choices]
    if only_first:
        systems = systems[:1]
    elif straightened := projected(systems[0], summit, points, np.flatnonzero(roaming).tolist()):
        systems = [systems[0], straightened]
    return normalised(systems, points)


def _candidates(
    posterior: Posterior,
    annealed: Annealed,
    sketch: Sketch,
    generator: np.random.Generator,
    effort: int,
    is_plain: bool,
) -> list[Candidate]:
    """A plain posterior is round in the coordinates of the elements, and needs no others."""
    reference, loose = reference_mode(posterior, annealed)
    summit = annealed.best_points[reference]
    labels = anchored_labels(posterior, annealed, reference, loose)
    systems = _coordinate_systems(posterior, summit, sketch.sample[:512], labels, loose, is_plain)
    indices = np.flatnonzero(loose).tolist()
    roaming = roaming_proposals(systems[0], indices, summit, generator, effort)
    return [Candidate(one, sketch, roaming, generator, effort) for one in systems]


def _race(candidates: list[Candidate], points: Array) -> tuple[Candidate, Array]:
    """Moves the population in each coordinate system, and keeps the one that fits best."""
    for margin in _MARGINS if len(candidates) > 1 else _MARGINS[:1]:
        for one in candidates:
            points = one.advance(points)
            if one.is_close:
                return one, points
        least = min(one.misfits[-1] for one in candidates)
        candidates = [one for one in candidates if not one.misfits[-1] > least + margin]
    return candidates[0], points


def _refine(candidate: Candidate, points: Array, most_rounds: int, is_retry: bool) -> Array:
    """Until the fit is close twice running, or has stopped improving and shows no gaps."""
    misfits = candidate.misfits
    while len(misfits) < most_rounds:
        was_close, points = candidate.is_close, candidate.advance(points)
        steady = len(misfits) >= _FEWEST_ROUNDS and abs(misfits[-3] - misfits[-1]) < _STEADY
        if (steady and candidate.is_calm) or (was_close and candidate.is_close and not is_retry):
            break
    return points


def _defended(proposal: Proposal, positions: Array) -> Proposal:
    """With one wide component, so that a chain which strays far down a tail soon comes back."""
    circular, (joint, *others) = proposal.coordinates.circular, proposal.mixtures
    unwrapped = proposal.coordinates.unwrapped(positions)
    whole = around_clouds(unwrapped[None], np.zeros_like(circular), padding=0.0)
    wide = replace(whole, circular=circular, scatters=2 * whole.scatters)
    return replace(proposal, mixtures=[joint.joined(wide, 0.03), *others])


def fit_proposal(
    posterior: Posterior,
    annealed: Annealed,
    generator: np.random.Generator,
    effort: int,
    earlier: Array | None = None,
    most_rounds: int | None = None,
) -> tuple[Proposal, Array]:
    """The frozen proposal, and positions that are distributed as the posterior.

    `earlier` are the draws of the replica's last attempt.
    """
    if is_pulled(posterior) and not has_open_orbits(posterior, annealed.clouds[0]):
        return fit_coupled_proposal(posterior, annealed, generator, effort, earlier)
    count = _BLOCKS * LANES * effort // (2 if has_costly_noise(posterior) else 1)
    if most_rounds == 1:  # too few to gain from more chains
        count = LANES
    sketch = _sketch(annealed, earlier, count * SNAPSHOTS, generator)
    # Ridges need more components and more rounds than round summits.
    roams = reference_mode(posterior, annealed)[1].any()
    is_plain = annealed.one_by_one and may_be_plain(posterior)
    effort *= 1 if roams or is_plain or goes_one_by_one(posterior) else 2
    candidates = _candidates(posterior, annealed, sketch, generator, effort, is_plain)
    if most_rounds and (candidates[0].roaming or most_rounds < len(_MARGINS)):  # no time to race
        candidates = candidates[-1:]
    best, points = _race(candidates, sketch.sample[:count])
    if earlier is not None and not best.roaming:
        points = best.temper(points)
    most_rounds = most_rounds or (_MOST_WITH_EFFORT if effort > 1 else _MOST_ROUNDS)
    points = _refine(best, points, most_rounds, earlier is not None)
    positions = best.coordinates.to_positions(points)
    return _defended(best.proposal(), positions), positions
