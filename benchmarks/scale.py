"""How the cost of one obvious planet grows with the number of RVs.

    python benchmarks/scale.py [--beside CHECKOUT] [--rows 100 1000 10000 100000] [--repeats 3]

The RVs are a CSV file, spread at random over ten years, and every prior is at its default. Each run
goes from the YAML to summary.json, or to the --result that you name. "Offset" is how far the
semi-amplitude is from the truth, in sigma. A checkout beside is given no more than --beside-rows.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from running import Run, middle, parser_of_checkouts, snakemake

from exosoft_core import solve_kepler

SEMI_AMPLITUDE, DAYS, ECCENTRICITY, OMEGA = 30.0, 37.3, 0.2, 1.0
TARGET = """
data: {rv: {file: rv.csv, unit: m/s}}
primary: {mass: {measured: [1, 0.05]}}
companions: {b: {}}
"""


def write_star(folder: Path, count: int) -> None:
    random = np.random.default_rng(count)
    mjd = np.sort(random.uniform(55000, 58652, count))
    eccentric = solve_kepler(2 * np.pi * mjd / DAYS, ECCENTRICITY)
    stretch = np.sqrt((1 + ECCENTRICITY) / (1 - ECCENTRICITY))
    true = 2 * np.arctan(stretch * np.tan(eccentric / 2))
    rv = SEMI_AMPLITUDE * (np.cos(true + OMEGA) + ECCENTRICITY * np.cos(OMEGA))
    table = np.column_stack([mjd, rv + random.normal(0, 3, count), np.full(count, 2)])
    np.savetxt(folder / "rv.csv", table, "%.6f", ",", header="mjd,rv,rv_err", comments="")
    (folder / "config/targets").mkdir(parents=True)
    (folder / "config/targets/star.yaml").write_text(TARGET)


def fit(checkout: Path, count: int, result: str, cores: int) -> tuple[Run, str]:
    with tempfile.TemporaryDirectory() as name:
        write_star(folder := Path(name), count)
        run = snakemake(checkout, folder, f"results/star/{result}", cores=cores, memory_seconds=0.5)
        summary = json.loads((folder / "results/star/summary.json").read_bytes())
    low, high = summary["parameters"]["b.semi_amplitude"]["interval_68"]
    offset = (low + high - 2 * SEMI_AMPLITUDE) / (high - low)
    return run, f"{offset:+.1f}" if summary["converged"] else "not converged"


def main() -> None:
    parser = parser_of_checkouts(__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[10**2, 10**3, 10**4, 10**5])
    parser.add_argument("--beside-rows", type=int, default=10**4)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--result", default="summary.json")
    arguments = parser.parse_args()
    print("| RVs | Checkout | Seconds | CPU seconds | Times the first | Peak MB | Offset |")
    print("|--:|---|" + "--:|" * 5)
    first = {}
    for count in arguments.rows:
        checkouts = arguments.checkouts[: None if count <= arguments.beside_rows else 1]
        turns = [
            [fit(checkout, count, arguments.result, arguments.cores) for checkout in checkouts]
            for _ in range(arguments.repeats)
        ]
        for checkout, own in zip(checkouts, zip(*turns, strict=True), strict=True):
            (seconds, cpu, peak), offset = middle(run for run, _ in own), own[0][1]
            figures = f"{seconds:.1f} | {cpu:.1f} | {cpu / first.setdefault(checkout, cpu):.1f}"
            print(
                f"| {count:,} | {checkout.name} | {figures} | {peak:.0f} | {offset} |", flush=True
            )


if __name__ == "__main__":
    main()
