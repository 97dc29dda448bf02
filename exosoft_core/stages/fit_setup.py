"""What the three stages of a fit each begin with."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.kernel import compiled
from exosoft_core.core.samplers.annealing.start import Start
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.settings.schema import Sampler
from exosoft_core.stages.job import Job

PROBLEM = Path("stages/problem.json")
ANNEALED = Path("stages/anneal.npz")
TUNED = Path("stages/tune.npz")


@dataclass(frozen=True)
class Setup:
    folder: Path
    """Where the fit's files go."""
    problem: Problem
    settings: Sampler
    replicas: Replicas
    key: str
    """Stands for all that fixes the draws."""

    def checkpoint(self, stage: str) -> Checkpoint:
        return Checkpoint(self.folder / "checkpoints" / f"{stage}.npz", self.key)


def set_up(
    job: Job, folder: Path | None = None, added: int = 0, start: Start | None = None
) -> Setup:
    """The target's only fit; or, in `folder`, one of a search, with `added` companions."""
    problem, settings = Problem.read(job.folder / PROBLEM), Sampler(**job.settings["sampler"])
    if added:
        problem = problem.with_added(added)
    posterior = problem.posterior_for(settings.prior_only)
    replicas = Replicas(posterior, settings.replicas, settings.seed, job.threads, start)
    # A larger `ess` only carries the same run further, so it is no part of the key.
    origin = (
        settings.model_dump(exclude={"ess"}),
        job.settings.get("code"),
        compiled.instruction_set(),
    )
    key = hashlib.sha256((job.folder / PROBLEM).read_bytes() + json.dumps(origin).encode())
    if start is not None:
        key.update(start.points.tobytes())
    return Setup(folder or job.folder, problem, settings, replicas, key.hexdigest())
