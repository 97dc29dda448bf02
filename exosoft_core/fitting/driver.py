"""Samples a tuned posterior by the method that the settings name."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel import compiled
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.annealing.start import Start
from exosoft_core.core.samplers.best_fit import best_fit
from exosoft_core.core.samplers.chains.independence import Independence
from exosoft_core.core.samplers.chains.method import Method
from exosoft_core.core.samplers.chains.metropolis import Metropolis
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.draws import Draws
from exosoft_core.core.samplers.markov import run_chains
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.core.samplers.shotgun import run_shotgun
from exosoft_core.core.samplers.tuning.tuned import Tuned
from exosoft_core.fitting.ensemble import Ensemble
from exosoft_core.settings.schema import Sampler

METHODS: dict[str, type[Method]] = {
    "auto": Independence,
    "metropolis": Metropolis,
    "emcee": Ensemble,
}


@dataclass(frozen=True)
class Fit:
    draws: Draws
    best_point: Array
    record: dict[str, Any]
    chi2_maps: dict[str, Array]


def sample(
    replicas: Replicas,
    settings: Sampler,
    annealed: list[Annealed],
    tuned: list[Tuned],
    checkpoint: Checkpoint,
) -> Fit:
    to_beat = replicas.start.evidence_to_beat if replicas.start else -np.inf
    earlier = checkpoint.tree.get("ess", 0)
    if settings.ess < earlier:
        checkpoint.set_aside(f"is from a run to a larger `ess`, {earlier}")
    checkpoint.tree["ess"] = settings.ess
    if settings.method in METHODS and tuned:
        outcome = run_chains(
            METHODS[settings.method], replicas, settings, annealed, tuned, checkpoint, to_beat
        )
    else:  # which is also exact when there are only linear terms
        outcome = run_shotgun(replicas, settings, tuned, checkpoint)
    draws = outcome.draws
    best = (
        best_fit(draws.tuned[0].coordinates, draws.flat_points, replicas.generator("best"))
        if tuned
        else np.empty(0)
    )
    record = outcome.record | {
        "sampler": settings.model_dump(mode="json"),
        "instruction_set": compiled.instruction_set(),
        "log_evidences": [list(one) for one in draws.evidences],
        "widths_stable": [bool(one.widths.stable) for one in draws.tuned if one.widths],
    }
    return Fit(draws, best, record, outcome.chi2_maps)


def fit(
    posterior: Posterior, settings: Sampler, threads: int = 1, start: Start | None = None
) -> Fit:
    """Anneals, tunes and samples in memory, with the same result as the three stages."""
    if settings.prior_only != posterior.prior_only:
        raise ValueError("the settings and the posterior disagree on `prior_only`")
    replicas = Replicas(posterior, settings.replicas, settings.seed, threads, start)
    annealed = replicas.anneal(Checkpoint())
    return sample(replicas, settings, annealed, replicas.tune(annealed, Checkpoint()), Checkpoint())
