"""What the chains do next, and whether a fit makes another attempt. Plain data in and out.

The chains run in rounds of ROUND kept draws. While those are too alike, the round counts as
burn-in and the next keeps fewer steps, so memory follows the draws and not the steps. Once they
are nearly independent the chains run on to the wanted sample size, unless they stick on the way.
Where the method itself frees those that stick, only the others decide the thinning.
"""

from collections.abc import Sequence
from math import ceil, inf
from typing import Literal, NamedTuple

from exosoft_core.core.samplers.diagnostics import SHORTEST_CHAIN

ROUND = 32
MOST_DRAWS_PER_EFFECTIVE = 10
_INDEPENDENT_ENOUGH, _HELD_BACK = 0.3, 1.8

Limit = Literal["disagreement", "mixing", "max_steps", "budget"]


class Goal(NamedTuple):
    """What a fit aims at, and what it may spend."""

    ess: int
    max_steps: int | None
    max_attempts: int
    work: float = inf


class Plan(NamedTuple):
    """What one attempt aims at, and what may follow it."""

    ess: int
    most_thinning: int
    last: bool
    may_retune: bool
    """Whether slow mixing would get another attempt."""


class Chains(NamedTuple):
    """How far the chains have got, and their health."""

    n_chains: int
    length: int
    """The draws asked of each."""
    thinning: int
    affordable: int
    """How many more draws `max_steps` allows. Negative if it did not allow `length`."""
    ess: float
    burnt_in: bool
    quantiles_disagree: bool
    evidences_disagree: bool
    ess_of_most: float = 0.0
    """Without the few that have stuck longest. 0 unless the method expects some to."""
    drifts: bool = False
    """Between early and late steps. It is costly to tell, and read only if `has_enough`."""
    get_freed: bool = False
    """Whether the method frees stuck chains as it runs."""


class Stop(NamedTuple):
    limit: Limit | None
    """None if the fit has converged."""


class RunOn(NamedTuple):
    length: int


class Thin(NamedTuple):
    """Counts the draws so far as burn-in, and starts another round."""

    thinning: int


def plan(ess: int, patience: Sequence[int], number: int, attempts: int) -> Plan:
    """Of attempt `number`, from 0. `patience` is the method's most thinning in each."""
    last = number + 1 == attempts
    most_thinning = patience[-1 if last else min(number, len(patience) - 1)]
    # A better proposal makes no difference to a method that only starts from it.
    return Plan(ess, most_thinning, last, may_retune=not last and len(patience) > 1)


def wanted_ess(chains: Chains, plan: Plan) -> int:
    return max(plan.ess, SHORTEST_CHAIN * chains.n_chains)


def has_enough(chains: Chains, plan: Plan) -> bool:
    return chains.burnt_in and chains.ess >= wanted_ess(chains, plan)


def next_action(chains: Chains, plan: Plan) -> Stop | RunOn | Thin:
    if chains.affordable < 0:
        return Stop("max_steps")
    ess, length, draws = chains.ess, chains.length, chains.length * chains.n_chains
    least, wanted = SHORTEST_CHAIN * chains.n_chains, wanted_ess(chains, plan)
    mixed, enough = chains.burnt_in and ess >= least, has_enough(chains, plan)
    disagree = chains.evidences_disagree or (mixed and chains.quantiles_disagree)
    if disagree and (mixed or not plan.last):  # the last attempt still makes what draws it can
        return Stop("disagreement")
    if enough and not chains.drifts:
        return Stop(None)
    may_thin = chains.thinning < plan.most_thinning
    few_stuck = may_thin and 1.2 * ess < wanted and chains.ess_of_most > _HELD_BACK * ess
    expected, steepest = ess, inf if length == ROUND else 3
    is_thin_enough = mixed and ess >= _INDEPENDENT_ENOUGH * draws
    if chains.get_freed:  # such a round is too costly to throw away, and the next will mix better
        few_stuck, expected, steepest = False, max(ess, chains.ess_of_most), 2
        is_thin_enough = chains.burnt_in and expected >= _INDEPENDENT_ENOUGH / 2 * draws
    if not few_stuck and (length > ROUND or is_thin_enough):
        # Where there is another remedy, it is enough to see that so many would be needed.
        needed = draws * max(1, wanted / expected) if may_thin or plan.may_retune else draws
        if needed <= MOST_DRAWS_PER_EFFECTIVE * max(wanted, 4096):
            growth = 2.0 if enough else max(1.12 * wanted / ess, 1.15)  # which dilutes a drift
            return RunOn(ceil(length * min(growth, steepest)))
    if not may_thin:
        return Stop("mixing")
    if chains.affordable < 2 * ROUND:
        return RunOn(length + chains.affordable + 1)  # uses up the steps that are left
    # It is the mending that frees stuck chains. A longer run would only let more of them stick.
    reached, slightest = (chains.ess_of_most, 1.25) if few_stuck else (max(ess, 1), 2)
    growth = max(min(0.7 * draws, 1.1 * wanted * length / ROUND) / reached, slightest)
    thinning = int(min(growth, 4, chains.affordable // ROUND) * chains.thinning)
    return Thin(min(max(thinning, chains.thinning + 1), plan.most_thinning))


def tries_again(limit: Limit | None, plan: Plan) -> bool:
    if limit == "mixing":
        return plan.may_retune
    return limit == "disagreement" and not plan.last
