"""stages/problem.json -> stages/anneal.npz."""

import logging

from exosoft_core.samplers.packing import numbered, pack_annealed, write_tree
from exosoft_core.stages.fit_setup import ANNEALED, set_up
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    _, _, replicas, checkpoint = set_up(job, "anneal")
    annealed = replicas.anneal(checkpoint)
    for number, one in enumerate(annealed, start=1):
        height = replicas.posterior.log_prob(one.best_points[0])
        log.debug("Replica %d: best ln posterior %.2f after %d rounds.", number, height, one.rounds)
        if not one.agreed:
            log.warning(
                "Replica %d: the annealing chains did not agree in %d rounds.", number, one.rounds
            )
    write_tree(numbered([pack_annealed(one) for one in annealed]), job.folder / ANNEALED)
    checkpoint.remove()
