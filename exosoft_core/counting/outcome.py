"""The content of search.json: the counts' evidences, the one chosen, and the signals."""

from collections.abc import Iterator, Sequence

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.samplers.evidence import Evidence, combine
from exosoft_core.counting.inclusion import Inclusion
from exosoft_core.counting.rule import BAYES_FACTOR, Verdict, bracket, choose, goes_on, is_beaten
from exosoft_core.counting.signals import find_signals
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json

FORMAT_VERSION = 1
_BINS = 300


def count_weights(verdicts: Sequence[Verdict]) -> Array:
    """The counts' probabilities, from equal prior odds and the least that each evidence can be."""
    logs = np.maximum([bracket(one).least for one in verdicts], -1e300)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def _counts(verdicts: Sequence[Verdict]) -> Iterator[Json]:
    # An evidence that is unknown might be the greatest, so then no count has a probability.
    settled = all(one["converged"] or is_beaten(verdicts, k) for k, one in enumerate(verdicts))
    for count, (verdict, weight) in enumerate(zip(verdicts, count_weights(verdicts), strict=True)):
        least = bracket(verdict).least
        known = verdict["converged"] and np.isfinite(least)
        found = combine([Evidence(*one) for one in verdict["log_evidences"]]) if known else None
        yield {
            "count": count,
            "ln_evidence": found and found.log,
            "error": found and found.error,
            "probability": float(weight) if settled and known else None,
            "converged": bool(verdict["converged"]),
            "ln_evidence_at_least": least if np.isfinite(least) and not known else None,
        }


def _ending(verdicts: Sequence[Verdict]) -> str:
    if goes_on(verdicts):
        return "up_to"
    return "no_gain" if verdicts[-1]["converged"] else "unconverged"


def _curve(largest: Analysed, inclusion: Inclusion) -> Json | None:
    """In even steps of log period, over the range in which companions were sought."""
    if not largest.problem.added:
        return None
    prior = largest.posterior.prior[f"{largest.problem.added[0]}.period"].declaration
    shortest, longest = (DAYS_PER_YEAR * years for years in prior.plausible_range)
    edges = np.geomspace(1 / longest, 1 / shortest, _BINS + 1)
    return {
        "period_range_days": [shortest, longest],
        "least": [float(f"{one:.3g}") for one in inclusion.curve(edges)[::-1].round(9)],
    }


def conclude(fits: Sequence[Analysed], verdicts: Sequence[Verdict], up_to: int) -> Json:
    """From the fits that add 0, 1, ... companions, and the content of their convergence.json."""
    chosen = choose(verdicts)
    inclusion = Inclusion(fits, count_weights(verdicts).tolist())
    signals = [] if fits[0].posterior.prior_only else list(find_signals(fits, inclusion, chosen))
    return {
        "format_version": FORMAT_VERSION,
        "chosen": chosen,
        "up_to": up_to,
        "bayes_factor": BAYES_FACTOR,
        "ended_by": _ending(verdicts),
        "counts": list(_counts(verdicts)),
        "signals": signals,
        "false_inclusion": _curve(fits[-1], inclusion),
    }
