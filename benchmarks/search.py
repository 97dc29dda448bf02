"""The CPU seconds to the right number of planets, beside kima on the same data and priors.

    python -m venv /path/to/peer && /path/to/peer/bin/pip install kima
    python benchmarks/search.py --peer-python /path/to/peer/bin/python [--peer-seconds 1800]

The stars are those of STARS, with their published companions; `--stars` picks some. Another is
`--data FILE --periods DAYS ...`, where FILE is any table of RVs that `exosoft read` takes with no
flags.

Our time is the whole workflow's on one core, from the YAML to summary.json. kima's is that of its
sampler alone, on one thread. It is run afresh with more steps each time, each to its end, and only
the first run that is right counts. A result is right if it has at least those planets, each within
3 % in period, and has an effective sample size of `--ess`. Both choose the number by a Bayes factor
of 150. HD 4747's orbit outlasts its RVs, and is published as 33 to 38 years, so a period of decades
may be off by 10 %.

The priors are the same, but for the instruments' offsets: ours are flat, and kima's are uniform
over the range of the RVs.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from running import timed

from examples import PROJECT
from exosoft_core.assembly.building import build_problem
from exosoft_core.settings.loading import TARGETS_FOLDER, read_target

PRIORS = {"days": [1.5, 20_000], "knee": 1, "semi_amplitude": 1000, "jitter": 100, "rayleigh": 0.2}
STARS = {"51peg": [4.231], "hd4747": [13_000], "hd164922": [12.46, 41.76, 75.8, 1198]}


def write_target(folder: Path, options: argparse.Namespace) -> Path:
    jeffreys = {"modified_jeffreys": {"knee": PRIORS["knee"]}}
    target = {
        "data": {"rv": str(options.data.resolve())},
        "instruments": {"default": {"jitter": {"prior": jeffreys, "range": [0, PRIORS["jitter"]]}}},
        "search": {
            "up_to": len(options.periods) + 1,
            "period": {"range": [f"{days} d" for days in PRIORS["days"]]},
            "semi_amplitude": {"prior": jeffreys, "range": [0, PRIORS["semi_amplitude"]]},
            "eccentricity": {"prior": {"rayleigh": {"scale": PRIORS["rayleigh"]}}},
        },
        "sampler": {"ess": options.ess},
    }
    path = folder / TARGETS_FOLDER / "star.yaml"
    path.parent.mkdir(parents=True)
    path.write_text(yaml.safe_dump(target))
    return path


def is_right(found: list[float], periods: list[float]) -> bool:
    return all(
        any(abs(one / period - 1) < (0.1 if period > 7300 else 0.03) for one in found)
        for period in periods
    )


def ours(folder: Path, periods: list[float]) -> float | None:
    output = "results/star/summary.json"
    command = [sys.executable, "-m", "snakemake", output, "--cores", "1"]
    clock, seconds, _ = timed([*command, "-s", PROJECT / "Snakefile"], folder)
    summary = json.loads((folder / output).read_bytes())
    found = [one["period_days"] for one in summary["search"]["signals"] if one["companion"]]
    print(
        f"exosoft-core: {seconds:.0f} CPU s ({clock:.0f} s on the clock), "
        f"periods {np.round(found, 2)}, converged {summary['converged']}",
        flush=True,
    )
    return seconds if summary["converged"] and is_right(found, periods) else None


def theirs(target: Path, folder: Path, options: argparse.Namespace) -> tuple[float, bool]:
    """The seconds of the last run, and whether it was right."""
    rows = build_problem(read_target(target, folder), folder).observations.of_kind("rv")
    parts = [rows.select(rows["instrument"] == name) for name in np.unique(rows["instrument"])]
    columns = [[part[key].tolist() for part in parts] for key in ("time", "rv", "rv_err")]
    task = PRIORS | {"columns": columns, "up_to": len(options.periods) + 1}
    steps, spent = 1000, 0.0
    while True:
        (folder / "task.json").write_text(json.dumps(task | {"steps": steps}))
        command = [options.peer_python.absolute(), PROJECT / "benchmarks/search_with_kima.py"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        run = json.loads((folder / "answer.json").read_bytes())
        print(
            f"kima, {steps} saves: {run['seconds']:.0f} CPU s, "
            f"periods {np.round(run['periods'], 2)}, effective size {run['ess']:.0f}",
            flush=True,
        )
        growth = np.clip(1.25 * options.ess / max(run["ess"], 1), 1.5, 6)
        steps, spent = round(growth * steps), spent + run["seconds"]
        right = is_right(run["periods"], options.periods) and run["ess"] >= options.ess
        if right or spent + growth * run["seconds"] > options.peer_seconds:
            return run["seconds"], right


def compare(options: argparse.Namespace) -> None:
    print(options.data.parent.name, options.data.name, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        target = write_target(folder := Path(scratch), options)
        if (own := ours(folder, options.periods)) is None:
            return print("Our search was not right, so there is nothing to compare.")
        peer, right = theirs(target, folder, options)
    print(f"kima takes {'' if right else 'more than '}{peer / own:.2g} times as long.", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--stars", nargs="+", choices=STARS, default=list(STARS))
    parser.add_argument("--data", type=Path)
    parser.add_argument("--periods", type=float, nargs="+")
    parser.add_argument("--ess", type=int, default=1000)
    parser.add_argument("--peer-python", type=Path, default=Path(sys.executable))
    parser.add_argument("--peer-seconds", type=float, default=1800, help="for all of its runs")
    options = parser.parse_args()
    if bool(options.data) != bool(options.periods):
        parser.error("--data and --periods go together")
    known = {PROJECT / f"data/{name}/rv.ecsv": STARS[name] for name in options.stars}
    for data, periods in ({options.data: options.periods} if options.data else known).items():
        compare(argparse.Namespace(**vars(options) | {"data": data, "periods": periods}))


if __name__ == "__main__":
    main()
