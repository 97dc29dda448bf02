"""An N-body likelihood beside REBOUND's WHFast and TTVFast, and a whole fit.

    python benchmarks/dynamics.py [likelihood] [fit]

Needs the extra `benchmarks`. All times are CPU times on one core.

In a likelihood each code has the longest step that keeps the transit times within 1 s of IAS15's,
as the next two shorter steps must too. That is done twice: as they are, and less each planet's best
line, which a fit would take up in its period. All integrate both ways from the middle of the data.
Only the peers' C is timed. WHFast finds no transits, so its time is that of the bare integration,
and it is judged on a few. WHFast512 has room for two systems of up to four planets, and is
then counted at half its time. Ours is the whole likelihood: in a batch, as fits call it, and alone.

The fit of Kepler-51 runs from the file to the summary, with no guess.
"""

import argparse
import logging
import os
import time
import warnings
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # whose idle threads would count as CPU time

import numpy as np
from peers import with_rebound, with_ttvfast
from transits import microseconds, report_fit

from examples import PROJECT
from exosoft_core.assembly.building import build_problem
from exosoft_core.core.kernel import compiled
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.settings.loading import validate
from exosoft_core.settings.target import Target
from exosoft_core.settings.units import parse_quantity

EPOCH, SECOND, EARTH = 58000.0, 1 / 86_400, parse_quantity("1 Mearth", "Msun")
SYSTEMS = {  # the star's mass, the span, and for each planet: transits, Earths, days, e, angles
    "Like Kepler-51": (
        1.0,
        1400,
        [
            (30, 3.0, 45.154, 0.03, 120, 40),
            (12, 4.0, 85.312, 0.02, 300, 200),
            (11, 6.0, 130.18, 0.01, 20, 130),
        ],
    ),
    "Like TRAPPIST-1": (
        0.09,
        1550,
        [
            (160, 1.4, 1.5109, 0.004, 130, 66),
            (107, 1.3, 2.4218, 0.002, 10, 94),
            (53, 0.4, 4.0498, 0.006, 200, 127),
            (49, 0.7, 6.0996, 0.007, 310, 275),
            (34, 1.0, 9.2065, 0.009, 170, 228),
            (30, 1.3, 12.353, 0.004, 30, 165),
            (14, 0.3, 18.767, 0.004, 190, 223),
        ],
    ),
}
STEPS_AN_ORBIT = np.unique(np.rint(6 * 1.1 ** np.arange(60))) + 0.3
"""Of the innermost planet. A whole number would resonate with it."""
JUDGED = 8
"""The transits of each planet by which WHFast is judged."""
KEPLER_51 = """
data: {times: {file: data/kepler51/times.ecsv, kind: transit_times}}
dynamics: n_body
primary: {mass: 1}
companions:
  b: &planet
    mass: {prior: uniform, range: [0, 100 Mearth]}
    eccentricity: {prior: uniform, range: [0, 0.2]}
  c: *planet
  d: *planet
"""


def observed(star_mass: float, span_days: float, planets):
    """A posterior of simulated times, its true point, and the same system in REBOUND."""
    span, true = {"start": EPOCH - span_days / 2, "end": EPOCH + span_days / 2}, {}
    entries, truth = {}, {}
    for name, (count, earths, days, e, omega, mean) in zip("bcdefgh", planets, strict=False):
        entries[f"of_{name}"] = {"kind": "transit_times", "body": name, "noise": "1 min"}
        entries[f"of_{name}"]["epochs"] = span | {"count": count}
        own = {"mass": earths * EARTH, "period": days / DAYS_PER_YEAR, "eccentricity": e}
        own |= {"omega": omega, "periastron_time": EPOCH - days * mean / 360}
        truth |= {f"{name}.{key}": value for key, value in own.items()}
        true[f"{name}.phase"] = mean / 360
    target = {"simulation": {"data": entries, "truth": truth}, "dynamics": {"epoch": EPOCH}}
    target["primary"] = {"mass": star_mass}
    target["companions"] = {entry["body"]: {} for entry in entries.values()}
    posterior = build_problem(validate(Target, target, "benchmark"), PROJECT).posterior
    point = np.array([(true | truth)[name] for name in posterior.names])
    start = with_rebound.edge_on(star_mass, [(one[1] * EARTH, *one[2:]) for one in planets])
    return posterior, point, start


class Race:
    """At a step, each code's method gives the rows that judge it, their days, and a timer."""

    def __init__(self, posterior, point, start):
        self.posterior, self.point, self.start = posterior, point, start
        system = posterior.system
        rows, self.epoch = system.terms["transit_times"].rows, system.reference_mjd
        self.planets = np.array([system.companions.index(body) for body in rows["body"]])
        self.exact = with_rebound.exact_transits(start, self.planets, rows["time"] - self.epoch)
        self.rows = np.arange(len(rows))

    def ours(self, step_days: float, count: int = 512):
        posterior = self.posterior.with_dynamics({"step": step_days})
        points = self.point * np.random.default_rng(1).normal(1, 1e-6, (count, len(self.point)))
        days = posterior.predict(self.point[None])[0] - self.epoch
        return self.rows, days, lambda: microseconds(lambda: posterior.evaluate(points), count)

    def ttvfast(self, step_days: float):
        elements = with_ttvfast.elements_of(self.start)
        parameters = with_ttvfast.packed(self.start.particles[0].m, elements)
        model = with_ttvfast.Transits(parameters, step_days, self.planets, self.exact)
        return (
            self.rows,
            model(parameters),
            lambda: microseconds(lambda: model.integrate(parameters)),
        )

    def whfast(self, variant: str, step_days: float):
        def seconds_to(days: float) -> float:
            _, run = with_rebound.run_to(self.start, variant, step_days, days)
            began = time.process_time()
            run()
            return time.process_time() - began

        def timer() -> float:
            ends = self.exact.min(), self.exact.max()
            systems = 2 if variant == "WHFast512" and self.start.N <= 5 else 1
            return 1e6 * min(sum(map(seconds_to, ends)) for _ in range(30)) / systems

        own = (np.flatnonzero(self.planets == planet) for planet in set(self.planets))
        rows = np.concatenate(
            [one[np.linspace(0, len(one) - 1, JUDGED).astype(int)] for one in own]
        )
        given = self.start, variant, step_days, self.planets[rows], self.exact[rows]
        return rows, with_rebound.transits(*given), timer

    def _error(self, rows, days, less_lines: bool) -> float:
        exact, misses = self.exact[rows], days - self.exact[rows]
        if not np.isfinite(misses).all():
            return np.inf
        for own in (self.planets[rows] == one for one in set(self.planets) if less_lines):
            misses[own] -= np.polyval(np.polyfit(exact[own], misses[own], 1), exact[own])
        return abs(misses).max()

    def longest_step(self, code, less_lines: bool):
        """In days; the steps an orbit, the error, and the code's timer."""
        passed = []
        for count in STEPS_AN_ORBIT:
            rows, days, timer = code(step_days := self.start.particles[1].P / count)
            error = self._error(rows, days, less_lines)
            passed = [*passed, (step_days, count, error, timer)] if error <= SECOND else []
            if len(passed) == 3:
                return passed[0]
        raise RuntimeError(f"{code} is not accurate at any step")


def likelihood() -> None:
    print("| System | Judged | Code | Steps an orbit | Error, s | µs | Times ours in a batch |")
    print("|---|---|---|--:|--:|--:|--:|")
    for name, system in SYSTEMS.items():
        race = Race(*observed(*system))
        codes = {"Ours, in a batch": race.ours, "Ours, one point": partial(race.ours, count=1)}
        codes["TTVFast"] = race.ttvfast
        for variant in with_rebound.VARIANTS:
            if variant != "WHFast512" or "avx512" in compiled.INSTRUCTION_SETS:
                codes[variant] = partial(race.whfast, variant)
        for less_lines, judged in enumerate(("as they are", "less lines")):
            costs = []
            for label, code in codes.items():
                _, count, error, timer = race.longest_step(code, bool(less_lines))
                costs.append(cost := timer())
                figures = (
                    f"{count:.0f} | {error / SECOND:.2f} | {cost:,.1f} | {cost / costs[0]:.1f}"
                )
                print(f"| {name} | {judged} | {label} | {figures} |", flush=True)


def fit() -> None:
    report_fit("Kepler-51", KEPLER_51)


def main() -> None:
    parts = {one.__name__: one for one in (likelihood, fit)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    for name in arguments.parts:
        parts[name]()


if __name__ == "__main__":
    main()
