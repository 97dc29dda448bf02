"""`exosoft simulate`: the synthetic rows of a target's `simulation`, as ECSV."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from exosoft_core.assembly.building import blaming
from exosoft_core.assembly.simulation import simulate
from exosoft_core.errors import InputError
from exosoft_core.reading.ecsv import write_observations
from exosoft_core.reading.ingest import read_observations
from exosoft_core.settings.loading import TARGETS_FOLDER, read_target


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("target", help="a target with a `simulation`: its name or its file")
    parser.add_argument("--seed", type=int, help="in place of simulation.seed")
    parser.add_argument("--output", type=Path, help="a new file (default: standard output)")


def _find(target: str) -> Path:
    paths = [*(TARGETS_FOLDER / f"{target}{end}" for end in (".yaml", ".yml")), Path(target)]
    if found := [path for path in paths if path.is_file()]:
        return found[0]
    raise InputError(f"{target} is neither a file nor a target in {TARGETS_FOLDER}.")


def run(arguments: Namespace) -> int:
    path, output = _find(arguments.target), arguments.output
    target = read_target(path)
    if (simulation := target.simulation) is None:
        raise InputError(f"{path}: there is no `simulation`. Add one, with `truth` and `data`.")
    if arguments.seed is not None:
        if arguments.seed < 0:
            raise InputError("--seed must be 0 or more.")
        simulation = simulation.model_copy(update={"seed": arguments.seed})
    if output is not None and output.exists():
        raise InputError(f"{output} exists. Remove it, or choose another --output.")
    measured = read_observations(target)
    with blaming(path):
        rows, _ = simulate(simulation, target.system, measured)
    synthetic = rows.select(np.arange(len(measured), len(rows)))
    if output is None:
        write_observations(synthetic, sys.stdout)
        return 0
    try:
        write_observations(synthetic, output)
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}.") from None
    return 0
