"""What the summary says of the noise: above all, when the residuals need more than was fitted."""

import json
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from exosoft_core.core.model.observations import INDICATOR_PREFIX, Observations
from exosoft_core.core.model.residuals import Residuals
from exosoft_core.core.model.system import System
from exosoft_core.core.noise.processes.process import EXACT, Processes
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.results.checks import whiteness
from exosoft_core.results.wording.units import date_text
from exosoft_core.summary.remarks import Draft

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


def _key(name: str) -> str:
    """As YAML needs it written."""
    return name if re.fullmatch(r"[A-Za-z][\w-]*", name) else json.dumps(name, ensure_ascii=False)


def _in_a_process(system: System, count: int) -> NDArray[np.bool_]:
    covered = np.zeros(count, bool)
    for noise in system.noises:
        if isinstance(noise, Processes):
            covered[noise.errors.entries] = True
    return covered


def _spots(count: int, more: str = "") -> str:
    kernel = EXACT if count <= _MOST_ROWS_ADVISED_EXACT else f"{EXACT}_linear"
    return f"`noise: {{spots: {{kernel: {kernel}{more}}}}}`"


def _in_time(system: System, found: Residuals, rows: Observations) -> Iterator[str]:
    own = (found.column == "rv") & (rows["body"] == "primary")
    own &= ~_in_a_process(system, len(own))
    if own.sum() < whiteness.FEWEST_ROWS:
        return
    chance, days = whiteness.correlation_in_time(rows["time"][own], found.sigmas[own])
    if chance > _CHANCE:
        return
    names = ", ".join(map(_key, np.unique(rows["instrument"][own]).tolist()))
    cure = (
        f"add {names} to the `instruments` of a process under `noise`"
        if system.settings.noise
        else f"add {_spots(int(own.sum()))}, with `period: {{measured: [value, sigma]}}` in days "
        "if the star's rotation is known"
    )
    yield (
        f"The RV residuals are correlated in time, on a scale of {float(f'{days:.1g}'):g} d, "
        f"which white noise does with a chance under {100 * _CHANCE:g} %. The intervals are "
        "then too narrow. Unless the periodogram shows a further companion, the star is "
        f"active: {cure}."
    )


def _levels(
    system: System, found: Residuals, rows: Observations
) -> Iterator[tuple[str, NDArray[np.float64]]]:
    """For each indicator that nothing ties to the RVs: its value at each RV, or NaN."""
    followed = {name for one in system.settings.noise.values() for name in one.indicators}
    for name in sorted(set(rows["indicator"].tolist()) - followed - {""}):
        own, levels = np.flatnonzero(rows["indicator"] == name), np.full(len(rows), np.nan)
        own = own[np.argsort(rows["time"][own])]
        times, wanted = rows["time"][own], (found.column == "rv") & (rows["body"] == "primary")
        nearest = own[np.searchsorted((times[1:] + times[:-1]) / 2, rows["time"])]
        wanted &= np.abs(rows["time"][nearest] - rows["time"]) <= _SAME_NIGHT_DAYS
        wanted &= np.isnan(rows[INDICATOR_PREFIX + name])
        levels[wanted] = found.sigmas[nearest[wanted]]
        yield name, levels


def _with_indicators(system: System, found: Residuals, rows: Observations) -> Iterator[str]:
    indicators = dict(_levels(system, found, rows))
    for name, levels in indicators.items():
        if (own := np.isfinite(levels)).sum() < whiteness.FEWEST_ROWS:
            continue
        chance, coefficient = whiteness.correlation_with(levels[own], found.sigmas[own])
        if chance * len(indicators) <= _CHANCE:
            listed = f"indicators: [{_key(name)}]"
            process = next(iter(system.settings.noise), None)
            cure = (
                f"`{listed}` to `noise.{process}`" if process else _spots(len(rows), f", {listed}")
            )
            yield (
                f"The RV residuals follow the indicator {name}, with a rank correlation of "
                f"{coefficient:+.2f}, so stellar activity is in the RVs and may pass for a "
                f"companion. Add {cure}; or, for a column of the RV table, a linear term with "
                f"`activity: [{_key(name)}]` in its data entry."
            )


def _in_the_tails(system: System, found: Residuals, rows: Observations) -> Iterator[str]:
    names = np.unique(rows["instrument"]).tolist()
    heavy = [name for name in names if f"{name}.degrees_of_freedom" in system.layout.slots]
    gaussian = ~np.isin(rows["instrument"], heavy) & ~np.isin(rows["kind"], ["hgca", "indicator"])
    pairs = zip(rows["instrument"][gaussian].tolist(), found.column[gaussian].tolist(), strict=True)
    groups = [
        (rows["instrument"] == one) & (found.column == column) for one, column in sorted(set(pairs))
    ]
    groups = [own for own in groups if own.sum() >= whiteness.FEWEST_ROWS]
    told = set()
    for own in groups:
        sigmas, instrument = found.sigmas[own], str(rows["instrument"][own][0])
        chance, kurtosis = whiteness.heavy_tails(sigmas)
        is_far = np.abs(sigmas).max() > _LEAST_OUTLIER_SIGMAS
        if chance * len(groups) <= _CHANCE and is_far and instrument not in told:
            told.add(instrument)
            yield (
                f"The residuals of {instrument} have heavy tails: their kurtosis is "
                f"{kurtosis:.1f}, and a Gaussian's is 3. A few rows then pull the fit and inflate "
                "the jitter. Add "
                f"`instruments: {{{_key(instrument)}: {{likelihood: student_t}}}}`."
            )


def unmodelled_noise(system: System, found: Residuals) -> Iterator[str]:
    rows = system.observations.select(found.row)
    for test in (_in_time, _with_indicators, _in_the_tails):
        yield from test(system, found, rows)


def _near_rotation(draft: Draft) -> Iterator[str]:
    """Two periods are not told apart if they drift by under half a cycle in the data."""
    span = float(np.ptp(draft.system.span_mjd))
    for name, process in draft.system.settings.noise.items():
        entry = draft.summary["parameters"].get(f"{name}.period")
        if entry is None or process.kernel == "oscillator":
            continue
        (low, high), period = entry["interval_68"], entry["median"]
        for orbit in draft.stored.detections.found if high < 1.25 * low else ():
            days = draft.medians[orbit["period"]] * DAYS_PER_YEAR
            for harmonic, words in ((1, "the period"), (2, "half the period")):
                slack = min(period**2 / (2 * harmonic * span), period / 10)
                if low - slack < days * harmonic < high + slack:
                    yield (
                        f"The period of {orbit.name}, {days:.4g} d, is {words} of {name}, "
                        f"{period:.4g} d. Spots can mimic such a companion, and the process can "
                        "take up part of a real one. Compare the evidence without it, and fit "
                        "`indicators` if there are any."
                    )


def warnings(draft: Draft) -> Iterator[str]:
    if draft.summary["converged"]:
        yield from unmodelled_noise(draft.system, draft.stored.residuals)
        yield from _near_rotation(draft)


def notes(draft: Draft) -> Iterator[str]:
    if draft.stored.posterior.prior_only:
        return
    found = draft.stored.residuals
    light = np.flatnonzero(found.weights < _LIGHT_WEIGHT)
    worst = list(dict.fromkeys(found.row[light[np.argsort(found.weights[light])]].tolist()))
    if worst:
        rows = draft.system.observations
        places = [
            f"{rows['instrument'][row]} on {date_text(rows['time'][row])}" for row in worst[:5]
        ]
        more = f", and {len(worst) - 5} more" * (len(worst) > 5)
        yield (
            f"Student-t errors give a weight under {_LIGHT_WEIGHT:g} to {', '.join(places)}{more}. "
            "The table of residuals has each row's weight."
        )
