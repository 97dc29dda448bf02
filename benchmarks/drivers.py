"""Another code's setup, run to its end by that code's own driver, and imported and fitted by us.

    python benchmarks/drivers.py [--programs BIN] SETUP.py | SETUP.ini ...

A RadVel setup gets `radvel fit` and `radvel mcmc`, with their defaults. An orvara one gets
`fit_orbit`, in the present folder, and the first half of its chain is dropped. BIN is the folder of
those programs and of their Python. Our time is of `exosoft import` and of Snakemake up to
summary.json. An offset is ours less theirs at the 16th, 50th and 84th percentiles, in our sigmas.
Their "drift" is the median of the later half of their draws less that of the earlier, likewise.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas
import yaml
from astropy.io import fits
from running import Run, snakemake, timed

from examples import PROJECT

OURS = PROJECT / ".venv/bin"


def total(*parts: Run) -> Run:
    return Run(*np.sum(parts, axis=0))


def by_radvel(setup: Path, programs: Path, folder: Path) -> tuple[Run, dict]:
    """With the draws by our names, less each companion's own, which is its number from 0."""
    runs = ([programs / "radvel", step, "-s", setup, "-d", folder] for step in ("fit", "mcmc"))
    taken = total(*(timed(command, folder) for command in runs))
    chain, draws = pandas.read_csv(next(folder.glob("*_chains.csv*"))), {}
    for name in [name for name in chain if name.startswith("log")]:
        chain[name.removeprefix("log")] = np.exp(chain[name])
    for number in range(10):
        own = {name[:-1]: chain[name] for name in chain if name.endswith(str(number + 1))}
        found = {"semi_amplitude": own.get("k"), "eccentricity": own.get("e")}
        found["period"] = own["per"] / 365.25 if "per" in own else None
        if "secosw" in own:
            found["eccentricity"] = own["secosw"] ** 2 + own["sesinw"] ** 2
        draws |= {(number, key): one for key, one in found.items() if one is not None}
    jitters = (name for name in chain if name.startswith("jit_"))
    return taken, draws | {(name[4:], "jitter"): abs(chain[name]) for name in jitters}


def by_orvara(setup: Path, programs: Path, folder: Path) -> tuple[Run, dict]:
    command = [programs / "fit_orbit", setup, "--output-dir", folder]
    taken = timed(command, Path.cwd(), may_fail=True)  # its status is 1 when all is well, too
    if not (chains := list(folder.glob("*_chain000.fits"))):
        sys.exit(f"fit_orbit wrote no chain. Run it on {setup} to see why.")
    table = fits.getdata(chains[0], 1)
    chain = {name: table[name][:, table[name].shape[1] // 2 :].T.ravel() for name in table.names}
    draws = {("primary", "mass"): chain["mpri"]}
    for number in (number for number in range(10) if f"msec{number}" in chain):
        draws[number, "mass"] = chain[f"msec{number}"]
        draws[number, "semi_major_axis"] = chain[f"sau{number}"]
        draws[number, "eccentricity"] = chain[f"esino{number}"] ** 2 + chain[f"ecoso{number}"] ** 2
        draws[number, "inclination"] = np.degrees(chain[f"inc{number}"])
    return taken, draws


def by_us(setup: Path, programs: Path, folder: Path) -> tuple[Run, dict, list[str]]:
    """With the summary, and the companions in the setup's order."""
    target = folder / "config/targets/star.yaml"
    importing = [OURS / "exosoft", "import", setup, "--python", programs / "python", "-o", target]
    taken = total(timed(importing, folder), snakemake(PROJECT, folder, "results/star/summary.json"))
    names = list(yaml.safe_load(target.read_text())["companions"])
    return taken, json.loads((folder / "results/star/summary.json").read_bytes()), names


def compare(setup: Path, programs: Path) -> None:
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
        taken, summary, names = by_us(setup, programs, Path(ours))
        driver = by_radvel if setup.suffix == ".py" else by_orvara
        their_time, draws = driver(setup, programs, Path(theirs))
    print(f"\n{setup.name}: {'converged' if summary['converged'] else 'NOT CONVERGED'}")
    print(f"CPU seconds: ours {taken.cpu_seconds:.1f}, theirs {their_time.cpu_seconds:.0f}")
    print(f"On the clock: ours {taken.seconds:.1f}, theirs {their_time.seconds:.0f}")
    for (whose, key), values in draws.items():
        name = f"{names[whose] if isinstance(whose, int) else whose}.{key}"
        entry = summary["parameters"][name]
        (low, high), median = entry["interval_68"], entry["median"]
        offsets = ([low, median, high] - np.percentile(values, [16, 50, 84])) / (high - low) * 2
        drift = np.diff([np.median(one) for one in np.array_split(np.asarray(values), 2)])[0]
        figures = " ".join(f"{one:+.2f}" for one in offsets)
        print(f"  {name:24} {median:10.5g} {figures}, drift {drift / (high - low) * 2:+.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("setups", nargs="+", type=Path)
    parser.add_argument("--programs", type=Path, default=OURS)
    arguments = parser.parse_args()
    for setup in arguments.setups:
        compare(setup.absolute(), arguments.programs.absolute())


if __name__ == "__main__":
    main()
