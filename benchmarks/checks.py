"""How often the checks of a fit are wrong.

    python benchmarks/checks.py instruments [--fits 40] [--only Images]
    python benchmarks/checks.py pairs [--systems 200]

`instruments` fits sound stars, and stars with one bad instrument. `pairs` sets the rough formula
for two planets' pull beside REBOUND. Nothing is timed.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import emcee
import numpy as np
import yaml

from exosoft_core.assembly.building import build_problem
from exosoft_core.assembly.problem import Problem
from exosoft_core.assembly.truth import reported_truth
from exosoft_core.core.model.quantities import Quantities
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.influence import PULL_SIGMAS, Influence
from exosoft_core.results.checks.tangent import Tangent, spreads_of
from exosoft_core.results.n_body.departure import departure
from exosoft_core.results.n_body.estimate import pairs
from exosoft_core.settings.loading import validate
from exosoft_core.settings.target import Target
from exosoft_core.summary.checked import DEPARTURE_SIGMAS

STEPS = 600
EPOCHS = "epochs: {start: 58000, end: 59500, count: %d, spacing: random}"
VELOCITIES = f"""
primary: {{mass: 1}}
companions: {{b: {{period: {{range: [90 d, 110 d]}}}}}}
simulation:
  truth: {{b.minimum_mass: 0.7 Mjup, b.period: 100 d, b.eccentricity: 0.2, b.omega: 40,
          b.periastron_time: 58500, one.jitter: 2, two.jitter: 2, bad.jitter: 2}}
  data:
    one: {{kind: rv, noise: 2, {EPOCHS % 40}}}
    two: {{kind: rv, noise: 2, {EPOCHS % 40}}}
    bad: {{kind: rv, noise: 2, {EPOCHS % 40}}}
"""
IMAGES = f"""
parallax: {{measured: [50, 0.1]}}
primary: {{mass: {{measured: [1, 0.1]}}}}
companions: {{b: {{period: {{range: [10, 1000]}}}}}}
simulation:
  truth: {{primary.mass: 1, parallax: 50, b.period: 60, b.eccentricity: 0.3, b.omega: 40,
          b.inclination: 50, b.ascending_node: 100, b.periastron_time: 55000}}
  data:
    one: {{kind: astrometry, coordinates: sep_pa, noise: 2, {EPOCHS % 5}}}
    two: {{kind: astrometry, coordinates: sep_pa, noise: 2, {EPOCHS % 5}}}
    bad: {{kind: astrometry, coordinates: sep_pa, noise: 2, {EPOCHS % 5}}}
"""
SCENARIOS = {
    "RVs": VELOCITIES,
    "RVs, process": VELOCITIES + "noise: {spots: {kernel: matern32, amplitude: 4, decay: 20}}",
    "RVs, Student-t": VELOCITIES
    + "instruments: {default: {likelihood: student_t, degrees_of_freedom: 4}}",
    "Images": IMAGES,
}


def simulated(written: dict, seed: int) -> Problem:
    written["simulation"]["seed"] = seed
    return build_problem(validate(Target, written, "benchmark"), Path("nowhere"))


def about_the_truth(problem: Problem, seed: int, steps: int) -> Analysed:
    """In place of a whole fit, which would search first: an ensemble that starts at the truth."""
    posterior, generator = problem.posterior, np.random.default_rng(seed)
    truth = reported_truth(problem, {name: np.array([one]) for name, one in problem.truth.items()})
    point = np.array([truth[name] for name in posterior.names])
    points = point + 1e-5 * (abs(point) + 0.1) * generator.standard_normal((64, len(point)))
    if steps:
        moves = emcee.moves.DEMove()
        chains = emcee.EnsembleSampler(
            64, len(point), posterior.log_prob, moves=moves, vectorize=True
        )
        chains.random_state = np.random.RandomState(seed).get_state()
        chains.run_mcmc(points, steps)
        points = chains.get_chain(flat=True, discard=steps // 2, thin=steps // 20)
    values = Quantities(posterior, points)(points, posterior.draw_linear(points, generator))
    values |= dict(zip(posterior.names, points.T, strict=True))
    draws = {name: one[None] for name, one in values.items() if np.ptp(one)}
    phases = {name: draws.pop(name) for name in posterior.names if name.endswith(".phase")}
    likelihood, record = (
        posterior.evaluate(points)[1],
        {"sampler": {"prior_only": False, "ess": 200}},
    )
    return Analysed(
        problem, draws, {}, phases, likelihood[None], points[likelihood.argmax()], record, {}
    )


def spoiled(problem: Problem) -> Problem:
    """The instrument `bad` has RVs that are 20 % too large, or a north that is 0.5 degrees off."""
    observations = problem.observations
    for rows in observations.blocks.values():
        is_bad = rows["instrument"] == "bad"
        changed = {"rv": rows["rv"] * (1 + 0.2 * is_bad), "pa": rows["pa"] + 0.5 * is_bad}
        own = {name: one for name, one in changed.items() if name in rows.columns}
        observations = observations.with_block(rows.changed(own))
    return replace(problem, observations=observations)


def instruments(count: int, labels: list[str]) -> None:
    for label in labels:
        tally, chances, of_rows = Counter(), [], []
        for seed in range(count):
            problem = simulated(yaml.safe_load(SCENARIOS[label]), seed)
            sound = Influence(about_the_truth(problem, seed, STEPS))
            tally["sound, flagged"] += bool(sound.disagreeing or sound.suspect_rows())
            chances += [one.chance for one in sound.instruments.values()]
            of_rows += [sound.rows[index].chance for index in range(len(sound.rows))]
            if seed < count // 2:
                bad = Influence(about_the_truth(spoiled(problem), seed, STEPS))
                named = list(bad.suspect_instruments() or bad.disagreeing)
                first = named[0] if named else "none"
                pulls = bad.with_shifts(bad.instruments["bad"]).pull > PULL_SIGMAS
                tally[f"spoiled, {'pulls' if pulls else 'harmless'}, named {first}"] += 1
        print(f"{label}, {count} sound and {count // 2} spoiled: {dict(tally)}")
        for what, own in (("instruments", chances), ("rows", of_rows)):
            shares = [f"{np.mean(np.array(own) < level):.3f}" for level in (0.01, 0.1, 0.5)]
            print(f"  {len(own)} sound {what}; chances under 0.01, 0.1, 0.5: {shares}", flush=True)


def planets(count: int) -> None:
    generator, tally, ratios = np.random.default_rng(1), Counter(), []
    for seed in range(count):
        inner = 10 ** generator.uniform(1, 2.7)
        periods = {"b": inner, "c": inner * 1.45 * 6 ** generator.uniform() ** 2}
        written = yaml.safe_load(f"simulation: {{data: {{one: {{kind: rv, {EPOCHS % 100}}}}}}}")
        written["simulation"]["data"]["one"]["noise"] = 2
        written |= {"primary": {"mass": 1}, "instruments": {"one": {"jitter": 0}}}
        written["companions"] = {name: {} for name in periods}
        written["simulation"]["truth"] = {
            f"{name}.{key}": value
            for name, days in periods.items()
            for key, value in {
                "minimum_mass": 10 ** generator.uniform(-4, -2.4),
                "period": days / 365.25,
                "eccentricity": generator.uniform(0.01, 0.2),
                "omega": generator.uniform(0, 360),
                "periastron_time": 58000 + generator.uniform(0, days),
            }.items()
        }
        stored = about_the_truth(simulated(written, seed), seed, steps=0)
        found = departure(
            Tangent(stored, stored.best_point, stored.best_linear, spreads_of(stored))
        )
        true, rough = found.sigmas if found else np.inf, max(one.sigmas for one in pairs(stored))
        shows = (
            "clearly"
            if true > 2 * DEPARTURE_SIGMAS
            else "barely"
            if true > DEPARTURE_SIGMAS
            else "not"
        )
        tally[f"shows {shows}", "warned" if rough > DEPARTURE_SIGMAS else "silent"] += 1
        ratios += [rough / true] * (1 < true < 30)
    print(dict(sorted(tally.items())))
    print("Formula over integration, at 16, 50 and 84 %:", np.percentile(ratios, [16, 50, 84]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["instruments", "pairs"])
    parser.add_argument("--fits", type=int, default=40)
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--systems", type=int, default=200)
    arguments = parser.parse_args()
    if arguments.what == "instruments":
        instruments(arguments.fits, arguments.only)
    else:
        planets(arguments.systems)
