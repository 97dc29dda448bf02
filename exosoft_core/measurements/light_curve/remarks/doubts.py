"""The signs in a light curve that its model is wrong. Each gives a warning."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from exosoft_core.core.model.process_curves import process_of
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.orbits.constants import SOLAR_DENSITY_CGS
from exosoft_core.measurements.light_curve.leads.dips import signal_to_noise
from exosoft_core.measurements.light_curve.leads.expected import solar_densities
from exosoft_core.measurements.light_curve.leads.search import (
    SHORTEST_DAYS,
    is_echo,
    strongest,
    without,
)
from exosoft_core.measurements.light_curve.leads.trains import Train, significance
from exosoft_core.measurements.light_curve.remarks.events import Events, Leftovers, Transits
from exosoft_core.results.wording.rounding import significant
from exosoft_core.settings.writing import one_line
from exosoft_core.summary.remarks import Draft, doubting

_SIGMAS, _SIGMAS_AT_ANY_PHASE, _DENSITY_SIGMAS, _CHANCE = 4.0, 5.0, 3.0, 1e-5
_LEAST_SHARE = 0.02
"""Of a depth or a duration. Spots and limb darkening change them by so much."""
_RED, _RECURRING = 1.4, 0.7
_KELVIN_AT_A_MICRON, _HOT_STAR_KELVIN = 14_388.0, 6500.0
_MOST_FURTHER, _MOST_PHASES, _GLITCH_DAYS = 2, 5000, 0.5


def _ppm(share: float) -> str:
    return f"{significant(1e6 * share, 3)} ppm"


def _cure_for_drift(draft: Draft, instrument: str) -> str:
    if draft.summary.get("noise_choice"):
        return (
            "`noise: auto` gives a light curve heavy tails or a process, but not both. Leave out "
            "its bad stretches and rows, with `exclude_times` and `clip`."
        )
    return (
        f"Add `noise: auto`, or `noise: {{drift: {{kernel: matern32, instruments: "
        f"[{one_line(instrument)}]}}}}`; or, for a few hours of data, `regressors: [time]` to its "
        "entry."
    )


def drifts(draft: Draft, left: Leftovers) -> Iterator[tuple[float, str]]:
    """For each instrument that needs a process, by how many times, and the warning."""
    days = min(one.duration_days for one in draft.system.curve_leads.values())
    for name in (one for one in left.term.runs if not process_of(draft.system, one, is_flux=True)):
        factor, count = left.drift(name, days)
        warning = (
            f"The residuals of {name} drift: over the length of a transit they scatter "
            f"{significant(factor, 2)} times as much as white noise. The radii and times may then "
            f"be wrong, and their intervals are too narrow. {_cure_for_drift(draft, name)}"
        )
        if factor > _RED + 4 / np.sqrt(count):
            yield factor, warning


def odd_and_even(orbit: Orbit, transits: Transits, events: Events) -> Iterator[str]:
    halves = [events.depths.select(events.numbers % 2 == parity) for parity in (1, 0)]
    if not all(len(one.values) for one in halves):
        return
    (odd, odd_error), (even, even_error) = (one.mean for one in halves)
    excess = (sum(one.chi2 for one in halves) + 2) / len(events.numbers)
    sigmas = abs(odd - even) / (np.hypot(odd_error, even_error) * np.sqrt(max(excess, 1)))
    if sigmas > _SIGMAS and abs(odd - even) > _LEAST_SHARE * transits.depth:
        yield doubting(
            orbit.name,
            "may be an eclipsing binary",
            f"The odd and even transits of {orbit.name} differ in depth by {_ppm(abs(odd - even))} "
            f"of {_ppm(transits.depth)} ({sigmas:.0f} sigma). That is the mark of two stars that "
            f"eclipse each other every {2 * transits.train.period_days:.6g} d, and then no "
            "planet's radius or mass follows. If the transits are from different instruments, fit "
            "a `dilution`.",
        )


def stray_times(draft: Draft, orbit: Orbit, events: Events) -> Iterator[str]:
    delays = events.delays_days
    delays = delays.select(delays.errors < 10 * delays.errors.min())
    if (spare := len(delays.values) - 2) < 1:
        return
    # Noise that moves the times would change the depths as well.
    chi2 = delays.chi2 / max(np.median((events.depths.values / events.depths.errors) ** 2) / 2, 1)
    if chdtrc(spare, chi2) < _CHANCE and chi2 > 2 * spare:
        rms_days = np.sqrt(delays.chi2 / np.sum(delays.errors**-2.0))
        is_pulled = draft.system.has_dynamics and len(draft.system.companions) > 1
        model, cure = "a strict period", "fit that with `dynamics: n_body`"
        if is_pulled:
            model, cure = "the integrated times", "add that under `companions`"
        elif len(draft.system.companions) == 1:
            cure = "add that, and fit with `dynamics: n_body`"
        yield (
            f"The transits of {orbit.name} stray from {model}, by about "
            f"{significant(1440 * rms_days, 2)} min (chi-square {chi2:.0f} for {spare} degrees of "
            "freedom). The model smears such transits, which biases the impact parameter, the "
            "radius and the star's density. The instruments' clocks may differ, or another "
            f"companion may be pulling on it: {cure}."
        )


def _given_density(draft: Draft) -> tuple[float, float] | None:
    """ln of the density that the primary's mass and radius give, and its error."""
    layout, parts = draft.system.layout, []
    for name, power in (("primary.mass", 1), ("primary.radius", -3)):
        declared = layout.declared(name)
        if (known := declared.measured if declared else (layout.fixed[name], 0.0)) is None:
            return None
        parts.append((power * np.log(known[0]), power * known[1] / known[0]))
    (mass, mass_error), (size, size_error) = parts
    return float(np.log(SOLAR_DENSITY_CGS) + mass + size), float(np.hypot(mass_error, size_error))


_DENSITY_CAUSES = (
    "Check `primary.mass` and `primary.radius`. Otherwise the orbit is eccentric, the period is "
    "an alias, or the light of another star dilutes the transit or is what it dims."
)


def density(draft: Draft) -> Iterator[str]:
    """The fit is a compromise, from which what the transits alone say is worked back."""
    entry, given = draft.summary["parameters"]["primary.density"], _given_density(draft)
    if given is None or not given[1]:
        return
    shift, width = np.log(entry["median"]) - given[0], np.ptp(np.log(entry["interval_68"])) / 2
    gained = max(1 - (width / given[1]) ** 2, 0.5)
    if (sigmas := abs(shift) / (given[1] * np.sqrt(gained))) > _DENSITY_SIGMAS:
        yield (
            "The transits need a star of about "
            f"{significant(np.exp(given[0] + shift / gained), 2)} g/cm^3, and the given mass and "
            f"radius make its density {significant(np.exp(given[0]), 2)} +- "
            f"{significant(np.exp(given[0]) * given[1], 1)} ({sigmas:.1f} sigma). Every mass and "
            f"radius here is a compromise between the two. {_DENSITY_CAUSES}"
        )


def wrong_length(orbit: Orbit, events: Events) -> Iterator[str]:
    """Where the star is held so firmly that no compromise shows it."""
    share, error = events.stretches.mean
    if abs(share) > max(_SIGMAS_AT_ANY_PHASE * error, _LEAST_SHARE):
        yield (
            f"The transits of {orbit.name} are {'longer' if share > 0 else 'shorter'} than the "
            f"model's ({abs(share) / error:.0f} sigma), so the star's density is at odds with "
            f"them. {_DENSITY_CAUSES}"
        )


def _brightest_planet(draft: Draft, transits: Transits) -> float:
    """The depth of its eclipse at a micron, if it both reflects all light and keeps all heat."""
    star = draft.medians.get("primary.temperature", _HOT_STAR_KELVIN)
    day = star * (2 / 3) ** 0.25 / np.sqrt(transits.scaled_axis)
    glow = np.expm1(_KELVIN_AT_A_MICRON / star) / np.expm1(min(_KELVIN_AT_A_MICRON / day, 500))
    return float(transits.radius_ratio**2 * (glow + transits.scaled_axis**-2))


def eclipse(left: Leftovers, transits: Transits) -> tuple[Train, float, float] | None:
    """The deepest dip at another phase, if that is clear, with its depth and error."""
    train, dips = transits.train, left.curve.for_transits(transits.train.duration_days)
    (mjd, period, days), margin = train, 1.5 * train.duration_days
    if not 2 * margin < period < dips.span_days:
        return None
    shifts = np.linspace(margin, period - margin, min(int(6 * period / days), _MOST_PHASES))
    sums = train.shifted(dips, shifts)
    best = int(signal_to_noise(sums).argmax())
    found = train._replace(mjd=mjd + shifts[best])
    sigmas, each = significance(dips, found), found.seen(dips)[1]
    if sigmas < _SIGMAS_AT_ANY_PHASE or len(each) < 2:
        return None
    depth = float(sums[best].real / sums[best].imag)
    if np.median(each.real / each.imag) < _RECURRING * depth:  # as when a few are glitches
        return None
    depth /= dips.kept(days)
    return found, depth, depth / sigmas


def deep_eclipse(
    draft: Draft, orbit: Orbit, transits: Transits, found: tuple[Train, float, float]
) -> Iterator[str]:
    (train, depth, error), most = found, _brightest_planet(draft, transits)
    if depth - 3 * error > most:
        phase = (train.mjd - transits.train.mjd) / train.period_days
        yield doubting(
            orbit.name,
            "may be an eclipsing binary",
            f"{orbit.name} has a secondary eclipse of {_ppm(depth)} at phase {phase:.2f}, and a "
            f"planet there could give at most {_ppm(most)} in visible light. Unless the light "
            f"curve is infrared, {orbit.name} is a star, or the dips are of a binary nearby. The "
            "model takes it to be dark.",
        )


def further_transits(draft: Draft, left: Leftovers, known: list[Train]) -> Iterator[str]:
    """`known` are the transits and eclipses that need no word."""
    curve = left.curve
    for train in known:
        curve = without(curve, train)
    for _ in range(_MOST_FURTHER):
        signal = strongest(curve, (SHORTEST_DAYS, np.inf), solar_densities(draft.system), looks=1)
        if signal is None or not signal.is_clear:
            return
        wide = max(signal.train.duration_days, _GLITCH_DAYS * signal.is_lone)
        curve = without(curve, signal.train._replace(duration_days=wide))
        if any(is_echo(signal.train, one, signal.dips.span_days) for one in known):
            continue
        yield (
            f"The residuals may hold a further transit: {signal.described}, at "
            f"{signal.significance:.0f} times the noise. Look at the light curve; if it is one, "
            "add a companion with `transits: true`."
        )
