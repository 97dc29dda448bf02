"""A program's run, or a call, timed."""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

from examples import PROJECT

os.environ["SLURM_CONF"] = os.devnull  # or Snakemake's plugin would ask the cluster at each start


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_megabytes: float
    """Of all its processes, with shared pages counted once."""


def middle(runs) -> Run:
    return Run(*map(median, zip(*runs, strict=True)))


def microseconds(work, count: int = 1) -> float:
    """Of CPU time, for each of the `count` things that `work` does."""
    return 1e6 * min(timeit.repeat(work, timer=time.process_time, number=3, repeat=10)) / 3 / count


def timed(command: list, folder: Path, memory_seconds: float | None = None, may_fail=False) -> Run:
    """The memory is read so often, if at all."""
    before, start, peak = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        while memory_seconds and process.poll() is None:
            with suppress(psutil.Error):
                tree = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
                peak = max(peak, sum(member.memory_full_info().pss for member in tree))
            with suppress(subprocess.TimeoutExpired):
                process.wait(memory_seconds)
        if process.wait() and not may_fail:
            log.seek(0)
            sys.exit(f"{command} failed:\n{log.read()[-3000:]}")
    seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return Run(seconds, sum(after[:2]) - sum(before[:2]), peak / 1e6)


def snakemake(checkout: Path, folder: Path, *results: str, cores: int = 2, **options) -> Run:
    command = [checkout / ".venv/bin/snakemake", *results, "-s", checkout / "Snakefile"]
    return timed([*command, "--cores", str(cores)], folder, **options)


def empty_run(checkout: Path, cores: int = 2) -> Run:
    """Of one rule that does nothing."""
    with tempfile.TemporaryDirectory() as name:
        Path(name, "Snakefile").write_text("rule one:\n  output: 'one'\n  shell: 'touch one'\n")
        return timed([checkout / ".venv/bin/snakemake", "--cores", str(cores)], Path(name))


def parser_of_checkouts(description: str) -> argparse.ArgumentParser:
    """Its `checkouts` are this one, and any to time beside it."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument(
        "--beside",
        dest="checkouts",
        action="append",
        default=[PROJECT],
        type=lambda path: Path(path).resolve(),
        help="another checkout, in which `make install` has run",
    )
    return parser
