"""A survey in one folder: stars per hour, peak memory, and the time of a run with nothing to do.

    python benchmarks/survey.py [--stars 100 1000] [--beside CHECKOUT] [--beside-stars 100]

Each star has one planet, drawn at random, and 40 simulated RVs. It is fitted with the default
settings, through to its report. With --beside, another checkout fits the same stars, in the folders
that have no more than --beside-stars. With --linked, only this checkout is timed, and the stars get
links to the results of a single one, which is enough to time a run with nothing to do.
"""

import json
import os
import re
import shutil
import sys
import tempfile
from collections import defaultdict
from contextlib import chdir
from pathlib import Path
from statistics import fmean

import numpy as np
from running import middle, parser_of_checkouts, snakemake

from examples import PROJECT
from exosoft_core.stages.planning.plan import Planner
from exosoft_core.stages.receipts import read_receipt, write_receipt


def write_stars(folder: Path, count: int) -> list[str]:
    (folder / "config/targets").mkdir(parents=True, exist_ok=True)
    names = [f"star{number:04d}" for number in range(count)]
    for number, name in enumerate(names):
        random = np.random.default_rng(number)
        truth = {
            "primary.mass": 1.0,
            "b.mass": f"{10 ** random.uniform(-0.3, 0.7):.3f} Mjup",
            "b.period": f"{10 ** random.uniform(1, 3):.3f} d",
            "b.eccentricity": random.uniform(0, 0.5),
            "b.omega": random.uniform(0, 360),
            "b.periastron_time": random.uniform(58000, 59000),
        }
        epochs = {"start": 57000, "end": 60000, "count": 40, "spacing": "random"}
        data = {"rv": {"kind": "rv", "epochs": epochs, "noise": 3}}
        target = {
            "simulation": {"seed": number, "truth": truth, "data": data},
            "primary": {"mass": {"measured": [1.0, 0.05]}},
            "companions": {"b": {"period": {"range": ["2 d", "5000 d"]}}},
        }
        (folder / f"config/targets/{name}.yaml").write_text(json.dumps(target, indent=1))
    return names


def idle_seconds(checkout: Path, folder: Path, cores: int) -> float:
    """A run fails if it has to repeat the verdict on an unconverged star."""

    def dates() -> list[float]:
        return [log.stat().st_mtime for log in sorted(folder.glob("results/*/logs/*.log"))]

    before = dates()
    runs = [snakemake(checkout, folder, cores=cores, may_fail=True) for _ in range(3)]
    if dates() != before:
        sys.exit("A run that should have had nothing to do ran a stage.")
    return middle(runs).seconds


def stage_seconds(folder: Path) -> dict[str, float]:
    """The mean time of each stage, from the last line of its logs."""
    times = defaultdict(list)
    for log in sorted(folder.glob("results/*/logs/*.log"), key=lambda path: path.stat().st_mtime):
        for stage, seconds in re.findall(r"Finished (\w+) in ([\d.]+) s", log.read_text()):
            times[stage].append(float(seconds))
    return {stage: fmean(values) for stage, values in times.items()}


def fitted(checkout: Path, folder: Path, count: int, cores: int) -> str:
    write_stars(folder, count)
    run = snakemake(checkout, folder, cores=cores, memory_seconds=2, may_fail=True)
    if len(list(folder.glob("results/*/report.html"))) < count:
        sys.exit(f"Of {count} stars, not all were fitted.")
    summaries = (json.loads(path.read_text()) for path in folder.glob("results/*/summary.json"))
    converged = sum(summary["converged"] for summary in summaries)
    stages = ", ".join(f"{stage} {value:.2f}" for stage, value in stage_seconds(folder).items())
    return (
        f"{converged} | {3600 * count / run.seconds:.0f} | {run.cpu_seconds / count:.2f} "
        f"| {run.peak_megabytes:.0f} | {stages}"
    )


def link_if_large(source: str, destination: str) -> None:
    """Dates are kept: linked files share one, which could suit no two copies made in turn."""
    (os.link if Path(source).stat().st_size > 1e5 else shutil.copy2)(source, destination)


def linked(checkout: Path, folder: Path, count: int, cores: int) -> str:
    """Each star gets receipts of its own, which only this checkout's code would accept."""
    first, *others = write_stars(folder, count)
    snakemake(checkout, folder, f"results/{first}/report.html", cores=cores)
    with chdir(folder):
        results, planner = Path("results"), Planner()
        for name in others:
            shutil.copytree(results / first, results / name, copy_function=link_if_large)
            for settings in planner.plan(name).stages.values():
                copied = read_receipt(results / name / settings["receipt"]["file"])
                write_receipt(results / name, settings["receipt"], settings["key"], copied.files)
    snakemake(checkout, folder, cores=cores)
    return "linked | | | |"


def main() -> None:
    parser = parser_of_checkouts(__doc__)
    parser.add_argument("--stars", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--beside-stars", type=int, default=100)
    parser.add_argument("--linked", action="store_true", help="link the results in every folder")
    arguments = parser.parse_args()
    print("| Stars | Checkout | Converged | Stars an hour | CPU s a star | Peak MB ", end="")
    print("| Stages, s a star | Nothing to do, s |\n|--:|---|--:|--:|--:|--:|---|--:|")
    fill = linked if arguments.linked else fitted
    for count in arguments.stars:
        is_shared = count <= arguments.beside_stars and not arguments.linked
        for checkout in arguments.checkouts if is_shared else [PROJECT]:
            with tempfile.TemporaryDirectory() as name:
                figures = fill(checkout, Path(name), count, arguments.cores)
                idle = idle_seconds(checkout, Path(name), arguments.cores)
            print(f"| {count:,} | {checkout.name} | {figures} | {idle:.1f} |", flush=True)


if __name__ == "__main__":
    main()
