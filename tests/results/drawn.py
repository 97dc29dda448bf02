"""Stored fits that are made of given draws, for the checks, which need no sampler."""

import numpy as np

from exosoft_core.assembly.truth import reported_truth
from exosoft_core.core.model.quantities import Quantities
from exosoft_core.core.samplers.diagnostics import is_constant
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.settings.schema import Sampler
from exosoft_core.summary.content import summarise


def stored_from(problem, points):
    posterior, generator = problem.posterior, np.random.default_rng(5)
    values = Quantities(posterior, points)(points, posterior.draw_linear(points, generator))
    draws = {name: one[None] for name, one in values.items() if not is_constant(one)}
    fixed = {name: float(one[0]) for name, one in values.items() if name not in draws}
    hidden = {
        name: points[None, :, i] for i, name in enumerate(posterior.names) if name not in draws
    }
    likelihood = posterior.evaluate(points)[1]
    record = {
        "sampler": Sampler(ess=max(len(points), 400)).model_dump(),
        "log_evidences": [(0, 1)] * 4,
    }
    record |= {"chains": 1, "steps": len(points)}
    best = points[likelihood.argmax()]
    return Analysed(problem, draws, fixed, hidden, likelihood[None], best, record, {})


def about_the_truth(problem, count=60):
    truth = reported_truth(problem, {name: np.array([one]) for name, one in problem.truth.items()})
    point = np.array([truth[name] for name in problem.posterior.names])
    scatter = 1e-6 * np.random.default_rng(1).standard_normal((count, len(point)))
    return stored_from(problem, point + (abs(point) + 0.1) * scatter)


def summary_with(stored, **given):
    """Taking the draws to have converged."""
    health = {name: {"ess": stored.log_likelihood.size, "rhat": 1.0} for name in stored.draws}
    verdict = {"converged": True, "reasons": [], "advice": None, "parameters": health}
    return summarise(stored, verdict, "Star", **given)
