"""What a reader must know before trusting a fit's numbers, in plain words."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise, product

import numpy as np
from scipy.special import chdtrc, ndtri

from exosoft_core.core.model.system import Orbit
from exosoft_core.core.model.ties import period_range
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.orbits.elements import semi_major_axis_au
from exosoft_core.core.priors.parameters import kind_of, split_name
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.analysis.detection import LIMIT_LEVEL
from exosoft_core.results.analysis.modes import MOST_MODES
from exosoft_core.results.checks.bounds import Harmless, open_ends, pressed
from exosoft_core.results.percentiles import some_rows
from exosoft_core.results.wording.quoting import limit_of
from exosoft_core.results.wording.rounding import percentage, rounded
from exosoft_core.results.wording.units import date_text, friendly_unit
from exosoft_core.summary.remarks import Concern, Draft, changing, doubting
from exosoft_core.summary.rows import in_files

_CROSSING = 0.05
_OUTLIER_SIGMAS = 5.0
_UNLIKELY = 1e-3
_FAR_SIGMAS = 3.0
_NARROW = 1.1
_MOST_WEIGHTS = 6


def pressed_bounds(draft: Draft, harmless: Harmless) -> Iterator[str]:
    """Less those of a companion that has only limits, of which `no_limit` has said enough."""
    ends = open_ends(draft.stored, harmless)
    unbounded = {split_name(name)[0] for name in ends} & set(draft.system.companions)
    for prior, bounds in pressed(draft.stored):
        name = prior.name
        if name in ends or split_name(name)[0] in unbounded:
            continue
        for side, bound in bounds.items():
            if side not in harmless.get(prior.declaration.key, ()):
                yield (
                    f"{name} presses against its {side} bound, {draft.amount(name, bound)}, so "
                    "its interval depends on that bound. Widen its `range`, unless you know the "
                    "bound to hold."
                )


def no_limit(draft: Draft, harmless: Harmless) -> Iterator[str]:
    stored = draft.stored
    fitting_well = stored.log_likelihood >= np.median(stored.log_likelihood)
    for name, (side, bound) in open_ends(stored, harmless).items():
        warning = (
            f"The data set no {side} limit on {name}: it runs on to its default {side} bound, "
            f"{draft.amount(name, bound)}."
        )
        sign, limit = limit_of(draft.summary["parameters"][name]) or ("", 0.0)
        if sign == (">" if side == "upper" else "<"):
            draws = stored.draws[name][fitting_well]
            farthest = draws.min() if side == "upper" else draws.max()
            warning += (
                f" So it, and what runs on with it, is given as a limit: with "
                f"{100 * LIMIT_LEVEL:.0f} % probability it is {'over' if sign == '>' else 'under'} "
                f"{draft.amount(name, limit, 2)}. That depends on the priors, for "
                f"{draft.amount(name, farthest, 2)} fits as well. The medians of what is tied "
                "to it depend on them too. Give it a `range` if you know one."
            )
        yield warning


def no_detection(draft: Draft, orbit: Orbit) -> str:
    system, most = draft.system, float(np.quantile(draft.stored.draws[orbit.strength], LIMIT_LEVEL))
    limit = (
        f"With {100 * LIMIT_LEVEL:.0f} % probability {orbit.strength} is under "
        f"{draft.amount(orbit.strength, most, 2)}, a limit that depends on the priors."
    )
    if system.has_own_data(orbit):
        return (
            f"The mass of {orbit.name} is not detected: the data fit about as well without it. "
            f"{limit}"
        )
    warning = (
        f"{orbit.name} is not detected: the data fit about as well without it. {limit} Its other "
        "elements are what remains of their priors."
    )
    if draft.medians[orbit["period"]] * DAYS_PER_YEAR > np.ptp(system.span_mjd):
        warning += (
            " Most of its orbits outlast the data; a shorter `period` range tightens the limit."
        )
    return warning


def traded_signals(shares: dict[Orbit, float]) -> Iterator[str]:
    if len(shares) == 1:
        ((orbit, share),) = shares.items()
        yield doubting(
            orbit.name,
            "is only a candidate",
            f"{orbit.name} carries a clear signal in only {percentage(share)} % of the draws. The "
            "rest include no detection at all, where the data do without it and its elements are "
            "what remains of their priors. Treat it as a candidate.",
        )
    elif shares:
        parts = (f"{orbit.name} in {percentage(share)} %" for orbit, share in shares.items())
        warning = (
            f"A clear signal is carried by {' and by '.join(parts)} of the draws; in the rest that "
            "companion adds nothing. The data may show fewer companions than are fitted. Fit one "
            "fewer, or give them `period` ranges that do not overlap."
        )
        yield from (doubting(one.name, "shares its signal with another", warning) for one in shares)


def crossing_orbits(stored: Analysed, orbits: Sequence[Orbit]) -> Iterator[str]:
    system, values = (
        stored.problem.system,
        stored.posterior.parameters(stored.points[some_rows(stored, 10_000)]),
    )
    totals = dict(zip(system.orbits, np.add(*system.masses(values)), strict=True))
    axes = {orbit: semi_major_axis_au(totals[orbit], values[orbit["period"]]) for orbit in orbits}
    for inner, outer in pairwise(one for one in stored.inside_out if one in orbits):
        farthest = axes[inner] * (1 + values[inner["eccentricity"]])
        nearest = axes[outer] * (1 - values[outer["eccentricity"]])
        if (share := np.mean(farthest > nearest)) > _CROSSING:
            advice = (
                ". Consider narrower eccentricity priors, or `checks: {n_body: true}`."
                if system.has_dynamics
                else ", and the model leaves out their pull on each other. Consider narrower "
                "eccentricity priors, or `dynamics: n_body`."
            )
            yield (
                f"The orbits of {inner.name} and {outer.name} cross in {100 * share:.0f} % of the "
                f"draws. Such a system is seldom stable{advice}"
            )


def outliers(stored: Analysed) -> Iterator[str]:
    fitted, is_best = stored.residuals, stored.representative_point is stored.best_point
    system, sigmas = stored.problem.system, np.abs(fitted.sigmas)
    gross = sigmas > max(_OUTLIER_SIGMAS, -ndtri(_UNLIKELY / len(sigmas)))
    for term in system.terms.values():
        values = system.values.of(term)
        for instrument, column in product(term.instruments, term.columns):
            # A gross outlier inflates the jitter and hides behind it, so judge it by its fellows.
            own = (term.rows["instrument"] == instrument)[term.value_rows]
            own &= term.value_columns == column
            if own.sum() >= 10:
                gross[values] |= own & (
                    sigmas[values] > max(3, 10 * np.median(sigmas[values][own]))
                )
    worst = np.flatnonzero(gross)[np.argsort(-sigmas[gross])]
    cells = partial(system.observations.cells, numbers=fitted.row[worst[:5]])
    places = [
        f"{fitted.column[i]} from {instrument} on {date_text(mjd)} ({sigmas[i]:.1f} sigma)"
        for i, instrument, mjd in zip(worst, cells("instrument"), cells("time"), strict=False)
    ]
    if places:
        more = f", and {len(worst) - 5} more" if len(worst) > 5 else ""
        yield (
            f"Far from the {'best fit' if is_best else 'representative orbit'}: "
            f"{', '.join(places)}{more}.{in_files(stored.problem, fitted.row[worst[:5]].tolist())} "
            "All rows were fitted as they are. Check these, and leave out any that are wrong with "
            "`exclude_rows`."
        )


def poor_fit(chi2: float, dof: int) -> Iterator[str]:
    if dof < 0:
        yield (
            "There are more parameters than measured values, so much of this result is what "
            "remains of the priors. Compare it with them."
        )
    if dof < 1:
        return
    chance = chdtrc(dof, chi2)
    found = f"The best fit has a chi-square of {chi2:.1f} for {dof} degrees of freedom"
    if chance < _UNLIKELY and chi2 > 1.5 * dof:
        yield (
            f"{found}: the model misses something or the errors are too small, and the intervals "
            "are then too narrow. Look at the residuals; fit a jitter, a trend or another "
            "companion."
        )
    elif chance > 1 - _UNLIKELY and chi2 < 0.5 * dof:
        yield Concern(
            f"{found}: the errors seem too large. Check their units, and any fixed jitter.", "value"
        )


def rivals(draft: Draft) -> Iterator[str]:
    if modes := draft.summary["modes"]:
        weights = ", ".join(percentage(mode["weight"]) for mode in modes[:_MOST_WEIGHTS])
        count = f"{len(modes)}{' or more' * (len(modes) == MOST_MODES)}"
        heaviest = "the heaviest " * (len(modes) > _MOST_WEIGHTS)
        yield (
            f"There are {count} rival solutions, {heaviest}with {weights} % of the probability, "
            f"which differ in {', '.join(draft.stored.modes.separated_by)}. A median over all of "
            "them may describe none: quote each mode."
        )


def several_peaks(draft: Draft) -> Iterator[str]:
    """Within the heaviest mode, since `rivals` speaks of the rest."""
    entries = (draft.summary["modes"] or [draft.summary])[0]["parameters"]
    if names := [name for name, entry in entries.items() if "peaks" in entry]:
        yield (
            f"{', '.join(names)} {'have' if len(names) > 1 else 'has'} more than one peak, and a "
            "median may lie in the trough between them. Quote each peak with its weight, as the "
            "tables do."
        )


def swapped_places(draft: Draft) -> Iterator[str]:
    found, values = draft.stored.detections.found, draft.stored.draws | draft.stored.fixed
    for one, other in draft.system.passing:
        inside = float(np.mean(np.less(values[one["period"]], values[other["period"]])))
        if one in found and other in found and _CROSSING < inside < 1 - _CROSSING:
            yield (
                f"{one.name} lies inside {other.name} in {percentage(inside)} % of the draws, and "
                "outside it in the rest. Their priors differ, so neither order is assumed. Give "
                "them `period` ranges that do not overlap."
            )


def days_for_years(draft: Draft) -> Iterator[str]:
    """A period with no unit is in years."""
    signals = [
        one for entry in draft.summary.get("residual_search", ()) for one in entry["signals"]
    ]
    for orbit, signal in product(draft.system.orbits, signals):
        given, days = (
            draft.system.given.at("companions", orbit.name, "period"),
            signal["period_days"],
        )
        low, high = period_range(orbit.name, given)
        is_amiss = orbit in draft.stored.detections.missing or high < _NARROW * low
        if is_amiss and days / DAYS_PER_YEAR < low < 1.01 * days < 1.02 * high:
            yield (
                f"{orbit['period']} is held near {days:.4g} years, and the data have a signal at "
                f"{days:.4g} days. A bare period is in years; for days write `{days:.4g} d`."
            )


def far_from_measured(draft: Draft) -> Iterator[str]:
    """The data move a parameter from its measurement by chance as much as they narrow it."""
    for name, entry in draft.summary["parameters"].items():
        if not (entry["prior"] and entry["prior"]["measured"]):
            continue
        (centre, sigma), turn = entry["prior"]["measured"], kind_of(name).turn
        shift = entry["median"] - centre
        shift = abs(float(wrap(np.array(shift), turn)) if turn else shift)
        width = np.ptp(entry["interval_68"]) / 2
        if shift > _FAR_SIGMAS * np.sqrt(max(sigma**2 - width**2, sigma**2 / 2)):
            unit = friendly_unit(name, draft.medians)
            given = rounded(centre, (centre - sigma, centre + sigma), unit.scale)
            fitted = rounded(entry["median"], entry["interval_68"], unit.scale)
            yield (
                f"{name} comes out as {f'{fitted} {unit.text}'.strip()}, which is "
                f"{shift / sigma:.1f} sigma from its `measured` value, {given}. The rest of the "
                "fit disagrees with that measurement, and the result is a compromise that may "
                "suit neither. Check the value, its unit and its prior, and the model."
            )


def warnings(draft: Draft, harmless: Harmless, explained: bool) -> Iterator[str]:
    """The warnings of no one kind of measurement. A misfit that is `explained` gets no advice."""
    stored, best_fit = draft.stored, draft.summary["best_fit"]
    found, missing, traded = stored.detections
    yield from rivals(draft)
    yield from changing("value", several_peaks(draft))
    yield from changing("value", swapped_places(draft))
    yield from days_for_years(draft)
    yield from traded_signals(traded)
    yield from (no_detection(draft, orbit) for orbit in missing)
    yield from no_limit(draft, harmless)
    yield from changing("value", far_from_measured(draft))
    yield from changing("value", crossing_orbits(stored, found))
    if not explained:
        yield from changing("value", pressed_bounds(draft, harmless))
        yield from poor_fit(best_fit["chi2"], best_fit["dof"])
        yield from changing("nothing", outliers(stored))
