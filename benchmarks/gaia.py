"""CPU seconds to a converged posterior of Gaia BH3 beside kima, and Gaia stars fitted per hour.

    python benchmarks/gaia.py bh3 [--peer-seconds 600]
    python benchmarks/gaia.py stars [--count 40]

`bh3` needs kima from PyPI, whose example holds the transits and RVs. Both codes get the same wide
priors and no guess. kima's run is doubled until it has spent its budget or has 4000 effective
samples by its own count. Each run goes to its end. "Offset" is how far its medians are from ours,
in sigma.

`stars` draws stars all over the sky, with a planet or brown dwarf that Gaia may or may not see, and
fits each with the default priors. Times are of the fit and its verdict, in one process.
"""

import argparse
import contextlib
import io
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from exosoft_core.assembly.building import build_problem
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.settings.loading import validate
from exosoft_core.settings.target import Target

ESS = 4000
TRANSITS, VELOCITIES = "Gaia_astrometry_BH3.gaia", "Gaia_RVs_BH3.rdb"
BH3 = {
    "data": {
        "gaia": {"file": TRANSITS, "kind": "gaia", "time_format": "rjd"},
        "rvs": {"file": VELOCITIES, "unit": "km/s", "time_format": "rjd"},
    },
    "instruments": {
        "gaia": {"astrometric_jitter": {"range": [0.001, 1]}},
        "rvs": {"jitter": {"range": [1, 10_000]}},
    },
    "parallax": {"prior": "uniform", "range": [0.1, 100]},
    "primary": {"mass": {"prior": "uniform", "measured": [0.76, 0.05]}},
    "companions": {
        "b": {
            "mass": {"prior": "log_uniform", "range": ["1 Mjup", 100]},
            "period": {"range": ["10 d", 100]},
        }
    },
}


def timed_fit(written, folder=Path()):
    """The CPU seconds, whether it converged, and the fit."""
    target = validate(Target, written, "benchmark")
    problem, began = build_problem(target, folder), time.process_time()
    with contextlib.redirect_stderr(io.StringIO()):
        stored = Analysed.of(fit_problem(problem, target.sampler))
    converged = assess(stored)["converged"]
    return time.process_time() - began, converged, stored


def run_kima(folder, steps):
    """The CPU seconds, its effective samples, and draws of period, eccentricity and parallax."""
    import kima
    from kima.distributions import LogUniform, Uniform

    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # it prints from C++
    transits = kima.GAIAdata(str(folder / TRANSITS), skip=2, units="mas")
    transits.M0_epoch = 57936.875
    velocities = kima.RVData(str(folder / VELOCITIES), skip=2, units="kms")
    model = kima.RVGAIAmodel(fix=True, npmax=1, GAIAdata=transits, RVData=velocities)
    model.J_GAIA_prior, model.J_RV_prior = LogUniform(0.001, 1), LogUniform(1, 10_000)
    model.conditional.Pprior, model.conditional.eprior = LogUniform(10, 36_525), Uniform(0, 0.999)
    model.conditional.aprior, model.conditional.cosiprior = LogUniform(0.01, 100), Uniform(-1, 1)
    # Ours are flat, and integrated out.
    model.Cprior, model.parallax_prior = Uniform(-500_000, -200_000), Uniform(0.1, 100)
    model.da_prior, model.dd_prior = Uniform(-100, 100), Uniform(-100, 100)
    model.mua_prior, model.mud_prior = Uniform(-300, 300), Uniform(-300, 300)
    model.star_mass, model.RA, model.DEC = 0.76, 294.8278, 14.9310
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        before = sum(resource.getrusage(resource.RUSAGE_SELF)[:2])
        options = {"num_particles": 2, "new_level_interval": 20_000, "save_interval": 500}
        kima.run(model, steps=steps, num_threads=1, seed=1, **options)
        seconds = sum(resource.getrusage(resource.RUSAGE_SELF)[:2]) - before
        results = kima.load_results(model)
    found = results.posteriors
    return seconds, results.ESS, [found.P[:, 0] / 365.25, found.e[:, 0], found.plx]


def bh3(budget):
    folder = Path(find_spec("kima").origin).parent / "examples/GaiaBH3"
    seconds, converged, stored = timed_fit(BH3, folder)
    ours = [stored.draws[name] for name in ("b.period", "b.eccentricity", "parallax")]
    print("| Code | CPU seconds | Effective samples | Offset |\n|---|--:|--:|--:|")
    print(f"| `auto` | {seconds:.1f} | {'>' if converged else '<'} {ESS} | |")
    steps, spent, seconds, ess, found = 1000, 0.0, 0.0, 0, False
    while spent + 2 * seconds < budget and not (found and ess >= ESS):
        with ProcessPoolExecutor(1) as pool:
            seconds, ess, theirs = pool.submit(run_kima, folder, steps).result()
        pairs = zip(ours, theirs, strict=True)
        offset = max(abs(np.median(a) - np.median(b)) / np.std(a) for a, b in pairs)
        found, spent, steps = offset < 1 and ess > 10, spent + seconds, 2 * steps
        print(f"| kima | {seconds:.1f} | {ess} | {offset:.1f} |", flush=True)


def star(generator, seed):
    def between(low, high):
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    node, omega, ra = generator.uniform(0, 360, 3).tolist()
    inclination, colatitude = np.degrees(np.arccos(generator.uniform(-1, 1, 2))).tolist()
    period, mass = between(0.2, 8), between(0.4, 1.2)
    elements = {"mass": between(0.001, 0.08), "period": period, "inclination": inclination}
    elements |= {"eccentricity": generator.uniform(0, 0.7), "ascending_node": node, "omega": omega}
    elements["periastron_time"] = 57900 + 365.25 * period * generator.random()
    truth = {f"b.{key}": value for key, value in elements.items()}
    truth |= {"parallax": between(5, 50), "primary.mass": mass, "gaia.astrometric_jitter": 0.02}
    entry = {"kind": "gaia", "position": [ra, 90 - colatitude], "noise": 0.05}
    return {
        "simulation": {"seed": seed, "truth": truth, "data": {"gaia": entry}},
        "primary": {"mass": {"measured": [mass, 0.05 * mass]}},
        "companions": {"b": {}},
    }


def stars(count):
    generator, rows = np.random.default_rng(1), []
    for seed in range(count):
        seconds, converged, stored = timed_fit(star(generator, seed))
        rank = np.mean(stored.draws["b.mass"] < stored.problem.truth["b.mass"])
        rows.append((seconds, converged, bool(stored.detections.found), abs(rank - 0.5) < 0.475))
        print(seed, *rows[-1], file=sys.stderr)
    seconds, converged, found, covered = np.transpose(rows)
    print(
        f"{count} stars: {3600 / seconds.mean():.0f} per CPU hour; median {np.median(seconds):.1f} "
        f"s, slowest {seconds.max():.1f} s; {converged.sum():.0f} converged; {found.sum():.0f} "
        f"detected, of which {(found * covered).sum():.0f} have the true mass within 95 %."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["bh3", "stars"])
    parser.add_argument("--peer-seconds", type=float, default=600)
    parser.add_argument("--count", type=int, default=40)
    arguments = parser.parse_args()
    bh3(arguments.peer_seconds) if arguments.what == "bh3" else stars(arguments.count)
