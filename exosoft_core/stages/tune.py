"""stages/anneal.npz -> stages/tune.npz."""

import logging

from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.coordinates.combinations import Style
from exosoft_core.core.samplers.packing import numbered, pack_tuned, read_annealed, write_tree
from exosoft_core.core.samplers.tuning.tuned import Tuned
from exosoft_core.stages.fit_setup import ANNEALED, TUNED, Setup, set_up
from exosoft_core.stages.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    setup = set_up(job)
    tuned = tune(
        setup, read_annealed(job.folder / ANNEALED), checkpoint := setup.checkpoint("tune")
    )
    write_tree(numbered([pack_tuned(one) for one in tuned]), job.folder / TUNED)
    checkpoint.remove()


def tune(setup: Setup, annealed: list[Annealed], checkpoint: Checkpoint) -> list[Tuned]:
    tuned = setup.replicas.tune(annealed, checkpoint)
    for number, one in enumerate(tuned, start=1):
        names = (Style(int(choice.style)).name.lower() for choice in one.coordinates.choices)
        styles = zip(setup.problem.system.companions, names, strict=True)
        log.debug(
            "Replica %d: a proposal of %d components.%s",
            number,
            len(one.proposal.mixtures[0]),
            "".join(f" Coordinates of {name}: {style}." for name, style in styles),
        )
        if setup.settings.method == "metropolis" and one.widths and not one.widths.stable:
            log.warning(
                "Replica %d: the acceptance rates did not settle between 25 and 35 %%.", number
            )
    return tuned
