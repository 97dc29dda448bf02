"""A few small fits that the tests of results share. Each is made once in a process."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
from model.systems import fitted, problem_of, rv, simulated

from exosoft_core.fitting.driver import fit_problem
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.store.posterior import write_stored
from exosoft_core.settings.schema import Sampler
from exosoft_core.summary.content import summarise

STAR = "HD_1 A&B <b>"
COMPANION = 'b_1 "50%"'
INSTRUMENTS = ("hires_j", "HARPS 2", "007", "HET/HRS", "$x", "#1|{\\x}", "=α--é^~[*")  # noqa: RUF001
ELEMENTS = {
    "mass": 0.05,
    "period": 6.0,
    "eccentricity": 0.3,
    "inclination": 50.0,
    "ascending_node": 0.0,
    "omega": 110.0,
    "periastron_time": 58300.0,
}
TRUTH = {"parallax": 80.0, "primary.mass": 1.0, "trend.slope": 30.0, "hires_j.offset": 25_000.0}
TRUTH |= {f"{COMPANION}.{key}": value for key, value in ELEMENTS.items()}
RV_NOISE = 10.0


def _epochs(count):
    return {"start": 57000, "end": 60000, "count": count, "spacing": "random"}


@cache
def _joint_problem():
    data = {name: {"kind": "rv", "epochs": _epochs(6), "noise": RV_NOISE} for name in INSTRUMENTS}
    data["camera"] = {"kind": "astrometry", "epochs": _epochs(10), "noise": 2}
    target = {
        "simulation": {"data": data},
        "instruments": {"default": {"jitter": 0}},
        "parallax": {"measured": [80, 0.1]},
        "trend": {"slope": {}, "epoch": 58000},
        "companions": {
            COMPANION: {"period": {"range": [2, 20]}, "eccentricity": {"prior": "beta"}}
        },
    }
    return simulated(target, TRUTH)


@cache
def joint():
    """RVs and images of one companion, with awkward names and a node at 0 degrees."""
    return fitted(_joint_problem())


@cache
def cut_short():
    return fitted(_joint_problem(), max_steps=1)


@cache
def priors_alone():
    problem = _joint_problem()
    settings = Sampler(ess=300, prior_only=True, method="monte_carlo")
    return Analysed.of(fit_problem(problem, settings))


def with_rivals(count):
    """The joint fit, with its periods scaled so that it has this many modes."""
    stored, name = joint(), f"{COMPANION}.period"
    factors = 1.2 ** np.random.default_rng(1).integers(count, size=stored.log_likelihood.shape)
    return replace(stored, draws=stored.draws | {name: stored.draws[name] * factors})


def noise_rows():
    generator = np.random.default_rng(1)
    return rv(np.sort(generator.uniform(58000, 58300, 30)), generator.normal(7, 3, 30), 3.0)


def one_planet(planet):
    return "instruments: {spec: {jitter: 0}}\nprimary: {mass: 1}\ncompanions:\n  b: " + planet


@cache
def planet_in_noise():
    planet = "{mass: {prior: uniform, range: [0, 0.3 Mjup]}, period: {range: [20 d, 200 d]}}"
    return fitted(problem_of(one_planet(planet), noise_rows()))


@cache
def noise_alone():
    return fitted(problem_of("instruments: {spec: {jitter: 0}}", noise_rows()))


@cache
def imaged():
    target = {
        "simulation": {
            "data": {"camera": {"kind": "astrometry", "epochs": _epochs(8), "noise": 15}}
        },
        "parallax": 80,
        "companions": {"b": {"period": {"range": [3, 12]}, "eccentricity": {"range": [0, 0.9]}}},
    }
    truth = {f"b.{key}": value for key, value in ELEMENTS.items()}
    return fitted(simulated(target, truth | {"primary.mass": 1.0, "b.mass": 0.0}))


def summary_of(stored, name=STAR):
    """Through strict JSON, as its readers get it."""
    return json.loads(json.dumps(summarise(stored, assess(stored), name), allow_nan=False))


def write_fit(stored, folder, name=STAR):
    """The files that the workflow has made once the summary is done."""
    write_stored(stored, folder / "posterior.nc")
    (folder / "convergence.json").write_text(json.dumps(assess(stored)))
    (folder / "summary.json").write_text(json.dumps(summary_of(stored, name)))
    return folder
