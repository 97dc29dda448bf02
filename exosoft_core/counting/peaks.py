"""The significant peaks of a periodogram, and the chance that noise would give them."""

from collections.abc import Iterator
from dataclasses import replace
from math import lgamma, log, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from exosoft_core.arrays import Array
from exosoft_core.core.periodogram.adjustment import Adjustment
from exosoft_core.counting.grid import Gridded, summits
from exosoft_core.counting.spectrum import Spectrum, at, redundancy_of, scan

FALSE_ALARM = 0.01
MOST_PEAKS = 5
_CANDIDATES, RIVAL_ODDS = 4, 100.0
_RARE_DAYS, _RARER = 2.0, 10.0
"""The prior is log-uniform in the period, but this much lower below so many days."""


class Peak(NamedTuple):
    frequency: float
    """In cycles per day."""
    amplitude: float
    power: float
    false_alarm: float
    strength: float
    """Its signal-to-noise ratio."""
    rivals: tuple[float, ...] = ()
    """The frequencies of aliases that fit almost as well."""


class Peaks(NamedTuple):
    first: Spectrum
    significant: list[Peak]
    """The strongest first, each with the others fitted."""
    last: Spectrum
    """With all of them fitted."""
    highest_left: Peak


def false_alarm(spectrum: Spectrum, power: ArrayLike) -> Array:
    """The chance of this much power anywhere, from noise of any scale (Baluev 2008).

    It counts the expected crossings of that level, and so errs on the high side.
    """
    series, share = spectrum.series, np.clip(power, 1e-300, 1 - 1e-15)
    taken, left = series.n_coefficients, spectrum.dof - series.n_coefficients
    spread_days = np.sqrt(np.cov(series.days, aweights=series.weights, ddof=0))
    crossings = np.exp(
        log(2 * pi**0.5 * spread_days * series.frequencies[-1])
        + lgamma((taken + left - 1) / 2)
        - lgamma(taken / 2)
        - lgamma(left / 2)
        + (taken - 1) / 2 * np.log(share)
        + (left - 1) / 2 * np.log1p(-share)
    )
    single = betainc(left / 2, taken / 2, 1 - share)
    return -np.expm1(-crossings) + single * np.exp(-crossings)


def threshold(spectrum: Spectrum) -> float:
    """The power whose false-alarm probability is FALSE_ALARM."""
    powers = 1 / (1 + np.exp(np.linspace(16, -28, 8000)))
    return float(powers[np.flatnonzero(false_alarm(spectrum, powers) > FALSE_ALARM)[-1]])


def _has_room(series: Gridded, adjustment: Adjustment) -> bool:
    return adjustment.own_dof > series.n_coefficients + 1.5


def log_odds(spectrum: Spectrum) -> Array:
    """Against no signal, up to a constant. In a tie of aliases the longer period wins."""
    frequencies = spectrum.frequencies
    rarity = np.maximum(frequencies * spectrum.series.span_days, 1)
    rarity[frequencies > 1 / _RARE_DAYS] *= _RARER
    return -spectrum.dof / 2 * np.log1p(-spectrum.power) - np.log(rarity)


def _summit(spectrum: Spectrum, place: int) -> tuple[float, Peak]:
    """A peak's log odds, and its top between the frequencies of the scan."""
    near = spectrum
    for _ in range(2):
        low, high = near.frequencies.take([place - 1, place + 1], mode="clip")
        near = at(spectrum.series, spectrum.adjustment, np.linspace(low, high, 7), near.redundancy)
        place = int(near.power.argmax())
    power = float(near.power[place])
    return float(log_odds(near)[place]), Peak(
        float(near.frequencies[place]),
        near.amplitude(place),
        power,
        float(false_alarm(near, power)),
        float(np.sqrt(near.dof * power / (1 - power))),
    )


def _candidates(spectrum: Spectrum) -> list[tuple[float, Peak]]:
    """The likeliest first. Unless one could be significant, the highest peak alone."""
    places = [int(spectrum.power.argmax())]
    if false_alarm(spectrum, 1.5 * spectrum.power[places[0]]) < FALSE_ALARM:
        places += summits(log_odds(spectrum), _CANDIDATES).tolist()
    return sorted((_summit(spectrum, place) for place in set(places)), reverse=True)


def _freeing(series: Gridded, adjustment: Adjustment, frequency: float) -> Adjustment:
    waves = series.waves(np.array([frequency]))[:, 0]
    drifting = waves * series.days[:, None]  # which frees the frequency too
    return adjustment.freeing(np.hstack([waves, drifting]))


def _aliases(before: Spectrum, after: Adjustment, peaks: list[Peak]) -> list[float]:
    """The first peak's frequency, and those of the others that have gone with it."""
    series, taken = before.series, peaks[0].frequency
    left = at(series, after, np.array([peak.frequency for peak in peaks]))
    return [taken] + [
        peak.frequency
        for peak, power in zip(peaks, left.power, strict=True)
        if abs(peak.frequency - taken) * series.span_days > 0.5
        and power * left.chi2 < peak.power * before.chi2 / 3
    ]


def _settled(last: Spectrum, adjustment: Adjustment, groups: list[list[float]]) -> Iterator[Peak]:
    """Of each group of aliases, the likeliest that is significant with the other groups fitted."""
    series = last.series
    for group in groups:
        others, found = adjustment, []
        for other in groups:
            others = others if other is group else _freeing(series, others, other[0])
        for frequency in group:
            around = frequency + np.array([-1, 0, 1]) * min(series.step, frequency / 20)
            found.append(_summit(at(series, others, around, last.redundancy), 1))
        if significant := [one for one in found if one[1].false_alarm < FALSE_ALARM]:
            odds, best = max(significant)
            close = (peak for own, peak in found if own > odds - log(RIVAL_ODDS))
            yield best._replace(rivals=tuple(one.frequency for one in close if one is not best))


def find_peaks(series: Gridded, adjustment: Adjustment) -> Peaks | None:
    """Takes out one wave after another. None if the fit leaves no freedom to look."""
    if not _has_room(series, adjustment):
        return None
    spectra: list[Spectrum] = []
    groups: list[list[float]] = []
    adjusted = adjustment
    while True:
        last = scan(series, adjusted, spectra[-1] if spectra else None)
        top = last.frequencies[last.power.argmax()]
        last = replace(last, redundancy=redundancy_of(series, _freeing(series, adjusted, top)))
        spectra = [*spectra[:1], last]
        peaks = [peak for _, peak in _candidates(last)]
        highest = max(peaks, key=lambda peak: peak.power)
        if highest.false_alarm >= FALSE_ALARM or len(groups) == MOST_PEAKS:
            break
        adjusted = _freeing(series, adjusted, peaks[0].frequency)
        groups.append(_aliases(last, adjusted, peaks))
        if not _has_room(series, adjusted):
            break
    significant = sorted(_settled(last, adjustment, groups), key=lambda peak: -peak.power)
    return Peaks(replace(spectra[0], redundancy=last.redundancy), significant, last, highest)
