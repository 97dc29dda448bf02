"""posterior.nc: a fit's draws in ArviZ's layout, with all that is needed to use them."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import h5netcdf
import h5py
import numpy as np

from exosoft_core import __version__
from exosoft_core.arrays import Array
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.quantities import Quantities
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.priors.parameters import kind_of
from exosoft_core.core.samplers.diagnostics import is_constant
from exosoft_core.errors import InputError
from exosoft_core.files import atomic_path, check_version
from exosoft_core.fitting.driver import Fit
from exosoft_core.results.store.angles import middle_of_range, unbroken
from exosoft_core.results.store.whole import whole_rows

FORMAT_VERSION = 3
"""Version 1 held angles within their ranges, and later ones unbroken about their medians. From
version 3 the observations of each kind are a group of arrays."""
_OBSERVATIONS = "observations_"


@dataclass(frozen=True)
class Stored:
    """A fit, as posterior.nc holds it. Arrays of draws are [chain, draw]; a chain is a replica."""

    problem: Problem
    draws: dict[str, Array]
    """The reported quantities that vary, in their default units."""
    fixed: dict[str, float]
    """Those that do not."""
    unreported: dict[str, Array]
    """Sampled parameters that are not reported: the orbits' phases."""
    log_likelihood: Array
    """With the linear terms integrated out."""
    best_point: Array
    record: dict[str, Any]
    """How the sampler ran."""
    chi2_maps: dict[str, Array]
    """From `monte_carlo`, by two names on two lines: the least -2 ln (L / L_max) in each bin.

    The bins have equal prior probability, and an empty one holds infinity.
    """

    @classmethod
    def of(cls, fit: Fit) -> Self:
        """With the very numbers that it will have when it is read back."""
        problem = fit.problem
        values, names = fit.draws.values, problem.posterior.names
        draws = {name: one for name, one in values.items() if not is_constant(one)}
        fixed = {name: float(one.flat[0]) for name, one in values.items() if name not in draws}
        unreported = {
            name: fit.draws.points[..., i] for i, name in enumerate(names) if name not in draws
        }
        best_point = fit.best_point
        if fit.record["sampler"]["prior_only"] and problem.system.has_dynamics:
            tried = np.random.default_rng(0).permutation(fit.draws.flat_points)
            tried = np.vstack([best_point, tried])
            best_point = tried[whole_rows(problem.posterior_for(True), tried)[0]]
        return cls(
            problem,
            _within_ranges(problem, _unbroken(problem, draws)),
            fixed,
            _within_ranges(problem, _unbroken(problem, unreported)),
            fit.draws.log_likelihood,
            best_point,
            fit.record,
            fit.chi2_maps,
        )

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            with h5py.File(path, "r") as file:  # thrice as quick as through h5netcdf
                notes = {key: _plain(value) for key, value in file.attrs.items()}
                check_version(notes.get("format_version"), FORMAT_VERSION, path)
                blocks = {
                    title.removeprefix(_OBSERVATIONS): _read_group(file, title)
                    for title in file
                    if title.startswith(_OBSERVATIONS)
                }
                problem = Problem.restored(notes["problem"], blocks, path)
                statistics = _read_group(file, "sample_stats")
                log_likelihood = statistics.pop("ln_likelihood")
                return cls(
                    problem,
                    _within_ranges(problem, _read_group(file, "posterior")),
                    json.loads(notes["fixed"]),
                    _within_ranges(problem, statistics),
                    log_likelihood,
                    np.array(json.loads(notes["best_point"])),
                    json.loads(notes["record"]),
                    _read_group(file, "chi2_maps"),
                )
        except (OSError, KeyError) as error:
            cure = "Delete it and run" if path.exists() else "Run"
            raise InputError(
                f"{path} is missing or damaged. {cure} `snakemake --cores N` to fit the target."
            ) from error

    @property
    def posterior(self) -> Posterior:
        return self.problem.posterior_for(self.record["sampler"]["prior_only"])

    def _columns(self, names: list[str]) -> Array:
        known, table = (
            self.draws | self.unreported,
            np.zeros((self.log_likelihood.size, len(names))),
        )
        for column, name in enumerate(names):
            if name in known:  # all but a flat prior's term, with the likelihood switched off
                table[:, column] = known[name].ravel()
        return table

    @cached_property
    def points(self) -> Array:
        """Every draw as a row of the posterior's `names`."""
        return self._columns(self.posterior.names)

    @cached_property
    def linear(self) -> Array:
        """Every draw as a row of the posterior's `linear_names`."""
        return self._columns(self.posterior.linear_names)

    @cached_property
    def quantities(self) -> Quantities:
        """Gives the reported quantities of any point, in the same twin and passage as the draws."""
        return Quantities(self.posterior, self.points)

    @cached_property
    def best_linear(self) -> Array:
        return self.posterior.with_likelihood.draw_linear(self.best_point[None])[0]

    @cached_property
    def best(self) -> dict[str, float]:
        """Each reported quantity at the best fit."""
        values = self.quantities(self.best_point[None], self.best_linear[None])
        stored = self.draws | self.fixed  # an earlier release may have reported fewer
        return {name: float(value[0]) for name, value in values.items() if name in stored}

    @property
    def share_independent(self) -> float:
        """At the least, what each draw is worth if the fit has converged."""
        return float(min(max(self.record["sampler"]["ess"], 200) / self.log_likelihood.size, 1.0))

    @cached_property
    def inside_out(self) -> list[Orbit]:
        """By median period. The system lists last those that a search has added."""
        values, orbits = self.draws | self.fixed, self.problem.system.orbits
        return sorted(orbits, key=lambda orbit: float(np.median(values[orbit["period"]])))


def _netcdf_name(name: str) -> str:
    return name.replace("/", "\N{DIVISION SLASH}").replace("\n", " against ")  # NetCDF forbids both


def _write_group(
    file: h5netcdf.File,
    title: str,
    arrays: dict[str, Array],
    dimensions: tuple[str, ...],
    units: dict[str, str] | None = None,
) -> None:
    if not arrays:
        return
    group = file.create_group(title)
    group.attrs.update(inference_library="exosoft-core", inference_library_version=__version__)
    group.dimensions = dict(zip(dimensions, next(iter(arrays.values())).shape, strict=True))
    for name, dimension in group.dimensions.items():
        group.create_variable(name, (name,), data=np.arange(dimension.size))
    for name, array in arrays.items():
        variable = group.create_variable(_netcdf_name(name), dimensions, data=array)
        variable.attrs["long_name"] = name
        if units:
            variable.attrs["unit"] = units[name]  # xarray would take `units: d` for a date


def _unbroken(problem: Problem, arrays: dict[str, Array]) -> dict[str, Array]:
    """With no jump in any angle, so that a program that knows no circles summarises it rightly."""
    return {name: unbroken(problem.system, name, one) for name, one in arrays.items()}


def _within_ranges(problem: Problem, arrays: dict[str, Array]) -> dict[str, Array]:
    """Undoes `_unbroken`, and leaves the angles of version 1 as they are."""
    for name, draws in arrays.items():
        if turn := kind_of(name).turn:
            middle = middle_of_range(problem.system, name)
            arrays[name] = np.where(
                abs(draws - middle) > turn / 2, wrap(draws, turn, middle), draws
            )
    return arrays


def write_stored(stored: Stored, path: Path) -> None:
    text, blocks = stored.problem.stored()
    with atomic_path(path) as partial, h5netcdf.File(partial, "w") as file:
        file.attrs.update(
            format_version=FORMAT_VERSION,
            problem=text,
            fixed=json.dumps(stored.fixed),
            best_point=json.dumps(stored.best_point.tolist()),
            record=json.dumps(stored.record),
        )
        statistics = {
            "ln_likelihood": stored.log_likelihood,
            **_unbroken(stored.problem, stored.unreported),
        }
        units = {name: kind_of(name, stored.draws | stored.fixed).unit for name in stored.draws}
        _write_group(
            file, "posterior", _unbroken(stored.problem, stored.draws), ("chain", "draw"), units
        )
        _write_group(file, "sample_stats", statistics, ("chain", "draw"))
        _write_group(file, "chi2_maps", stored.chi2_maps, ("first", "second"))
        for kind, block in blocks.items():
            _write_group(file, _OBSERVATIONS + kind, block, ("index",))


def _plain(attribute: Any) -> Any:
    """NetCDF keeps a number as an array of one, and other writers keep text as bytes."""
    value = attribute.item() if isinstance(attribute, np.ndarray | np.generic) else attribute
    return value.decode() if isinstance(value, bytes) else value


def _read_group(file: h5py.File, title: str) -> dict[str, Array]:
    named = ((one.attrs.get("long_name"), one) for one in file.get(title, {}).values())
    return {_plain(name): one[...] for name, one in named if name is not None}
