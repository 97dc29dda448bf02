"""orvara's configuration file."""

import configparser
import re
from collections.abc import Iterator
from contextlib import suppress
from math import inf, isfinite
from pathlib import Path

import numpy as np
from astropy.io import fits

from exosoft_core.core.model.observations import Observations
from exosoft_core.errors import InputError
from exosoft_core.measurements.other_tools.setups.imported import (
    LETTERS,
    Imported,
    Written,
    observations_of,
    spectrographs,
)
from exosoft_core.settings.writing import data_path

_PATHS, _CHAINS, _PRIORS = "data_paths", "mcmc_settings", "priors_settings"
_TABLES = {
    "RVFile": ("rv", {"kind": "rv"}),
    "AstrometryFile": ("images", {"kind": "astrometry"}),
    "relRVFile": ("relative_rv", {"kind": "rv", "relative_to": "primary"}),
}
_SCANS = {"GaiaDataDir": "gost", "Hip1DataDir": "hip1997", "Hip2DataDir": "hip2007"}
_SOURCES = {"HGCAFile": " The catalogue is at the CDS, as J/ApJS/254/42."}
_ELEMENTS = 7
"""Of each companion in a file of starting values, after the jitter and the primary's mass."""
_REASONS = {
    _CHAINS: "the fit tunes itself, and runs until `sampler.ess` is reached",
    "plotting": "every figure is drawn; `plots` and `predict` choose what they show",
    "save_results": "results always go to results/<target>/",
}


class _Configuration:
    """Remembers which keys were used."""

    def __init__(self, path: Path, text: str):
        self.path, self.used = path, set[tuple[str, str]]()
        self._parser = configparser.ConfigParser(interpolation=None)
        try:
            self._parser.read_string(text, str(path))
        except configparser.Error as error:
            raise InputError(f"{path}: {' '.join(str(error).split())}. Correct that.") from None

    def text(self, section: str, key: str) -> str:
        self.used.add((section, key.lower()))
        written = self._parser.get(section, key, fallback="").strip()
        return "" if written.lower() in ("none", "''", '""') else written

    def refusal(self, section: str, key: str, problem: str) -> InputError:
        return InputError(f"{self.path}, [{section}] {key}: {problem}")

    def number(self, section: str, key: str, default: float | None = None) -> float:
        if not (written := self.text(section, key)) and default is not None:
            return default
        with suppress(ValueError):
            if not np.isnan(found := float(written)):
                return found
        raise self.refusal(section, key, f"give a number, not '{written}'.")

    def whole(self, section: str, key: str, most: int, default: int | None = None) -> int:
        if (found := self.number(section, key, default)) not in range(-1, most + 1):
            raise self.refusal(section, key, f"give a whole number up to {most}.")
        return int(found)

    def flag(self, section: str, key: str) -> bool:
        if (written := self.text(section, key).lower() or "no") not in self._parser.BOOLEAN_STATES:
            raise self.refusal(section, key, "write True or False.")
        return self._parser.BOOLEAN_STATES[written]

    def place(self, key: str) -> Path | None:
        """orvara counts from where it is run: here, or the file's own folder or one above it."""
        if not (written := self.text(_PATHS, key)):
            return None
        for folder in (Path(), *self.path.absolute().parents):
            with suppress(OSError, ValueError, RuntimeError):
                if (path := folder / Path(written).expanduser()).exists():
                    return path
        problem = f"there is no {written}, here or from the folder of this file. Correct the path."
        raise self.refusal(_PATHS, key, problem + _SOURCES.get(key, ""))

    def unused(self) -> Iterator[str]:
        for section in self._parser.sections():
            if keys := [key for key in self._parser[section] if (section, key) not in self.used]:
                named = f"[{section}]" if len(keys) > 6 else ", ".join(keys)
                yield f"{named}: {_REASONS.get(section, 'it has no effect on this fit')}."


def _rows_of_star(catalogue: Path, hip: int) -> fits.FITS_rec | None:
    """None if the file is no catalogue, which its reader will go on to explain."""
    with suppress(OSError, KeyError, IndexError, TypeError):
        rows = fits.getdata(catalogue, 1)
        return rows[rows["hip_id"] == hip]
    return None


def _scans(given: _Configuration, hip: int) -> Written:
    data, own = {}, re.compile(rf"\D*0*{hip}(\D.*)?")
    for key, name in _SCANS.items():
        folder = given.place(key)
        files = (
            sorted(one for one in folder.rglob("*") if own.fullmatch(one.name)) if folder else []
        )
        if not (files := [one for one in files if one.is_file()]):
            problem = f"there is no file of HIP {hip}. Add it, or set use_epoch_astrometry = False."
            raise given.refusal(_PATHS, key, problem)
        data[name] = {
            "file": data_path(min(files, key=lambda one: len(one.name))),
            "kind": "hgca_scans",
        }
    return data


def _catalogue(given: _Configuration, hip: int, left: list[str]) -> Written:
    """The star's proper motions and scans. With a parallax given, orvara can do without them."""
    if hip <= 0:
        return {}
    if (file := given.place("HGCAFile")) is None:
        raise given.refusal(_PATHS, "HGCAFile", "give the catalogue's path, or set HipID = 0.")
    data: Written = {"hgca": {"file": data_path(file), "kind": "hgca", "hip": hip}}
    rows = _rows_of_star(file, hip)
    if rows is not None and not len(rows) and given.text(_PRIORS, "parallax"):
        left.append(f"HipID: the fit has no proper motions, for {file} lacks HIP {hip}.")
        return {}
    if rows is not None and "gaia_npar" in rows.names and np.any(rows["gaia_npar"] > 5):
        left.append("HGCAFile: Gaia's acceleration terms are not fitted, only the proper motions.")
    return data | (_scans(given, hip) if given.flag(_CHAINS, "use_epoch_astrometry") else {})


def _mass(given: _Configuration, key: str) -> Written:
    """A Gaussian takes the place of the default, 1 / mass."""
    mean, sigma = given.number(_PRIORS, key, 1.0), given.number(_PRIORS, f"{key}_sig", inf)
    return (
        {"prior": "uniform", "measured": [mean, sigma]}
        if isfinite(sigma)
        else {"prior": "log_uniform"}
    )


def _starting_periods_yr(given: _Configuration, count: int) -> list[float]:
    if (file := given.place("start_file")) is None:
        return []
    with suppress(OSError, ValueError, IndexError):
        values = np.loadtxt(file, ndmin=2)[:, 0]
        masses, axes = values[2:].reshape(count, _ELEMENTS).T[:2]
        if min(values[1], *masses, *axes) > 0:
            return [float(f"{one:.4g}") for one in np.sqrt(axes**3 / (values[1] + masses))]
    problem = f"{file} lacks the {2 + _ELEMENTS * count} starting values. Set it to None."
    raise given.refusal(_PATHS, "start_file", problem)


def _jitters(given: _Configuration, observations: Observations) -> Written:
    bounds = [given.number(_PRIORS, "minjitter", 1e-5), given.number(_PRIORS, "maxjitter", 1e3)]
    own = {"prior": "log_uniform", "range": [max(bounds[0], 1e-20), bounds[1]]}
    is_shared = not given.flag(_CHAINS, "jit_per_inst")
    relative, found = _TABLES["relRVFile"][0], dict[str, Written]()
    for name in spectrographs(observations):
        leader = next((one for one in found if one != relative), None)
        jitter = (
            {"same_as": leader}
            if is_shared and leader
            else own
            if bounds[0] < bounds[1]
            else bounds[1]
        )
        found[name] = {"jitter": 0 if name == relative else jitter}
    return found


def _parallax(given: _Configuration, observations: Observations) -> Written:
    if len(rows := observations.of_kind("hgca")) and isfinite(rows["parallax"][2]):
        measured = [float(f"{rows[key][2]:.7g}") for key in ("parallax", "parallax_err")]
    else:
        measured = [given.number(_PRIORS, key) for key in ("parallax", "parallax_error")]
    return {"prior": "uniform", "measured": measured}


def from_orvara(path: Path, text: str) -> Imported:
    given, left = _Configuration(path, text), list[str]()
    hip, count = given.whole(_PATHS, "HipID", 10**6, 0), given.whole(_CHAINS, "nplanets", 10)
    data = {
        name: {"file": data_path(file), "format": "orvara"} | keys
        for key, (name, keys) in _TABLES.items()
        if (file := given.place(key))
    } | _catalogue(given, hip, left)
    if not data:
        raise given.refusal(_PATHS, "RVFile", "there are no data. Give a file, or a HipID.")
    observations = observations_of(data)
    name = given.text("plotting", "target") or (f"HIP {hip}" if hip > 0 else path.stem)
    settings: Written = {"name": name, "data": data}
    if jitters := _jitters(given, observations):
        settings["instruments"] = jitters
    if data.keys() & {"images", "hgca"}:
        settings["parallax"] = _parallax(given, observations)
    settings["primary"] = {"mass": _mass(given, "mpri")}
    companions = [{"mass": _mass(given, f"m_secondary{number}")} for number in range(count)]
    for companion, period in zip(companions, _starting_periods_yr(given, count), strict=False):
        companion["period"] = {"start": period}
    settings["companions"] = dict(zip(LETTERS, companions, strict=False))
    if given.whole("secondary_gaia", "companion_ID", 9, -1) >= 0:
        left.append("[secondary_gaia]: a companion's own proper motion in Gaia is not fitted.")
    given.used |= {
        ("secondary_gaia", key) for key in ("pmra", "pmdec", "epmra", "epmdec", "corr_pmra_pmdec")
    }
    left.append(
        "orvara's outer bounds: masses and periods have our default ranges, which widen if the "
        "data pull past them."
    )
    return Imported("orvara", settings, [*left, *given.unused()])
