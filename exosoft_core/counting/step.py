"""One step of a search: the fit with one companion more than the last, and its verdict."""

from typing import NamedTuple

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.samplers.annealing.start import Start
from exosoft_core.counting.rule import evidence_to_beat
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.fitting.records import IN_MEMORY, Records
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.store.documents import Json
from exosoft_core.settings.schema import Sampler


class Step(NamedTuple):
    fit: Analysed
    verdict: Json
    """The content of its convergence.json."""


def take_step(
    problem: Problem,
    settings: Sampler,
    last: Step | None,
    threads: int = 1,
    records: Records = IN_MEMORY,
) -> Step:
    """`problem` is the target's, with none added. `rule.goes_on` says whether to take a step."""
    start = None
    if last is not None:
        before = last.fit
        shape = *before.log_likelihood.shape, len(before.posterior.names)
        start = Start(
            before.posterior, before.points.reshape(shape), evidence_to_beat(last.verdict)
        )
        problem = problem.with_added(len(before.problem.added) + 1)
    fit = Analysed.of(fit_problem(problem, settings, threads, start, records))
    return Step(fit, assess(fit))
