"""A RadVel setup. It is a program, and is run to learn what it says."""

import csv
import json
import logging
import subprocess
import tempfile
from dataclasses import replace
from io import StringIO
from math import inf, isfinite, sqrt
from pathlib import Path

import numpy as np

from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.errors import InputError
from exosoft_core.measurements.other_tools.setups.imported import LETTERS, Imported, Written
from exosoft_core.measurements.other_tools.setups.radvel_orbits import companion_of, date
from exosoft_core.measurements.other_tools.setups.radvel_priors import Known, Parameters, tidy

log = logging.getLogger(__name__)

_PROGRAM = Path(__file__).with_name("radvel_program.py")
_JULIAN_DATES = 2_300_000, 2_600_000
_ROOM = 10
"""How many times the range of the RVs an unbounded velocity may be."""
_QUASI_PERIODIC = {"amp": ("amplitude", 1.0), "per": ("period", 1.0)}
_KERNELS: dict[str, tuple[dict[str, tuple[str, float]], Written]] = {
    "QuasiPer": (
        _QUASI_PERIODIC | {"explength": ("decay", sqrt(0.5)), "perlength": ("smoothness", 1.0)},
        {},
    ),
    "Per": (_QUASI_PERIODIC | {"length": ("smoothness", 1.0)}, {"decay": 1e9}),
    "SqExp": (
        {"amp": ("amplitude", 1.0), "length": ("decay", sqrt(0.5))},
        {"period": 1e9, "smoothness": 1.0},
    ),
    "Celerite": ({"Prot": ("period", 1.0)}, {"kernel": "rotation"}),
}
"""Our key and a factor for each of its hyperparameters, and what else `quasi_periodic` needs."""


def _run(path: Path, python: str) -> Written:
    log.info("Running %s, since a RadVel setup is a program.", path)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "setup.json")
        try:
            done = subprocess.run([python, _PROGRAM, path, output], capture_output=True)
        except OSError as error:
            raise InputError(f"--python: cannot run {python}: {error.strerror}.") from None
        if not output.exists():
            last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise InputError(f"{path}: {python} ended without running it to its end. {last}")
        setup: Written = json.loads(output.read_bytes())
    if "missing" in setup:
        raise InputError(
            f"{path} needs the package {setup['missing']}, which {python} lacks. Install it with "
            "pip, or give --python the Python in which you run RadVel."
        )
    if "error" in setup:
        line = f", line {setup['line']}" if setup.get("line") else ""
        raise InputError(f"{path}{line}: {setup['error']}. Mend it, so that RadVel can run it.")
    return setup


def _zero_jd(path: Path, setup: Written) -> float:
    """Many setups give a `bjd0` for their figures, beside times that are whole."""
    middle = float(np.median([row[0] for row in setup["rows"]]))
    for zero in (0.0, setup["bjd0"] or 0.0):
        if _JULIAN_DATES[0] < middle + zero < _JULIAN_DATES[1]:
            return zero
    raise InputError(
        f"{path}: its times, near {middle:.0f}, are no Julian dates. Set `bjd0` to what has been "
        "taken from them: 2400000.5 for an MJD, 2457000 for TESS's time, 2454833 for Kepler's."
    )


def _table(rows: list[list[object]]) -> str:
    csv.writer(text := StringIO(), lineterminator="\n").writerows(
        [["jd", "rv", "rv_err", "instrument"], *rows]
    )
    return text.getvalue()


def _linear(known: Known, factor: float = 1.0) -> object:
    """With no shape, an offset or a trend is integrated out."""
    written = known.scaled(factor).written()
    if known.varies and written["prior"] == "uniform":
        del written["prior"]
    return written


def _positive(known: Known, highest: float) -> Known:
    """Of a parameter that enters squared."""
    if not known.varies:
        return replace(known, value=abs(known.value))
    return known.within(0, inf if isfinite(known.high) else highest)


def _instrument(parameters: Parameters, name: str, fastest: float) -> Written:
    jitter = parameters.take(f"jit_{name}")
    if f"logjit_{name}" in parameters:  # which RadVel turns into a plain one
        old = parameters.take(f"logjit_{name}")
        jitter = Known(float(np.exp(old.value)), old.varies)
    written = {"jitter": _positive(jitter, fastest).written()}
    if not (offset := parameters.take(f"gamma_{name}")).says_nothing:
        written["offset"] = _linear(offset)
    return written


def _trend(parameters: Parameters, epoch_jd: float) -> Written:
    factors = {"slope": ("dvdt", DAYS_PER_YEAR), "curvature": ("curv", 2 * DAYS_PER_YEAR**2)}
    terms = {key: (parameters.take(name), factor) for key, (name, factor) in factors.items()}
    trend = {key: _linear(*term) for key, term in terms.items() if term[0].varies or term[0].value}
    return trend and trend | {"epoch": date(epoch_jd)}


def _noise(parameters: Parameters, setup: Written) -> Written:
    """Each instrument has a process of its own. Those that share a hyperparameter are tied."""
    noise: Written = {}
    owners: dict[str, str] = {}
    for instrument in setup["instnames"] if setup["hnames"] else ():
        kernel = (setup["kernel_name"] or {}).get(instrument, "QuasiPer")
        if kernel not in _KERNELS or instrument not in setup["hnames"]:
            parameters.left.append(f"the Gaussian process of {instrument}: it has no counterpart.")
            continue
        (keys, rest), name = _KERNELS[kernel], f"gp_{instrument}"
        process = noise[name] = {"kernel": "quasi_periodic", "instruments": [instrument]} | rest
        for hyperparameter in setup["hnames"][instrument]:
            if not (found := keys.get([*hyperparameter.split("_"), ""][1])):
                continue
            known, (key, factor) = parameters.take(hyperparameter), found
            if known.varies and owners.setdefault(hyperparameter, name) != name:
                process[key] = {"same_as": owners[hyperparameter]}
                continue
            if known.varies and not (known.gaussian or isfinite(known.high)):
                parameters.left.append(f"{hyperparameter} is unbounded: it has our default range.")
            known = replace(
                known, low=known.low if known.low > 0 else 0 if isfinite(known.high) else -inf
            )
            process[key] = known.scaled(factor).written()
        if kernel == "Celerite":
            parameters.left.append(
                f"the Celerite kernel of {instrument}: `rotation` takes its place, with only the "
                "prior of its period. That is another model."
            )
    return noise


def _names(setup: Written) -> list[str]:
    letters = setup["planet_letters"] or {}
    given = [str(letters.get(str(number + 1), "")) for number in range(setup["planets"])]
    is_usable = len(set(given)) == len(given) and all(one[:1].isalpha() for one in given)
    return given if is_usable else list(LETTERS[: setup["planets"]])


def from_radvel(path: Path, python: str) -> Imported:
    setup, left = _run(path, python), list[str]()
    instruments = setup["instnames"] = list(map(str, setup["instnames"]))
    rows = [row for row in setup["rows"] if row[3] in instruments]
    if absent := [name for name in instruments if all(row[3] != name for row in rows)]:
        raise InputError(
            f"{path}: no row of `data` has the `tel` {absent[0]}. Correct `instnames`."
        )
    if others := len(setup["rows"]) - len(rows):
        left.append(f"{others} rows of `data`: as in RadVel, since `instnames` lacks their `tel`.")
    zero, parameters = _zero_jd(path, setup), Parameters(setup, left)
    ranges = [np.ptp([row[1] for row in rows if row[3] == name]) for name in instruments]
    fastest = float(f"{_ROOM * max(*np.nan_to_num(ranges), 1.0):.2g}")
    settings: Written = {
        "name": str(setup["starname"] or path.stem),
        "data": {"rv": {"unit": "m/s"}},
        "instruments": {name: _instrument(parameters, name, fastest) for name in instruments},
    }
    if (star := setup["stellar"]) and "mstar" in star:
        mass = Known(star["mstar"], bool(star.get("mstar_err")))
        settings["primary"] = {
            "mass": mass.measured(mass.value, star.get("mstar_err", 0)).written()
        }
    settings["companions"] = {
        name: companion_of(parameters, number, zero, fastest)
        for number, name in enumerate(_names(setup), start=1)
    }
    parts = {
        "trend": _trend(parameters, setup["time_base"] + zero),
        "noise": _noise(parameters, setup),
    }
    settings |= {key: part for key, part in parts.items() if part}
    if setup["decorr_vars"]:
        left.append(
            "decorr_vars: RadVel fits them only with --decorr. Here, use a data entry's `activity`."
        )
    if setup["planet"]:
        left.append("planet: a radius is used only with a light curve, or as a `radius_ratio`.")
    if names := parameters.untaken:
        left.append(f"{', '.join(names)}: there is no counterpart.")
    table = _table([[tidy(row[0] + zero), *row[1:]] for row in rows])
    return Imported("RadVel", settings, list(dict.fromkeys(left)), {"rv": table})
