"""stages/tune.npz -> posterior.nc."""

import logging
from dataclasses import replace

from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.packing import read_annealed, read_tuned
from exosoft_core.core.samplers.tuning.tuned import Tuned
from exosoft_core.fitting.driver import sample
from exosoft_core.fitting.widening import widened
from exosoft_core.results.store.posterior import Stored, write_stored
from exosoft_core.stages.fit_setup import ANNEALED, TUNED, Setup, set_up
from exosoft_core.stages.job import Job
from exosoft_core.stages.search.folders import forget_search

log = logging.getLogger(__name__)

_MOST_WIDENINGS = 3


def run(job: Job) -> None:
    forget_search(job.folder)  # of an earlier version of the target
    setup = set_up(job)
    tuned = read_tuned(job.folder / TUNED, setup.replicas.posterior)
    draw(setup, read_annealed(job.folder / ANNEALED), tuned)


def draw(setup: Setup, annealed: list[Annealed], tuned: list[Tuned]) -> None:
    checkpoint = setup.checkpoint("sample")
    for widening in range(1, _MOST_WIDENINGS + 1):
        wider = widened(setup.problem, tuned, setup.replicas.generator("best", widening))
        if wider is None:
            break
        for warning in wider.warnings[len(setup.problem.warnings) :]:
            log.warning("%s", warning)
        replicas = replace(setup.replicas, posterior=wider.posterior)
        setup = replace(setup, problem=wider, replicas=replicas)
        annealed = replicas.anneal(Checkpoint())
        tuned = replicas.tune(annealed, Checkpoint())
    fit = sample(setup.replicas, setup.settings, annealed, tuned, checkpoint)
    checkpoint.save()  # kept, so that a larger `ess` extends this run
    write_stored(Stored.of(setup.problem, fit), setup.folder / "posterior.nc")
