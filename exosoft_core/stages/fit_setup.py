"""What every stage that fits begins with."""

import hashlib
import json
from pathlib import Path

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.kernel import compiled
from exosoft_core.fitting.records import Records
from exosoft_core.settings.schema import Sampler
from exosoft_core.stages.job import Job
from exosoft_core.stages.problem_files import FILES, read_problem


def set_up(job: Job, folder: Path, before: bytes = b"") -> tuple[Problem, Sampler, Records]:
    """For a fit whose files go in `folder`. `before` stands for a fit from which it begins."""
    settings = Sampler(**job.settings["sampler"])
    # A larger `ess` only carries the same run further, so it is no part of the key.
    origin = (
        settings.model_dump(exclude={"ess"}),
        job.settings.get("code"),
        compiled.instruction_set(),
    )
    key = hashlib.sha256(json.dumps(origin).encode() + before)
    for path in FILES:
        key.update((job.folder / path).read_bytes())
    return read_problem(job.folder), settings, Records(folder, key.hexdigest())
