"""What the summary says of the noise: above all, when the residuals need more than was fitted."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array, distinct
from exosoft_core.core.model.observations import INDICATOR_PREFIX
from exosoft_core.core.model.residuals import Residuals
from exosoft_core.core.model.system import System
from exosoft_core.core.noise.processes.process import EXACT, Processes
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.results.checks import whiteness
from exosoft_core.results.wording.units import date_text
from exosoft_core.settings.writing import one_line
from exosoft_core.summary.remarks import Draft, Remarks, changing, doubting
from exosoft_core.summary.rows import in_files

HARMLESS_BOUNDS = {
    "amplitude": ("lower",),
    "degrees_of_freedom": ("lower", "upper"),
    "quality_excess": ("lower", "upper"),
    "harmonic_fraction": ("lower", "upper"),
}
_CHANCE = 0.004
"""Of a false alarm from each of the three tests."""
_LEAST_OUTLIER_SIGMAS, _SAME_NIGHT_DAYS, _MOST_ROWS_ADVISED_EXACT = 3.0, 0.5, 300
_LIGHT_WEIGHT = 0.2
_MANY_ROWS, _LEAST_KURTOSIS = 1000, 4.0
"""So many rows reveal tails that are too slight to matter."""


def _primarys_rvs(system: System) -> NDArray[np.intp]:
    """Where they are among the residuals."""
    parts = (
        system.values.entries(term, one.rows)
        for term in system.terms.values()
        for one in term.series()
        if one.is_velocity
    )
    return np.sort(np.concatenate([np.empty(0, np.intp), *parts]))


def _spots(count: int, more: str = "") -> str:
    kernel = EXACT if count <= _MOST_ROWS_ADVISED_EXACT else f"{EXACT}_linear"
    return f"`noise: {{spots: {{kernel: {kernel}{more}}}}}`"


def _in_time(system: System, found: Residuals) -> Iterator[str]:
    own = _primarys_rvs(system)
    for noise in system.noises:
        if isinstance(noise, Processes):
            own = np.setdiff1d(own, noise.errors.entries)
    if len(own) < whiteness.FEWEST_ROWS:
        return
    cells = partial(system.observations.cells, numbers=found.row[own])
    chance, days = whiteness.correlation_in_time(cells("time"), found.sigmas[own])
    if chance > _CHANCE:
        return
    names = ", ".join(map(one_line, sorted(distinct(cells("instrument")))))
    cure = (
        f"add {names} to the `instruments` of a process under `noise`"
        if system.given.at("noise")
        else f"add {_spots(len(own))}, with "
        "`period: {measured: [value, sigma]}` in days if the star's rotation is known; "
        "or let `noise: auto` choose"
    )
    yield (
        f"The RV residuals are correlated in time, on a scale of {float(f'{days:.1g}'):g} d, "
        f"which white noise does with a chance under {100 * _CHANCE:g} %. The intervals are "
        "then too narrow. Unless the periodogram shows a further companion, the star is "
        f"active: {cure}."
    )


def _levels(
    system: System, found: Residuals, numbers: NDArray[np.intp]
) -> Iterator[tuple[str, Array]]:
    """For each indicator that nothing ties to the RVs: its value at each of these, or NaN."""
    processes, parts = system.given.section("noise"), defaultdict(list)
    followed = {name for one in processes for name in processes.section(one, "indicators")}
    for term in system.terms.values():
        for one in term.series():
            if one.indicator not in {"", *followed}:
                entries = system.values.entries(term, one.rows)
                parts[one.indicator].append([term.rows["time"][one.rows], found.sigmas[entries]])
    for name in sorted(parts):
        mjd, both = system.observations.cells("time", numbers), np.hstack(parts[name])
        times, levels = both[:, np.argsort(both[0])]
        nearest = np.searchsorted((times[1:] + times[:-1]) / 2, mjd)
        wanted = np.abs(times[nearest] - mjd) <= _SAME_NIGHT_DAYS
        wanted &= np.isnan(system.observations.cells(INDICATOR_PREFIX + name, numbers))
        yield name, np.where(wanted, levels[nearest], np.nan)


def _with_indicators(system: System, found: Residuals) -> Iterator[str]:
    rvs = _primarys_rvs(system)
    indicators = dict(_levels(system, found, found.row[rvs]))
    for name, levels in indicators.items():
        if (own := np.isfinite(levels)).sum() < whiteness.FEWEST_ROWS:
            continue
        chance, coefficient = whiteness.correlation_with(levels[own], found.sigmas[rvs[own]])
        if chance * len(indicators) <= _CHANCE:
            listed = f"indicators: [{one_line(name)}]"
            process = next(iter(system.given.section("noise")), None)
            cure = (
                f"`{listed}` to `noise.{process}`"
                if process
                else _spots(len(found.row), f", {listed}")
            )
            yield (
                f"The RV residuals follow the indicator {name}, with a rank correlation of "
                f"{coefficient:+.2f}, so stellar activity is in the RVs and may pass for a "
                f"companion. Add {cure}; or, for a column of the RV table, a linear term with "
                f"`activity: [{one_line(name)}]` in its data entry."
            )


def _in_the_tails(system: System, found: Residuals, explained: Collection[str]) -> Iterator[str]:
    groups = defaultdict(list)
    for term in (one for kind, one in system.terms.items() if kind not in explained):
        if not term.may_have_outliers or any(one.indicator for one in term.series()):
            continue
        own = found.sigmas[system.values.of(term)]
        for name, column in product(term.instruments, term.columns):
            if f"{name}.degrees_of_freedom" not in system.layout.slots:
                chosen = (term.rows["instrument"] == name)[term.value_rows]
                groups[name, column].append(own[chosen & (term.value_columns == column)])
    joined = ((name, np.concatenate(groups[name, column])) for name, column in sorted(groups))
    tested = [(name, own) for name, own in joined if len(own) >= whiteness.FEWEST_ROWS]
    told = set()
    for instrument, sigmas in tested:
        chance, kurtosis = whiteness.heavy_tails(sigmas)
        is_far = np.abs(sigmas).max() > _LEAST_OUTLIER_SIGMAS
        is_far &= len(sigmas) < _MANY_ROWS or kurtosis > _LEAST_KURTOSIS
        if chance * len(tested) <= _CHANCE and is_far and instrument not in told:
            told.add(instrument)
            yield (
                f"The residuals of {instrument} have heavy tails: their kurtosis is "
                f"{kurtosis:.1f}, and a Gaussian's is 3. A few rows then pull the fit and inflate "
                "the jitter. Add "
                f"`instruments: {{{one_line(instrument)}: {{likelihood: student_t}}}}`."
            )


def unmodelled_noise(
    system: System, found: Residuals, explained_tails: Collection[str] = ()
) -> Iterator[str]:
    yield from changing("value", _in_time(system, found))
    yield from _with_indicators(system, found)
    yield from changing("value", _in_the_tails(system, found, explained_tails))


def _near_rotation(draft: Draft) -> Iterator[str]:
    """Two periods are not told apart if they drift by under half a cycle in the data."""
    span = float(np.ptp(draft.system.span_mjd))
    for name, process in draft.settings.noise.items():
        entry = draft.summary["parameters"].get(f"{name}.period")
        if entry is None or process.kernel == "oscillator":
            continue
        (low, high), period = entry["interval_68"], entry["median"]
        for orbit in draft.stored.detections.found if high < 1.25 * low else ():
            days = draft.medians[orbit["period"]] * DAYS_PER_YEAR
            for harmonic, words in ((1, "the period"), (2, "half the period")):
                slack = min(period**2 / (2 * harmonic * span), period / 10)
                if low - slack < days * harmonic < high + slack:
                    yield doubting(
                        orbit.name,
                        "may be the star's spots",
                        f"The period of {orbit.name}, {days:.4g} d, is {words} of {name}, "
                        f"{period:.4g} d. Spots can mimic such a companion, and the process can "
                        "take up part of a real one. Compare the evidence without it, and fit "
                        "`indicators` if there are any.",
                    )


def warnings(draft: Draft) -> Iterator[str]:
    if draft.summary["converged"]:
        yield from unmodelled_noise(draft.system, draft.stored.residuals, draft.explained_tails)
        yield from _near_rotation(draft)


def notes(draft: Draft) -> Iterator[str]:
    if draft.stored.posterior.prior_only:
        return
    found = draft.stored.residuals
    light = np.flatnonzero(found.weights < _LIGHT_WEIGHT)
    worst = list(dict.fromkeys(found.row[light[np.argsort(found.weights[light])]].tolist()))
    if worst:
        cells = partial(draft.system.observations.cells, numbers=np.array(worst[:5]))
        named = zip(cells("instrument"), cells("time"), strict=True)
        places = [f"{instrument} on {date_text(mjd)}" for instrument, mjd in named]
        more = f", and {len(worst) - 5} more" * (len(worst) > 5)
        yield (
            f"Student-t errors give a weight under {_LIGHT_WEIGHT:g} to {', '.join(places)}{more}."
            f"{in_files(draft.stored.problem, worst[:5])} "
            "The table of residuals has each row's weight."
        )


REMARKS = Remarks(warnings=warnings, notes=notes, harmless_bounds=HARMLESS_BOUNDS)
