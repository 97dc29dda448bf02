"""How long a user waits, from a YAML to summary.json and to report.html, with no guess.

    python benchmarks/waiting.py [--beside CHECKOUT] [--repeats 5] [--folder DIR] [TARGET ...]

Fits the project's examples and three simulated systems of several planets, or the targets of the
working folder DIR. With --beside, another checkout fits each of them too, by turns. The last two
columns are CPU times, in units of a Snakemake run of one rule that does nothing: what the summary
adds to such a run, and what the report adds to the summary. All are medians.
"""

import json
import shutil
import tempfile
from pathlib import Path

from running import Run, empty_run, middle, parser_of_checkouts, snakemake

from examples import PROJECT

# Period in days, mass in Jupiters and eccentricity of each planet, and the RVs of each instrument.
SYSTEMS = {
    "three_planets": ([(4.6, 0.7, 0.01), (240, 2, 0.25), (1280, 4, 0.3)], [400, 250, 200]),
    "four_planets": (
        [(9.6, 0.035, 0.1), (310, 0.45, 0.05), (645, 1.7, 0.05), (4000, 1.9, 0.05)],
        [250, 170, 70],
    ),
    "five_planets": (
        [
            (0.74, 0.026, 0.02),
            (14.65, 0.8, 0.01),
            (44.4, 0.16, 0.05),
            (260, 0.15, 0.1),
            (5000, 3.8, 0.05),
        ],
        [400, 300, 190],
    ),
}


def simulated(planets: list[tuple[float, float, float]], counts: list[int]) -> dict:
    """Every prior of the planets is at its default."""
    truth, names = {"primary.mass": 1.0}, "bcdef"[: len(planets)]
    for number, (name, (days, jupiters, e)) in enumerate(zip(names, planets, strict=True)):
        elements = {"period": f"{days} d", "mass": f"{jupiters} Mjup", "eccentricity": e}
        elements |= {"omega": 70 * number, "periastron_time": 55000 + 100 * number}
        truth |= {f"{name}.{key}": value for key, value in elements.items()}
    data = {}
    for number, count in enumerate(counts):
        epochs = {"start": 50000 + 1500 * number, "end": 56000 + 1500 * number, "count": count}
        data[f"rv{number}"] = {"kind": "rv", "noise": 2, "epochs": epochs | {"spacing": "random"}}
        truth[f"rv{number}.jitter"] = 3
    return {
        "simulation": {"truth": truth, "data": data},
        "primary": {"mass": {"measured": [1.0, 0.05]}},
        "companions": {name: {} for name in names},
    }


def wait(checkout: Path, source: Path, target: str, result: str, cores: int) -> Run:
    with tempfile.TemporaryDirectory() as name:
        folder, results = Path(name), f"results/{target}"
        for part in ("config", "data"):
            shutil.copytree(source / part, folder / part)
        if target in SYSTEMS:
            text = json.dumps(simulated(*SYSTEMS[target]))
            (folder / f"config/targets/{target}.yaml").write_text(text)
        taken = snakemake(checkout, folder, f"{results}/{result}", cores=cores)
        if not json.loads((folder / results / "summary.json").read_bytes())["converged"]:
            print(f"{target} has not converged in {checkout.name}.")
    return taken


def turn(checkout: Path, source: Path, target: str, cores: int) -> list[Run]:
    results = ("summary.json", "report.html")
    return [
        empty_run(checkout, cores),
        *(wait(checkout, source, target, result, cores) for result in results),
    ]


def main() -> None:
    parser = parser_of_checkouts(__doc__)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("targets", nargs="*")
    arguments = parser.parse_args()
    source, checkouts = arguments.folder or PROJECT, arguments.checkouts
    found = sorted(path.stem for path in source.glob("config/targets/*.yaml"))
    print("| Target | Checkout | Empty run, s | Summary, s | Report, s | Summary adds ", end="")
    print("| Report adds |\n|---|---|" + "--:|" * 5)
    for target in arguments.targets or found + list(SYSTEMS) * (not arguments.folder):
        turns = [
            [turn(checkout, source, target, arguments.cores) for checkout in checkouts]
            for _ in range(arguments.repeats)
        ]
        for checkout, own in zip(checkouts, zip(*turns, strict=True), strict=True):
            runs = [middle(one) for one in zip(*own, strict=True)]
            empty, summary, report = (run.cpu_seconds for run in runs)
            seconds = " | ".join(f"{run.seconds:.1f}" for run in runs)
            added = f"{summary / empty - 1:.2f} | {(report - summary) / empty:.2f}"
            print(f"| {target} | {checkout.name} | {seconds} | {added} |", flush=True)


if __name__ == "__main__":
    main()
