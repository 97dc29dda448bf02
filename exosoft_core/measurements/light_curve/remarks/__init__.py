"""What the summary says of light curves."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.core.model.system import Orbit
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.measurements.light_curve.remarks import doubts
from exosoft_core.measurements.light_curve.remarks.events import Leftovers
from exosoft_core.results.forecast.transits import draws_of, rival_periods
from exosoft_core.results.percentiles import percentiles
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.quoting import aligned, quoted
from exosoft_core.results.wording.rounding import percentage
from exosoft_core.results.wording.units import plain_unit
from exosoft_core.summary.remarks import Caption, Draft, Remarks, doubting

HARMLESS_BOUNDS = {"flux_jitter": ("lower",), "flux_amplitude": ("lower",)}
_SWAMPED = 5.0
"""Residuals that drift by so many times the noise leave the other checks meaningless."""
_SETTLED, _MOST_LISTED, _WELL_KNOWN = 0.99, 10, 1.02
_LARGEST_PLANET_SOLAR_RADII = 0.25


def _led(draft: Draft) -> list[Orbit]:
    return [one for one in draft.stored.inside_out if one.name in draft.system.curve_leads]


def _found(draft: Draft, orbit: Orbit) -> Json:
    lead, days = (
        draft.system.curve_leads[orbit.name],
        draws_of(draft.stored, orbit["period"]) * DAYS_PER_YEAR,
    )
    return {
        "search": {
            key: getattr(lead, key) for key in ("mjd", "depth", "duration_days", "signal_to_noise")
        },
        "periods_days": [
            {"weight": len(rows) / len(days), **percentiles(days[rows])}
            for rows in rival_periods(draft.stored, orbit)
        ],
    }


def entries(draft: Draft) -> Json:
    if draft.stored.posterior.prior_only:
        return {}
    return {"transits": {orbit.name: _found(draft, orbit) for orbit in _led(draft)}}


def causes(draft: Draft) -> Iterator[str]:
    left = Leftovers(draft.stored)
    drifts = list(doubts.drifts(draft, left))
    yield from (warning for _, warning in drifts)
    if any(factor > _SWAMPED for factor, _ in drifts):
        return
    yield from (of_density := list(doubts.density(draft)))
    known = []
    for orbit in _led(draft):
        known.append((transits := left.transits(orbit)).train)
        if len((events := left.events(transits)).numbers):
            yield from doubts.odd_and_even(orbit, transits, events)
            yield from doubts.stray_times(draft, orbit, events)
            yield from () if of_density else doubts.wrong_length(orbit, events)
        if found := doubts.eclipse(left, transits):
            known.append(found[0])
            yield from doubts.deep_eclipse(draft, orbit, transits, found)
    yield from doubts.further_transits(draft, left, known)


def _open_period(draft: Draft, orbit: Orbit) -> Iterator[str]:
    best, *others = draft.summary["transits"][orbit.name]["periods_days"]
    cure = f"{'More ' * draft.system.sensitivity.in_depth}RVs, or another transit, would settle it."
    # An osculating period may be loose, however many transits are seen.
    is_lone = not (draft.system.has_dynamics and len(draft.system.leads[orbit.name].periods_days))
    if best["weight"] < _SETTLED:
        yield doubting(
            orbit.name,
            "may have another period",
            f"The transits of {orbit.name} leave its period open: {len(others) + 1} periods fit, "
            f"and the likeliest, {best['median']:.7g} d, has {percentage(best['weight'])} % of the "
            f"probability. The summary lists them with their weights. {cure}",
        )
    elif is_lone and best["interval_68"][1] > _WELL_KNOWN * best["interval_68"][0]:
        yield doubting(
            orbit.name,
            "may have another period",
            f"Only one transit of {orbit.name} is seen, so its period is open. It rests on that "
            f"transit's length, the star's density and the prior on the eccentricity. {cure}",
        )


def warnings(draft: Draft) -> Iterator[str]:
    for orbit in _led(draft):
        yield from _open_period(draft, orbit)
        ratio, impact = (
            draws_of(draft.stored, orbit[key]) for key in ("radius_ratio", "impact_parameter")
        )
        if (share := float(np.mean(abs(impact) + ratio > 1))) > 0.5:
            yield doubting(
                orbit.name,
                "grazes the star, and may be larger",
                f"{orbit.name} grazes the star in {percentage(share)} % of the draws. A larger "
                "body farther off centre then fits as well, so its radius and density rest on the "
                "prior. Eclipsing binaries give such V-shaped dips too.",
            )
        is_weighed = (
            draft.system.layout.fixed.get(orbit.strength) != 0
            and orbit not in draft.stored.detections.missing
        )
        if not is_weighed and draft.medians[orbit["radius"]] > _LARGEST_PLANET_SOLAR_RADII:
            yield doubting(
                orbit.name,
                "is probably a star",
                f"{orbit.name} is larger than any planet, so it is probably a star.",
            )


def notes(draft: Draft) -> Iterator[str]:
    for orbit in () if draft.system.sensitivity.in_depth else _led(draft):
        if orbit["eccentricity"] in draft.system.layout.free and not orbit.on_sky:
            times = "the variations of the transit times, " * draft.system.has_dynamics
            yield Caption(
                f"With no RVs, the eccentricity of {orbit.name} rests on {times}the length of its "
                "transits and the density of the star."
            )


def lines(summary: Json) -> list[str]:
    rows = [["Open periods", "d", "probability, %"]]
    for name, found in summary.get("transits", {}).items():
        periods = found["periods_days"] if len(found["periods_days"]) > 1 else []
        for one in periods[:_MOST_LISTED]:
            rows.append([name, str(quoted(one, plain_unit("d"))), percentage(one["weight"])])
        if rest := periods[_MOST_LISTED:]:
            rows.append([name, f"{len(rest)} more", percentage(sum(one["weight"] for one in rest))])
    return aligned(rows) if len(rows) > 1 else []


REMARKS = Remarks(entries, causes, warnings, notes, lines, HARMLESS_BOUNDS)
