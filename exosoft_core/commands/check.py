"""`exosoft check`: validate targets, their data and their model, without fitting."""

import logging
from argparse import ArgumentParser, Namespace
from contextlib import chdir
from pathlib import Path

from exosoft_core.assembly.building import build_problem
from exosoft_core.errors import InputError
from exosoft_core.settings.loading import TARGETS_FOLDER, read_target
from exosoft_core.stages.planning.plan import Planner

logger = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "what",
        nargs="*",
        metavar="FOLDER | TARGET",
        help="working folders, or targets of this one by name or path (default: this folder)",
    )


def run(arguments: Namespace) -> int:
    valid = []
    for what in arguments.what or ["."]:
        folder, name = _locate(Path(what))
        with chdir(folder):
            planner = Planner()
            if not name and not planner.names:
                raise InputError(
                    f"{folder / TARGETS_FOLDER} holds no target. Write one with `exosoft new`."
                )
            valid += [_check(planner, target) for target in ([name] if name else planner.names)]
    print(f"{sum(valid)} of {len(valid)} targets are valid.")
    return 0 if all(valid) else 1


def _locate(what: Path) -> tuple[Path, str | None]:
    """The working folder, and the one target of it that is meant, if any."""
    if (what / TARGETS_FOLDER).is_dir() or not what.name:
        return what, None
    if what.suffix not in (".yaml", ".yml"):
        return (what, None) if what.is_dir() and len(what.parts) > 1 else (Path(), what.name)
    parent = what.absolute().parent
    if parent.parts[-2:] != TARGETS_FOLDER.parts or not parent.is_dir():
        raise InputError(f"{what}: a target belongs in {TARGETS_FOLDER} of its working folder.")
    return parent.parents[1], what.stem


def _check(planner: Planner, name: str) -> bool:
    """The workflow's own test of a target, and then all that its first stage does."""
    try:
        if error := (plan := planner.plan(name)).error:
            raise InputError(error)
        path = Path(plan.stages["ingest"]["target_file"])
        problem = build_problem(read_target(path), Path(), path)
    except InputError as error:
        logger.error("%s", error)
        print(f"{name}: invalid", flush=True)
        return False
    for warning in problem.warnings:
        if warning not in problem.observations.warnings:  # those were logged as they were read
            logger.warning("%s: %s", path, warning)
    print(
        f"{name}: valid, with {len(problem.observations)} rows and "
        f"{len(problem.warnings)} warning{'s' * (len(problem.warnings) != 1)}",
        flush=True,
    )
    return True
