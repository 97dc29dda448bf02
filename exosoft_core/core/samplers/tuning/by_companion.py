"""Fits proposals to a posterior of several companions, mostly one companion at a time.

Given the others, each is nearly independent, so a few components serve where a mixture over all of
them at once would need hundreds. While one moves, the kernel remembers the others' velocities.
"""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.coordinates.choice import plain_choice, suitable_coordinates
from exosoft_core.core.samplers.coordinates.labels import NEAR, Anchor, Labels
from exosoft_core.core.samplers.coordinates.normalising import normalised
from exosoft_core.core.samplers.coordinates.system import Coordinates
from exosoft_core.core.samplers.tuning.adaptation import Earlier
from exosoft_core.core.samplers.tuning.blocks import Blocks, correlated_groups
from exosoft_core.core.samplers.tuning.proposal import Proposal
from exosoft_core.core.samplers.tuning.roaming import are_roaming, gains, roaming_proposals

_BLOCKS, _FEWEST_ROUNDS, _MOST_ROUNDS = 4, 4, 9
_WORTH_A_LOOK = 10.0


def _reference(posterior: Posterior, annealed: Annealed) -> int:
    """Of the summits that matter, the heaviest of those with the most roaming companions."""
    near = annealed.log_masses > annealed.log_masses[0] - _WORTH_A_LOOK
    return int(are_roaming(posterior, annealed.best_points[near]).sum(axis=1).argmax())


def roams(posterior: Posterior, annealed: Annealed) -> bool:
    return bool(
        are_roaming(posterior, annealed.best_points[[_reference(posterior, annealed)]]).any()
    )


def _labels(posterior: Posterior, point: Array, cloud: Array) -> Labels:
    """Anchored on one summit. The strongest signal chooses its companion first."""
    values, spread, anchors = posterior.parameters(point[None]), posterior.parameters(cloud), []
    roaming = are_roaming(posterior, point[None])[0]
    for index in np.argsort(-gains(posterior, point[None])[0], kind="stable").tolist():
        numbers = []
        for key, least in (("period", 1e-9), ("strength", 0.1)):
            name = posterior.system.orbits[index][key]
            centre, logs = (np.log(np.maximum(one[name], 1e-300)) for one in (values, spread))
            numbers += [centre[0], max(1.5 * np.median(np.abs(logs - centre)), least)]
        anchors.append(Anchor._make([index, *numbers, NEAR if roaming[index] else np.inf]))
    return Labels(posterior, np.reshape(anchors, (-1, len(Anchor._fields))))


def fit_by_companion(
    posterior: Posterior,
    annealed: Annealed,
    generator: np.random.Generator,
    effort: int,
    earlier: Earlier | None,
) -> tuple[Proposal, Array]:
    """The frozen proposal, and positions that are distributed as the posterior."""
    reference, count = _reference(posterior, annealed), _BLOCKS * LANES * effort
    if any(noise.parameters for noise in posterior.system.noises):
        count //= 2  # each of their steps factorises a matrix
    summit, masses = annealed.best_points[reference], annealed.log_masses
    labels = _labels(posterior, summit, annealed.clouds[reference])
    loose = are_roaming(posterior, summit[None])[0]
    near = np.flatnonzero(masses > masses[0] - _WORTH_A_LOOK)
    chances = np.exp((masses[near] - masses[0]) / 4)
    clouds = annealed.clouds[near]
    which = generator.choice(len(near), count, p=chances / chances.sum())
    points = clouds[which, generator.integers(clouds.shape[1], size=count)]
    if earlier is not None:
        points[::2] = generator.choice(earlier.points, count // 2)
    plain = plain_choice(posterior)
    choices = dict.fromkeys(
        tuple(plain if roaming else one for one, roaming in zip(found.choices, loose, strict=True))
        for found in suitable_coordinates(posterior, points, labels)
    )
    candidates = normalised([Coordinates(posterior, one, labels=labels) for one in choices], points)
    firm = np.flatnonzero(~loose).tolist()
    indices = np.flatnonzero(loose).tolist()
    roaming = roaming_proposals(candidates[0], indices, summit, generator, effort)
    groups = correlated_groups(candidates[0], annealed.clouds[reference], firm)
    rivals = [Blocks(one, clouds, summit, groups, roaming, generator, effort) for one in candidates]
    misfits = []
    for rounds in range(1, _MOST_ROUNDS * min(effort, 2) + 1):
        found = []
        for blocks in rivals:
            points, misfit = blocks.advance(points)
            found.append(misfit)
        best = rivals[int(np.argmin(found))]
        rivals = [best] if rounds > 1 else rivals
        misfits.append(min(found))
        if rounds >= _FEWEST_ROUNDS and misfits[-3] - misfits[-1] < 0.3 and not best.ragged:
            break
    return best.proposal(), best.coordinates.to_positions(points)
