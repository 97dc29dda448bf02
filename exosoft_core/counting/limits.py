"""Detection limits: how strong a circular orbit must be for the search of residuals to find it.

Orbits of random phase and orientation are added to the residuals. Power is a ratio of quadratics
in the amplitude, so the amplitude at which each one passes the threshold is solved exactly.
"""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR, METRES_PER_SECOND_PER_AU_YR
from exosoft_core.core.orbits.elements import mass_from_amplitude
from exosoft_core.counting.peaks import threshold
from exosoft_core.counting.spectrum import Spectrum
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json

PERCENTAGES = (5, 25, 50, 75, 95)
BINS_PER_DECADE = 9
_TRIALS = 1000
_HOPELESS = 0.999
"""With so few degrees of freedom that a peak needs more power than this, nothing is ruled out."""
_HEAVIEST = 1000.0
"""In solar masses: a higher limit is none."""


def _unit_orbits(n_coefficients: int, generator: np.random.Generator) -> Array:
    """[coefficient, trial]: waves of amplitude 1, or circles of radius 1 seen from anywhere."""
    phase, node = np.exp(2j * np.pi * generator.random((2, _TRIALS)))
    axes = [phase]
    if n_coefficients > 2:
        across = 1j * phase * generator.uniform(-1, 1, _TRIALS)
        axes = [phase * node.imag + across * node.real, phase * node.real - across * node.imag]
    return np.array([part for axis in axes for part in (axis.real, axis.imag)])


def _amplitudes(spectrum: Spectrum, periods_days: Array) -> Array:
    """[period, percentage]: the amplitude at which that share is found; infinite if none is."""
    generator, level = np.random.default_rng(0), threshold(spectrum)
    orbits = _unit_orbits(spectrum.series.n_coefficients, generator)
    frequencies, found = spectrum.frequencies, []
    for period in periods_days:
        wanted = 10 ** (generator.uniform(-0.5, 0.5, _TRIALS) / BINS_PER_DECADE) / period
        places = frequencies.searchsorted(wanted).clip(0, len(frequencies) - 1)
        overlap = np.einsum("it,ijt,jt->t", orbits, spectrum.equations.overlap[..., places], orbits)
        pull = np.sum(orbits * spectrum.equations.pull[:, places], axis=0)
        lacking = spectrum.chi2 * np.maximum(level - spectrum.power[places], 0) / (1 - level)
        seen = np.maximum(overlap, spectrum.floor)
        needed = (np.sqrt(pull**2 + seen * lacking) - pull) / seen
        needed[overlap < spectrum.floor] = np.inf
        found.append(np.percentile(needed, PERCENTAGES, method="higher"))
    return np.array(found)


def _stellar_mass(stored: Analysed, medians: dict[str, float]) -> float | None:
    """None unless the target gives it or the fit measures it."""
    system = stored.problem.system
    given, sensitivity = stored.problem.settings.primary.mass, system.sensitivity
    if system.companions and (given or sensitivity.image_epochs or sensitivity.double_lined):
        return medians.get("primary.mass")
    if given is None:
        return None
    return given.measured[0] if given.measured else given.fixed


def _masses(stored: Analysed, shows: str, periods_days: Array, amplitudes: Array) -> Array | None:
    """In solar masses: minimum masses from velocities, and those of dark bodies from the sky."""
    system, years = stored.problem.system, periods_days[:, None] / DAYS_PER_YEAR
    values = stored.posterior.values(stored.points[::10], stored.linear[::10])
    medians = {name: float(np.median(one)) for name, one in values.items()}
    if (star := _stellar_mass(stored, medians)) is None:
        return None
    inner = star + sum(
        medians[one.mass] * (medians[one["period"]] < years) for one in system.orbits
    )
    if shows == "photocentre":
        if medians["parallax"] <= 0:
            return None
        amplitudes = amplitudes / medians["parallax"] * 2 * np.pi / years
        amplitudes *= METRES_PER_SECOND_PER_AU_YR
    masses = mass_from_amplitude(amplitudes, inner + 0 * years, years, 0 * years)
    return np.where(masses < _HEAVIEST, masses, np.nan)


def _by_percentage(table: Array) -> Json:
    return {
        str(percentage): [None if np.isnan(one) else float(f"{one:.4g}") for one in column]
        for percentage, column in zip(PERCENTAGES, table.T, strict=True)
    }


def detection_limits(stored: Analysed, spectrum: Spectrum) -> Json | None:
    """For bins of period, by the percentage of orbits that would be found. None is no limit."""
    if threshold(spectrum) > _HOPELESS:
        return None
    longest, shortest = -BINS_PER_DECADE * np.log10(spectrum.frequencies[[0, -1]])
    steps = np.arange(np.ceil(shortest + 0.5), longest - 0.5)
    periods = 10 ** (steps / BINS_PER_DECADE)
    amplitudes = _amplitudes(spectrum, periods)
    amplitudes[np.isinf(amplitudes)] = np.nan
    masses = _masses(stored, spectrum.series.shows, periods, amplitudes)
    return {
        "period_days": [float(f"{one:.4g}") for one in periods],
        "amplitude": _by_percentage(amplitudes),
        "mass": None if masses is None else _by_percentage(masses),
    }
