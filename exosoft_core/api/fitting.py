"""A whole fit from Python, by the workflow's own stages."""

import os
from collections.abc import Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from exosoft_core.api.inputs import TargetFiles
from exosoft_core.api.progress import showing
from exosoft_core.api.result import Result, with_warning
from exosoft_core.api.result_folder import ResultFolder
from exosoft_core.api.workspace import Workspace
from exosoft_core.errors import InputError


def fit(
    target: Mapping[str, Any] | str | PathLike[str],
    folder: str | PathLike[str] = ".",
    *,
    cores: int | None = None,
    progress: bool = True,
) -> Result:
    """Fits a target: the path of its file, or a dict with the same keys.

    In a dict, an entry of `data`, or its `file`, may be an astropy table or a data frame. Paths
    start at the working `folder`, in which nothing is written. The draws are those that the
    workflow gives, on any number of `cores`; by default all are used.
    """
    if cores is not None and (not isinstance(cores, Integral) or cores < 1):
        raise InputError(f"fit: `cores` is {cores!r}. Give a whole number of at least 1.")
    files = TargetFiles(target, Path(folder))
    workspace = Workspace(files)
    stages = workspace.fitting_stages
    with showing(files.path.stem, len(stages), progress, workspace.reworded) as bar:
        for stage in stages:
            bar.set_postfix_str(stage)
            workspace.run(stage, cores or _usable_cores())
            bar.update()
        bar.set_postfix_str("")
    return with_warning(Result(ResultFolder(workspace.results), workspace))


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # A batch job may have only some of its node's.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
