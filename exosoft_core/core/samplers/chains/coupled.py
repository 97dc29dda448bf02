"""How `auto` moves the chains of companions that pull on each other.

Such a posterior may have many small sheets, which show only when a chain sticks on one. So the
mixture is patched as the chains run. It takes only so many patches, and an adaptation that ends
leaves the chains' limit as it is (Roberts & Rosenthal 2007).
"""

from dataclasses import replace

import numpy as np

from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.samplers.chains.method import Advance, State
from exosoft_core.core.samplers.tuning.patches import patched
from exosoft_core.core.samplers.tuning.proposal import Proposal

_WINDOW = 16
"""The draws of each chain between one look for gaps and the next."""


def advance_directly(proposal: Proposal, state: State, n_kept: int, thinning: int) -> Advance:
    """With the proposal as it is, on the true model."""
    positions, _, heights, accepted = proposal.advance(
        state["position"], state["lanes"], n_kept, thinning
    )
    return Advance(positions, heights, float(accepted.mean()) / (n_kept * thinning))


def _by_stand_in(proposal: Proposal, state: State, n_kept: int, thinning: int) -> Advance:
    """Each stretch on the quicker model is one proposal, which the true model takes or refuses.

    A stretch is reversible for that model, so the ratio is of the two models' differences (Liu
    2001).
    """
    quick, true, here = proposal.on_stand_in, proposal.coordinates, state["position"]
    heights = true.evaluate(here)[1]
    errors, kept, acceptance = heights - quick.coordinates.evaluate(here)[1], [], 0.0
    for _ in range(n_kept):
        *_, quick_heights, accepted = quick.advance(
            there := here.copy(), state["lanes"], 1, thinning
        )
        offered = true.evaluate(there)[1]
        uniform = np.random.default_rng(state["lanes"][0]).random(LANES)
        with np.errstate(invalid="ignore"):
            is_taken = np.log(uniform) < (new_errors := offered - quick_heights[0]) - errors
            is_taken |= np.isinf(heights)  # as a start from the quicker model may be
        here[is_taken] = there[is_taken]
        heights, errors = np.where(is_taken, (offered, new_errors), (heights, errors))
        kept.append((here.copy(), heights))
        acceptance += accepted.mean() * is_taken.mean() / (n_kept * thinning)
    positions, log_likelihood = map(np.array, zip(*kept, strict=True))
    return Advance(positions, log_likelihood, acceptance)


def _with_patches(proposal: Proposal, state: State) -> Proposal:
    if "weights" not in state:
        return proposal
    whole, *others = proposal.mixtures
    whole = replace(
        whole, weights=state["weights"], centres=state["centres"], scatters=state["scatters"]
    )
    return replace(proposal, mixtures=[whole, *others])


def _note(proposal: Proposal, state: State, moved: Advance) -> None:
    """Adds these draws to the window, and patches the mixture if that is full."""
    for key, new in (
        ("recent_positions", moved.positions),
        ("recent_heights", moved.log_likelihood),
    ):
        state[key] = np.concatenate([state[key], new]) if key in state else new
    if len(state["recent_heights"]) == _WINDOW:
        positions, heights = state.pop("recent_positions"), state.pop("recent_heights").ravel()
        mixture = patched(
            proposal.on_stand_in.coordinates,
            proposal.mixtures[0],
            positions.reshape(len(heights), -1),
            heights,
            np.random.default_rng(state["lanes"][0]),
        )
        state.update(weights=mixture.weights, centres=mixture.centres, scatters=mixture.scatters)


def advance_coupled(tuned: Proposal, state: State, n_kept: int, thinning: int) -> Advance:
    """As `Method.advance`. The patches are a part of `state`."""
    move, pieces, left = _by_stand_in if tuned.stand_in else advance_directly, [], n_kept
    while left:
        proposal = _with_patches(tuned, state)
        count = min(left, _WINDOW - len(state.get("recent_heights", ())))
        moved = move(proposal, state, count, thinning)
        _note(proposal, state, moved)
        pieces.append(moved._replace(acceptance=moved.acceptance * count / n_kept))
        left -= count
    positions, heights, acceptances = zip(*pieces, strict=True)
    return Advance(np.concatenate(positions), np.concatenate(heights), sum(acceptances))
