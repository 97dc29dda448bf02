"""What a rule of the workflow hands to its stage."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Job:
    """One stage of one target. Paths are relative to the working folder."""

    folder: Path
    """Where the target's results are: results/<target>."""
    target_file: Path = Path()
    settings: dict[str, Any] = field(default_factory=dict)
    """The settings that this stage uses; the workflow reruns it when they change."""
    threads: int = 1
    """Cores that the stage may use. Results must not depend on it."""
