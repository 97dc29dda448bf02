"""What a fit with `dynamics` adds: the integrator's step, its check, and simpler models."""

from dataclasses import replace
from typing import Any

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import anneal
from exosoft_core.core.samplers.dynamics.misfit import can_park
from exosoft_core.core.samplers.dynamics.steps import (
    NEGLIGIBLE,
    halving,
    is_hopeless,
    n_body_of,
    suitable_step_days,
)
from exosoft_core.core.samplers.evidence import Evidence
from exosoft_core.core.samplers.finding import find_modes, follow
from exosoft_core.core.samplers.traits import is_pulled
from exosoft_core.core.samplers.weighing import weigh

_CHECKED_DRAWS, _HINTS = 4 * LANES, 8


def _some(points: Array, count: int) -> Array:
    return points[np.linspace(0, len(points) - 1, min(count, len(points))).astype(int)]


def with_step_for(problem: Problem, points: Array) -> Problem:
    """With a step that suits these points: itself, if it has one or the target gives one."""
    dynamics, posterior = problem.settings.dynamics, problem.posterior
    if dynamics is None or dynamics.step or not problem.system.has_dynamics:
        return problem
    if (
        problem.step_days
        and halving(posterior, _some(points, _CHECKED_DRAWS)).rms < NEGLIGIBLE / 1.5
    ):
        return problem
    some, longest_days = _some(points, LANES), 0.9 * (problem.step_days or np.inf)
    if (is_rough := is_hopeless(posterior, some)) and problem.step_days:
        return problem
    return replace(problem, step_days=suitable_step_days(posterior, some, longest_days, is_rough))


def with_first_step(problem: Problem, generator: np.random.Generator) -> Problem:
    """For one who compares many models of the same orbits before fitting any."""
    if problem.step_days or not is_pulled(problem.posterior):
        return problem
    return with_step_for(problem, find_modes(problem.posterior, generator).clouds[0])


def _keplerian(posterior: Posterior, generator: np.random.Generator) -> dict[str, Any]:
    """Of the model that the target has without `dynamics`."""
    keplerian = posterior.with_dynamics(None)
    if keplerian.names:
        annealed = anneal(keplerian, generator)
        evidence, points, _ = weigh(keplerian, annealed, generator)
        points = np.vstack([annealed.best_points, points])
    else:
        points = np.empty((1, 0))
        evidence = Evidence(float(keplerian.evaluate(points)[1][0]), 0.0)
    heights = keplerian.evaluate(points)[1]
    return {
        "ln_evidence": evidence.log,
        "error": evidence.error,
        "ln_likelihood": float(heights.max()),
        "point": points[heights.argmax()].tolist(),
    }


def _without(
    name: str, posterior: Posterior, points: Array, generator: np.random.Generator
) -> float | None:
    """A rough ln evidence of the same target without this companion.

    A faint one's chains may never come to where it weighs nothing, as that is a valley of its own.
    """
    system, hints = posterior.system, posterior.parameters(_some(points, _HINTS))
    fewer = posterior.with_dynamics({"epoch": system.reference_mjd}).with_only(
        [one for one in system.companions if one != name], system.ties.without(name)
    )
    if not fewer.names:
        return float(fewer.evaluate(np.empty((1, 0)))[1][0])
    found = follow(fewer, generator, hints) if is_pulled(fewer) else anneal(fewer, generator)
    return float(found.log_mass) if found else None


def dynamics_record(
    posterior: Posterior, points: Array, generator: np.random.Generator
) -> dict[str, Any]:
    """From the draws."""
    record: dict[str, Any] = {
        "step_days": n_body_of(posterior).step_days,
        "halving": None,
        "keplerian": None,
        "without": {},
    }
    if not posterior.prior_only:
        record["halving"] = halving(posterior, _some(points, _CHECKED_DRAWS))._asdict()
        record["keplerian"] = _keplerian(posterior, generator)
        record["without"] = {
            orbit.name: _without(orbit.name, posterior, points, generator)
            for orbit in posterior.system.orbits
            if can_park(posterior, orbit)
        }
    return record
