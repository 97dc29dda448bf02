"""A light curve beside batman and exoplanet-core, a whole fit, and how its cost grows.

    python benchmarks/transits.py [curve] [fit] [growth] [--rows 10000 ...]

Needs batman-package and exoplanet-core from PyPI, and Linux. All times are CPU times on one core.

A curve is the likelihood of one point: fluxes good to 1 ppm, and their chi-square. The other codes
integrate each exposure with the fewest Gauss-Legendre nodes that reach that. Ours is timed in a
batch of points that differ as a posterior's do, which is how a fit calls it.

A fit runs from the files to the summary, with no guess.
"""

import argparse
import logging
import os
import re
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # whose idle threads would count as CPU time

import batman
import exoplanet_core
import numpy as np
import yaml
from running import microseconds

import exosoft_core
from examples import PROJECT
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.orbits.transits import scaled_axis
from exosoft_core.settings.loading import validate
from exosoft_core.settings.schema import SystemSettings

MINUTE, START_MJD, ERROR = 1 / 1440, 58000.0, 1e-3
DAYS, MIDDLE_MJD, RATIO, IMPACT, Q1, Q2 = 3.5, 58001.3, 0.1, 0.3, 0.4, 0.35
LIMB = [2 * Q1**0.5 * Q2, Q1**0.5 * (1 - 2 * Q2)]
AXIS = float(scaled_axis(1.0, DAYS / 365.25, 1.0))
POINT = {  # with about its errors in a sector
    "primary.radius": (1.0, 0.01),
    "b.period": (DAYS / 365.25, 1e-7),
    "b.radius_ratio": (RATIO, 5e-4),
    "b.impact_parameter": (IMPACT, 0.04),
    "b.conjunction_time": (MIDDLE_MJD, 2e-4),
    "camera.q1": (Q1, 0.05),
    "camera.q2": (Q2, 0.05),
}
HOT_JUPITER = """
primary: {mass: 1}
companions: {b: {transits: true, eccentricity: 0, conjunction_time: {range: [58001, 58002]}}}
instruments: {camera: {flux_jitter: 0}}
"""
CURVES = {  # the span in days, the exposure in minutes, and whether only the transits are kept
    "A sector at 2 min": (27, 2, False),
    "Its transits alone": (27, 2, True),
    "The same, as instants": (27, 0, True),
    "80 days at 30 min": (80, 30, False),
    "Their transits alone": (80, 30, True),
}
WASP_6 = """
data:
  tess: {file: data/wasp6/tess.ecsv, kind: light_curve, exposure: 2 min, clip: 5}
  harps: {file: data/wasp6/rv.ecsv, select: {phase: orbit}}
instruments: {harps: {jitter: {prior: uniform, range: [0, 20]}}}
primary:
  mass: {prior: uniform, measured: [0.88, 0.08]}
  radius: {prior: uniform, measured: [0.87, 0.04]}
companions:
  b: {transits: true, eccentricity: 0, semi_amplitude: {prior: uniform, range: [0, 500]}}
"""
SURVEYED = """
data: {camera: {file: fluxes.csv, kind: light_curve, exposure: 2 min}}
primary: {mass: {measured: [1, 0.05]}, radius: {measured: [1, 0.04]}}
companions: {b: {transits: true, eccentricity: 0}}
"""


def by_batman(mjd):
    orbit = batman.TransitParams()
    orbit.t0, orbit.per, orbit.rp, orbit.a = MIDDLE_MJD, DAYS, RATIO, AXIS
    orbit.inc, orbit.ecc, orbit.w = np.degrees(np.arccos(IMPACT / AXIS)), 0.0, 90.0
    orbit.limb_dark, orbit.u = "quadratic", LIMB
    model = batman.TransitModel(orbit, mjd)

    def fluxes():
        orbit.t0 = np.nextafter(orbit.t0, np.inf)  # or it would keep the distances that it has
        return model.light_curve(orbit)

    return fluxes


def by_exoplanet_core(mjd):
    """Which is asked only for the rows in transit."""

    def fluxes():
        turns = (mjd - MIDDLE_MJD) / DAYS
        turns -= np.rint(turns)
        near = abs(turns) < np.arcsin((1 + RATIO) / AXIS) / (2 * np.pi)
        across = np.sin(2 * np.pi * turns[near]) ** 2
        distance = np.sqrt(IMPACT**2 + (AXIS**2 - IMPACT**2) * across)
        found = np.ones(len(mjd))
        found[near] += exoplanet_core.quad_limbdark_light_curve(
            *LIMB, distance, np.full(len(distance), RATIO)
        )
        return found

    return fluxes


def exposed(peer, mjd, days: float, count: int):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    fluxes = peer((mjd[:, None] + nodes * days / 2).ravel())
    return fluxes if count == 1 else lambda: fluxes().reshape(-1, count) @ (weights / 2)


def peer_cost(peer, mjd, days: float, exact, measured) -> tuple[float, int]:
    """The microseconds, and the nodes."""
    errors = (abs(exposed(peer, mjd, days, count)() - exact).max() for count in range(1, 100))
    count = next(count for count, error in enumerate(errors, 1) if error < 1e-6)
    fluxes = exposed(peer, mjd, days, count)
    return microseconds(lambda: (misses := (measured - fluxes()) / ERROR) @ misses), count


def curve() -> None:
    print(
        "| Curve | Fluxes | batman, µs | exoplanet-core, µs | Nodes | Ours, µs | Times as fast "
        "| Ours, one point a call | Our error, ppm |\n|---|" + "--:|" * 8
    )
    random, settings = np.random.default_rng(1), yaml.safe_load(HOT_JUPITER)
    for name, (span, minutes, is_cut) in CURVES.items():
        mjd, days = START_MJD + np.arange(0, span, max(minutes, 2) * MINUTE), minutes * MINUTE
        exact = exposed(by_exoplanet_core, mjd, days, 200)()
        mjd, exact = (one[exact < 1 - 1e-12] if is_cut else one for one in (mjd, exact))
        measured = exact + random.normal(0, ERROR, len(mjd))
        costs, counts = zip(
            *(peer_cost(one, mjd, days, exact, measured) for one in (by_batman, by_exoplanet_core)),
            strict=True,
        )
        cells = {"flux": measured, "flux_err": ERROR, "exposure": days, "body": "primary"}
        rows = Observations.from_columns("light_curve", time=mjd, instrument="camera", **cells)
        posterior = Problem(validate(SystemSettings, settings, name), rows).posterior
        centre, sigma = np.transpose([POINT[one] for one in posterior.names])
        points = random.normal(centre, sigma, (512, len(centre)))
        ours = microseconds(lambda: posterior.log_likelihood(points), len(points))  # noqa: B023
        alone = microseconds(lambda: posterior.log_likelihood(centre))  # noqa: B023
        error = abs(1 + posterior.predict(centre[None])[0] - exact).max()
        print(
            f"| {name} | {len(mjd):,} | {costs[0]:,.0f} | {costs[1]:,.0f} | {max(counts)} | "
            f"{ours:.2g} | {min(costs) / ours:,.0f} | {alone:,.0f} | {1e6 * error:.2f} |",
            flush=True,
        )


def timed_fit(target: dict, folder: Path):
    """The result, and the CPU seconds."""
    began = time.process_time()
    result = exosoft_core.fit(target, folder, cores=1, progress=False)
    return result, time.process_time() - began


def report_fit(name: str, target: str) -> None:
    result, seconds = timed_fit(yaml.safe_load(target), PROJECT)
    verdict = "converged" if result.converged else "NOT CONVERGED"
    print(f"\n{name}: {verdict} in {seconds:.1f} CPU seconds.", flush=True)


def fit() -> None:
    report_fit("WASP-6", WASP_6)


def fit_in_a_new_process(folder: Path) -> tuple[float, float, float]:
    """The CPU seconds, the peak in MB, and how many sigma the radius ratio is off."""
    warnings.simplefilter("ignore")
    result, seconds = timed_fit(yaml.safe_load(SURVEYED), folder)
    ratios = result.draws["b.radius_ratio"].value
    status = Path("/proc/self/status").read_text()  # getrusage would count the parent's peak too
    peak = int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) / 1024
    return seconds, peak, abs(np.median(ratios) - RATIO) / ratios.std()


def growth(counts: list[int]) -> None:
    print(
        "\n| Fluxes at 2 min | CPU seconds | µs a flux | Peak MB | Offset |\n|--:|--:|--:|--:|--:|"
    )
    for count in counts:
        mjd = START_MJD + 2 * MINUTE * np.arange(count)
        flux = exposed(by_exoplanet_core, mjd, 2 * MINUTE, 3)()
        flux += np.random.default_rng(1).normal(0, ERROR, count)
        with (
            tempfile.TemporaryDirectory() as name,
            ProcessPoolExecutor(1, get_context("spawn")) as pool,
        ):
            table, header = np.column_stack([mjd, flux, np.full(count, ERROR)]), "mjd,flux,flux_err"
            np.savetxt(Path(name, "fluxes.csv"), table, "%.7f", ",", header=header, comments="")
            seconds, peak, offset = pool.submit(fit_in_a_new_process, Path(name)).result()
        figures = f"{seconds:.1f} | {1e6 * seconds / count:,.0f} | {peak:,.0f} | {offset:.1f}"
        print(f"| {count:,} | {figures} |", flush=True)


def main() -> None:
    parts = {"curve": curve, "fit": fit, "growth": lambda: growth(arguments.rows)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--rows", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    for name in arguments.parts:
        parts[name]()


if __name__ == "__main__":
    main()
