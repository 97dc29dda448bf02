"""stages/problem.json -> stages/anneal.npz."""

import logging

from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.packing import numbered, pack_annealed, write_tree
from exosoft_core.stages.fit_setup import ANNEALED, Setup, set_up
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    setup = set_up(job)
    annealed = anneal(setup, checkpoint := setup.checkpoint("anneal"))
    write_tree(numbered([pack_annealed(one) for one in annealed]), job.folder / ANNEALED)
    checkpoint.remove()


def anneal(setup: Setup, checkpoint: Checkpoint) -> list[Annealed]:
    annealed = setup.replicas.anneal(checkpoint)
    for number, one in enumerate(annealed, start=1):
        height = setup.replicas.posterior.log_prob(one.best_points[0])
        log.debug("Replica %d: best ln posterior %.2f after %d rounds.", number, height, one.rounds)
        if not one.agreed:
            log.warning(
                "Replica %d: the annealing chains did not agree in %d rounds.", number, one.rounds
            )
    return annealed
