"""Gaussian processes: a likelihood beside celerite2's, and a fit of K2-131 beside RadVel's.

    python benchmarks/noise.py [--peer-seconds 60] [--ess 4000] [TARGET.yaml ...]

Needs celerite2 and radvel from PyPI, whose example data hold K2-131. All times are CPU times.

Our fit runs from the YAML to converged draws, with no guess. RadVel's own log posterior is given to
emcee's ensemble, whose walkers start as draws of our posterior, so it pays for no search and no
burn-in. It has our priors, but a process for each instrument where ours share one. Any further
targets, in config/targets of their working folders, are timed like ours.
"""

import argparse
import logging
import time
import timeit
import warnings
from pathlib import Path

import celerite2
import numpy as np
import radvel
import yaml
from sampling import least_ess, measure_chains

from exosoft_core.assembly.building import build_problem
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.samplers.diagnostics import on_a_line
from exosoft_core.fitting.driver import fit_problem
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.settings.loading import read_target, validate
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.target import Target

K2_131 = """
data: {rv: {file: k2-131.txt, format: radvel}}
instruments: {default: {jitter: {prior: uniform, range: [0, 10]}}}
noise:
  spots:
    kernel: quasi_periodic
    amplitude: {range: [1, 100]}
    period: {prior: uniform, measured: [9.64, 0.12]}
    decay: {prior: uniform, measured: [9.5, 1]}
    smoothness: {prior: uniform, measured: [0.4, 0.05]}
companions:
  b:
    period: {prior: uniform, measured: [0.3693038 d, 0.0000091 d]}
    conjunction_time: {measured: [57582.436, 0.0011]}
    eccentricity: 0
    semi_amplitude: {prior: uniform, range: [0, 20]}
"""
TERMS = {
    "oscillator": lambda jitter, sigma, rho, quality: celerite2.terms.SHOTerm(
        sigma=sigma, rho=rho, Q=quality
    ),
    "rotation": lambda jitter, sigma, period, quality, excess, fraction: (
        celerite2.terms.RotationTerm(sigma=sigma, period=period, Q0=quality, dQ=excess, f=fraction)
    ),
}


def microseconds(work, count: int) -> float:
    return 1e6 * min(timeit.repeat(work, timer=time.process_time, number=1, repeat=7)) / count


def likelihood(kernel: str, count: int) -> None:
    """Each point has its own kernel, so both codes factorise for each."""
    generator = np.random.default_rng(1)
    days, errors = np.sort(generator.uniform(0, 2 * count, count)), generator.uniform(1, 2, count)
    values = generator.normal(0, 5, count)
    rows = Observations.from_columns(
        kind="rv", instrument="one", body="primary", time=days, rv=values, rv_err=errors
    )
    written = {
        "instruments": {"one": {"offset": 0}},
        "noise": {"spots": {"kernel": kernel, "amplitude": {"range": [1, 30]}}},
    }
    posterior = Problem(validate(SystemSettings, written, ""), rows).posterior
    points = posterior.draw_prior(1024, generator)

    def theirs(point) -> float:
        process = celerite2.GaussianProcess(TERMS[kernel](*point))
        process.compute(days, diag=errors**2 + point[0] ** 2, check_sorted=False)
        return process.log_likelihood(values)

    expected = [theirs(point) for point in points[:50]]
    np.testing.assert_allclose(posterior.log_likelihood(points[:50]), expected, rtol=1e-6)
    peer = microseconds(lambda: [theirs(point) for point in points[:50]], 50)
    ours = microseconds(lambda: posterior.log_likelihood(points), len(points))
    print(f"| `{kernel}` | {count:,} | {peer:.3g} | {ours:.3g} | {peer / ours:.0f} |")


def with_radvel(problem: Problem, draws):
    """Its log posterior, and our draws in its terms."""
    values = {
        "per1": draws["b.period"] * 365.25,
        "tc1": draws["b.conjunction_time"],
        "k1": draws["b.semi_amplitude"],
        "gp_amp": draws["spots.amplitude"],
        "gp_per": draws["spots.period"],
        "gp_explength": draws["spots.decay"] * np.sqrt(2),
        "gp_perlength": draws["spots.smoothness"],
    }
    rows, parts = problem.observations.of_kind("rv"), []
    instruments = np.unique(rows["instrument"]).tolist()
    for name in instruments:
        values |= {f"gamma_{name}": draws[f"{name}.offset"], f"jit_{name}": draws[f"{name}.jitter"]}
    parameters = radvel.Parameters(1, basis="per tc secosw sesinw k")
    parameters.update({name: radvel.Parameter(float(one[0])) for name, one in values.items()})
    held = ("secosw1", "sesinw1", "dvdt", "curv")
    parameters.update({name: radvel.Parameter(0.0, vary=False) for name in held})
    model = radvel.RVModel(parameters)
    for name in instruments:
        own = rows.select(rows["instrument"] == name)
        columns = own["time"], own["rv"], own["rv_err"]
        parts.append(radvel.likelihood.GPLikelihood(model, *columns, suffix=f"_{name}"))
    theirs, prior = (
        radvel.posterior.Posterior(radvel.likelihood.CompositeLikelihood(parts)),
        radvel.prior,
    )
    theirs.priors += [
        prior.Gaussian("per1", 0.3693038, 0.0000091),
        prior.Gaussian("tc1", 57582.436, 0.0011),
        prior.HardBounds("k1", 0.0, 20.0),
        prior.Jeffreys("gp_amp", 1.0, 100.0),
        prior.Gaussian("gp_per", 9.64, 0.12),
        prior.Gaussian("gp_explength", 9.5 * np.sqrt(2), np.sqrt(2)),
        prior.Gaussian("gp_perlength", 0.4, 0.05),
        *(prior.HardBounds(f"jit_{name}", 0.0, 10.0) for name in instruments),
    ]
    return theirs.logprob_array, np.column_stack(
        [values[name] for name in theirs.name_vary_params()]
    )


def our_fit(name: str, target: Target, folder: Path, ess: int) -> tuple[Analysed, float]:
    began = time.process_time()
    problem = build_problem(target, folder)
    stored = Analysed.of(fit_problem(problem, target.sampler.model_copy(update={"ess": ess})))
    seconds = time.process_time() - began
    size = least_ess(on_a_line(*item) for item in stored.draws.items())
    remark = "" if assess(stored)["converged"] else "not converged"
    print(f"| {name} | ours | {seconds:.1f} | {size:,.0f} | {remark} |", flush=True)
    return stored, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--ess", type=int, default=4000)
    parser.add_argument("targets", nargs="*", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    print("| Kernel | Rows | celerite2, µs | Ours, µs | Times as fast |\n|---|--:|--:|--:|--:|")
    for kernel in TERMS:
        for count in (200, 2000):
            likelihood(kernel, count)

    print(f"\n| Star | Code | CPU seconds to {arguments.ess} | Effective samples | |")
    print("|---|---|--:|--:|---|")
    target = validate(Target, yaml.safe_load(K2_131), "K2-131")
    stored, seconds = our_fit("K2-131", target, Path(radvel.DATADIR), arguments.ess)
    draws = {name: one.ravel() for name, one in stored.draws.items()}
    rate, offset = measure_chains(*with_radvel(stored.problem, draws), arguments.peer_seconds)
    theirs, size = arguments.ess / rate, rate * arguments.peer_seconds
    remark = f"{theirs / seconds:.0f} times ours; medians within {offset} sigma"
    print(f"| K2-131 | RadVel | {theirs:,.0f} | {size:,.0f} | {remark} |", flush=True)
    for path in arguments.targets:
        folder = path.resolve().parents[2]
        our_fit(path.stem, read_target(path, folder), folder, arguments.ess)


if __name__ == "__main__":
    main()
