"""orvara integrates out the parallax and the offset. Its node and omega are 180 deg from ours."""

import tempfile
from configparser import ConfigParser
from pathlib import Path

import numpy as np
from orvara import main, orbit

EPOCH_MJD = 55197.0
MJD_TO_JD = 2400000.5


def _data(problem):
    rv, images = (problem.observations.of_kind(kind) for kind in ("rv", "astrometry"))
    tables = {
        "rv": [rv["time"] + MJD_TO_JD, rv["rv"], rv["rv_err"], 0],
        "images": [
            images["time"] + MJD_TO_JD,
            images["sep"] / 1000,
            images["sep_err"] / 1000,
            images["pa"],
            images["pa_err"],
            0,
            0,
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, columns in tables.items():
            np.savetxt(Path(folder, name), np.column_stack(np.broadcast_arrays(*columns)))
        data = orbit.Data(
            0, "", str(Path(folder, "rv")), str(Path(folder, "images")), verbose=False
        )
    data.plx, data.plx_err = np.array(problem.system.layout.free["parallax"].measured) / 1000
    return data


def posterior(problem, draws):
    """Of HD 4747."""
    mass, error = problem.system.layout.free["primary.mass"].measured
    settings = ConfigParser()
    settings["priors_settings"] = {
        "mpri": mass,
        "mpri_sig": error,
        "minjitter": 0.1,
        "maxjitter": 100,
    }
    data, priors = _data(problem), main.get_priors(settings)
    root, omega = np.sqrt(draws["B.eccentricity"]), np.radians(draws["B.omega_primary"])
    turns = (EPOCH_MJD - draws["B.periastron_time"]) / (draws["B.period"] * 365.25)
    start = [
        draws["primary.mass"],
        draws["B.mass"],
        draws["B.semi_major_axis"],
        root * np.sin(omega),
        root * np.cos(omega),
        np.radians(draws["B.inclination"]),
        np.radians((draws["B.ascending_node"] + 180) % 360),
        (omega + 2 * np.pi * turns) % (2 * np.pi),
        2 * np.log10(draws["hires.jitter"]),
    ]
    return lambda point: main.lnprob(point, data=data, priors=priors), np.column_stack(start)
