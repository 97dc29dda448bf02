"""orbitize! puts its priors on the semi-major axis and not the period; both are log-uniform."""

import tempfile
from pathlib import Path

import numpy as np
from astropy.table import Table
from orbitize import priors, read_input, sampler, system

EPOCH_MJD = 58849


def _system(problem):
    observations, free = problem.observations, problem.system.layout.free
    keys = ("kind", "time", "sep", "sep_err", "pa", "pa_err", "rv", "rv_err")
    rows = {key: observations.cells(key, np.arange(len(observations))) for key in keys}
    velocities = rows["kind"] == "rv"
    columns = {name: rows[name] for name in ("sep", "sep_err", "pa", "pa_err")}
    columns |= {name: rows[name] / 1000 for name in ("rv", "rv_err")}
    table = Table({"epoch": rows["time"], "object": 1 - velocities} | columns)
    for name in columns:
        table[name] = np.ma.masked_invalid(table[name].data)
    with tempfile.TemporaryDirectory() as folder:
        table.write(Path(folder, "data.csv"))
        data = read_input.read_file(str(Path(folder, "data.csv")))
    (mass, mass_error), (parallax, error) = free["primary.mass"].measured, free["parallax"].measured
    return system.System(
        1,
        data,
        mass,
        parallax,
        mass_error,
        error,
        tau_ref_epoch=EPOCH_MJD,
        fit_secondary_mass=bool(velocities.any()),
    )


def posterior(problem, draws):
    """Of HD 4747."""
    model = _system(problem)
    model.sys_priors[model.param_idx["ecc1"]] = priors.UniformPrior(0, 0.99)
    period_days = draws["B.period"] * 365.25
    values = {
        "sma1": draws["B.semi_major_axis"],
        "ecc1": draws["B.eccentricity"],
        "inc1": np.radians(draws["B.inclination"]),
        "aop1": np.radians(draws["B.omega"]),
        "pan1": np.radians(draws["B.ascending_node"]),
        "tau1": (draws["B.periastron_time"] - EPOCH_MJD) / period_days % 1,
        "plx": draws["parallax"],
        "gamma_defrv": draws["hires.offset"] / 1000,
        "sigma_defrv": draws["hires.jitter"] / 1000,
        "m1": draws["B.mass"],
        "m0": draws["primary.mass"],
    }
    chains = sampler.MCMC(model, num_temps=1, num_walkers=2)
    start = np.column_stack([values[label] for label in model.labels])
    return lambda point: chains._logl(point, include_logp=True), start
