"""The verdict on a fit: diagnostics of each quantity, and what to do if they fail."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.diagnostics import (
    RHAT_LIMIT,
    SHORTEST_CHAIN,
    effective_size,
    examine,
    gelman_rubin,
    on_a_line,
    split_rhat,
)
from exosoft_core.core.samplers.evidence import Evidence, evidences_disagree
from exosoft_core.results.store.posterior import Stored

FORMAT_VERSION = 1

_TRY_AUTO = "Use `sampler: {method: auto}`."
_NARROW = (
    "Look at the traces and the modes. Narrow the period ranges, or fix what the data cannot "
    "measure."
)


def _finite(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def _diagnose(draws: Array, chains: int, steps_per_draw: int) -> dict[str, Any]:
    """The effective sizes take the chains end to end, where each draw's neighbours are its own."""
    found, centred = examine(draws), draws - draws.mean()

    def if_enough(statistic: Callable[[], float]) -> float | None:
        return _finite(statistic()) if found.ess else None

    return {
        "ess": found.ess,
        "ess_bulk": found.ess_bulk or None,
        "ess_tail": found.ess_tail or None,
        "rhat": if_enough(lambda: split_rhat(draws, chains)),
        "gelman_rubin": if_enough(lambda: gelman_rubin(centred)),
        "autocorrelation_steps": if_enough(
            lambda: steps_per_draw * draws.size / effective_size(centred)
        ),
        "replicas_agree": not found.disputed,
    }


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _reasons(parameters: dict[str, dict[str, Any]], record: dict[str, Any]) -> Iterator[str]:
    wanted = record["sampler"]["ess"]
    if record["limit"] == "rejection":
        yield (
            f"Shotgun Monte Carlo accepted {record['accepted']} draws, and would need about "
            f"{record['needed_steps']:.0e} steps. The draws stored are only the best that it saw."
        )
    if short := sorted(
        (name for name, one in parameters.items() if one["ess"] < wanted),
        key=lambda name: parameters[name]["ess"],
    ):
        least = parameters[short[0]]["ess"]
        yield (
            f"The effective sample size is under {wanted} for {_some(short)}; "
            f"the least is {least:.0f}."
        )
    if apart := [
        name for name, one in parameters.items() if not (one["rhat"] or np.inf) < RHAT_LIMIT
    ]:
        yield (
            f"R-hat is not under {RHAT_LIMIT} for {_some(apart)}: the replicas differ, or the "
            "chains still drift."
        )
    if disputed := [name for name, one in parameters.items() if not one["replicas_agree"]]:
        yield f"The replicas disagree on the quantiles of {_some(disputed)}."
    evidences = [Evidence(*one) for one in record["log_evidences"]]
    if evidences_disagree(evidences):
        logs = ", ".join(f"{one.log:.2f}" for one in evidences)
        yield f"The replicas disagree on the log evidence ({logs}), so some have missed a mode."
    if "burn_in_steps" in record:
        if record["burn_in_steps"] is None:
            yield "Some chains had not reached the median likelihood when the burn-in ended."
        if any(one["ess"] < SHORTEST_CHAIN * record["chains"] for one in parameters.values()):
            yield f"The chains are shorter than {SHORTEST_CHAIN} autocorrelation times."


def _advice(record: dict[str, Any]) -> str:
    if record["limit"] == "max_steps":
        steps = record["sampler"]["max_steps"]
        return f"The run stopped at `sampler.max_steps`, {steps}. Raise or remove it."
    if record["limit"] == "budget":
        return (
            "The fit used up its budget of work, so these are the best draws so far. Heed the "
            f"warnings first. Then raise `sampler.budget` from {record['sampler']['budget']:g}, "
            "which carries this run on."
        )
    if record["limit"] is None:
        return "Raise `sampler.ess`, which carries this run further."
    if record["sampler"]["method"] != "auto":
        return _TRY_AUTO
    made, most = record["attempts"], record["sampler"]["max_attempts"]
    more = f" Or raise `sampler.max_attempts` from {most}." * (made >= most)
    return f"The sampler gave up after {made} attempt{'s' * (made != 1)}. {_NARROW}{more}"


def assess(stored: Stored) -> dict[str, Any]:
    """The content of convergence.json."""
    record = stored.record
    parameters = {
        name: _diagnose(on_a_line(name, draws), record["chains"], record.get("steps_per_draw", 1))
        for name, draws in stored.draws.items()
    }
    reasons = list(_reasons(parameters, record))
    return {
        "format_version": FORMAT_VERSION,
        "converged": not reasons,
        "reasons": reasons,
        "advice": _advice(record) if reasons else None,
        **record,
        "parameters": parameters,
    }
