"""The report's tables of data, diagnostics and provenance."""

import platform
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from exosoft_core import __version__
from exosoft_core.arrays import Array, coded
from exosoft_core.core.model.observations import UNITS
from exosoft_core.report.contributors import declared, epochs, quantities
from exosoft_core.report.phrase import number, plain
from exosoft_core.report.table import Row, Table
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.rounding import Rounded, decimals_for, to_decimals
from exosoft_core.results.wording.units import date_text, plain_unit

MOST_VALUES = 2000
_LIBRARIES = ("numpy", "scipy", "astropy", "emcee", "matplotlib", "snakemake")


def _worst(stored: Analysed) -> NDArray[np.intp]:
    """A column of very many values has a share of its own, or it would crowd out the rest."""
    system, misses = stored.problem.system, np.abs(stored.residuals.sigmas)
    shares, is_left = list[NDArray[np.intp]](), np.ones(len(misses), bool)
    for column, most in declared(lambda one: one.most_listed).items():
        own = np.flatnonzero(system.values.column == column)
        names, which = coded(system.values["instrument"][own])
        for entries in (own[which == index] for index in range(len(names))):
            shares.append(entries[np.argsort(-misses[entries], kind="stable")[:most]])
        is_left[own] = False
    rest = np.flatnonzero(is_left)
    return np.concatenate([*shares, rest[np.argsort(-misses[rest], kind="stable")[:MOST_VALUES]]])


def _is_stated(stored: Analysed, index: int) -> bool:
    """Whether the table gave the value an error."""
    found = stored.residuals
    return not np.isnan(
        stored.problem.observations.cell(f"{found.column[index]}_err", found.row[index])
    )


def data_table(stored: Analysed, further: Mapping[str, Array]) -> Table:
    fitted, labels = stored.residuals, declared(lambda one: one.columns)
    dates, names = epochs(stored), quantities(stored)
    residual, groups = fitted.residual, dict[str, list[Row]]()
    sigmas, numerous = fitted.sigmas, declared(lambda one: one.most_listed)
    shown = _worst(stored)
    times, bodies, instruments = (
        stored.problem.observations.cells(name, fitted.row[shown])
        for name in ("time", "body", "instrument")
    )
    for place in np.lexsort([shown, times]):
        index, body = shown[place], bodies[place]
        column, error = fitted.column[index], stored.problem.system.values.errors[index]
        is_stated = column not in numerous or _is_stated(stored, index)
        mjd, decimals = dates[index], decimals_for(error if is_stated else fitted.error[index])
        unit = plain_unit(UNITS[column]).text
        whose = "the primary" if body in ("primary", "") else body
        heading = (
            f"{labels.get(column, names[index])} of {whose}"
            f"{f' ({unit})' * bool(unit)}, {instruments[place]}"
        )
        value, error, missed = (
            to_decimals(one, decimals) for one in (fitted.measured[index], error, residual[index])
        )
        digits = {"process": max(decimals, 2)}
        cells: list[Rounded | str] = [
            f"{mjd:.{4 if column in numerous else 3}f}",
            Rounded(value, error, error) if is_stated else value,
            missed,
            f"{sigmas[index]:z.1f}",
            *(
                "" if np.isnan(one[index]) else to_decimals(one[index], digits.get(name, 2))
                for name, one in further.items()
            ),
        ]
        groups.setdefault(heading, []).append([plain(date_text(mjd)), *map(number, cells)])
    notes = [
        "Residuals are measured less fitted. Sigmas say how far a value lies from what the fit and "
        "the other values predict, as a Gaussian deviate, with any jitter and noise model.",
        "The representative orbit, which the figures draw too, is the likeliest in the bulk of the "
        "heaviest mode. It is the best fit unless that lies outside.",
    ]
    if len(shown) < len(sigmas):
        wholes = {column: np.sum(fitted.column == column) for column in numerous}
        cut = [
            f"the {numerous[column]} worst values of {labels[column].lower()} from each instrument"
            for column, count in wholes.items()
            if count > np.sum(fitted.column[shown] == column)
        ]
        if (rest := len(sigmas) - sum(wholes.values())) > MOST_VALUES:
            cut.append(f"the {MOST_VALUES} worst of {rest}" + " others" * bool(cut))
        notes.append(f"Listed are only {' and '.join(cut)}; tables/residuals.ecsv has all.")
    header = ["Date", "MJD", "Measured", "Residual", "Sigmas"]
    header += [name.replace("_", " ").capitalize() for name in further]
    return Table(
        plain("The measurements, and their residuals from the representative orbit"),
        header,
        groups,
        notes,
    )


def diagnostics_table(verdict: Json) -> Table:
    forms = {
        "ess_bulk": ".0f",
        "ess_tail": ".0f",
        "rhat": ".4f",
        "gelman_rubin": ".4f",
        "autocorrelation_steps": ".1f",
    }
    rows: list[Row] = [
        [
            plain(name),
            *(
                number("none" if one[key] is None else format(one[key], form))
                for key, form in forms.items()
            ),
        ]
        for name, one in verdict["parameters"].items()
    ]
    rates = ", ".join(f"{rate:.2g}" for rate in verdict["acceptance"])
    return Table(
        plain(f"{verdict['chains']} chains of {verdict['steps']} steps"),
        ["Quantity", "Bulk ESS", "Tail ESS", "R-hat", "Gelman-Rubin", "Steps a sample"],
        {"": rows},
        [
            "ESS is the effective sample size. R-hat is rank-normalised. Steps a sample is the "
            "integrated autocorrelation time.",
            f"Acceptance in each replica: {rates}. Attempts: {verdict['attempts']}.",
        ],
    )


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"


def provenance(stored: Analysed) -> dict[str, str]:
    versions = ", ".join(f"{library} {_version(library)}" for library in _LIBRARIES)
    return {
        "Seed": str(stored.record["sampler"]["seed"]),
        **{f"SHA-256 of {file}": digest for file, digest in stored.problem.data_hashes.items()},
        "Versions": f"exosoft-core {__version__}, Python {platform.python_version()}, {versions}",
        "Vector instructions": stored.record["instruction_set"],
    }


def _as_written(settings: Any) -> Any:
    if not isinstance(settings, dict):
        return settings
    if isinstance(settings.get("fixed"), float):
        return settings["fixed"]
    if isinstance(settings.get("prior"), str) and "constants" in settings:
        settings = dict(settings)
        settings["prior"] = {settings["prior"]: settings.pop("constants")}
    return {key: _as_written(value) for key, value in settings.items()}


def settings_text(stored: Analysed, outputs: Json) -> str:
    """The settings of the fit and `outputs`, as they would be written in a target."""
    system = stored.problem.settings.model_dump(mode="json", exclude_defaults=True)
    data = {"data": stored.problem.data_entries} if stored.problem.data_entries else {}
    settings = data | _as_written(system) | {"sampler": stored.record["sampler"]} | outputs
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
