"""When a quick look is enough: a few of very many rows, or a climb to a lone and loud orbit."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.periodogram.series import path_of, series_of
from exosoft_core.core.samplers.annealing.channels import FEWEST_EPOCHS
from exosoft_core.core.samplers.annealing.modes import Modes
from exosoft_core.core.samplers.annealing.signals import FIRM_GAIN, gains
from exosoft_core.core.samplers.traits import has_long_series, has_periodogram, is_costly, is_led

_THINNED_ROWS, _FEWEST_OF_A_SERIES = 300, 30
_VALUES_PER_PARAMETER = 3
_RIVAL = 12.0
"""How far below the best, in the log, any other mode's mass must be."""
_SHORTFALL = 2.0
"""How far below its Gaussian, in the log, the posterior may lie at half of that one's draws."""
_PERIOD_SPREAD = 0.1


def thinned(posterior: Posterior, generator: np.random.Generator) -> Posterior | None:
    """With a random few rows of each long series, if it has any. It has the same points."""
    system = posterior.system
    if is_led(posterior) or not (system.orbits and has_long_series(posterior)):
        return None
    observations = system.observations
    for kind, term in system.terms.items():
        dropped, share = [np.empty(0, np.intp)], _THINNED_ROWS / len(term.rows)
        for series in term.series():
            # The first and the last stay, for they set the epoch of the elements.
            inner = series.rows[np.argsort(term.rows["time"][series.rows])][1:-1]
            kept = max(int(share * len(inner)), _FEWEST_OF_A_SERIES)
            dropped.append(term.rows.numbers[generator.permutation(inner)[kept:]])
        rows = observations.of_kind(kind)
        observations = observations.with_block(
            rows.select(~np.isin(rows.numbers, np.concatenate(dropped)))
        )
    if 2 * len(observations) > len(system.observations):
        return None
    fewer = posterior.with_rows(observations)
    same = fewer.names == posterior.names and fewer.system.reference_mjd == system.reference_mjd
    return fewer if same else None


def is_loud(posterior: Posterior, point: Array) -> bool:
    """Whether every orbit is firmly held there. One that is seen is held by its own data."""
    found = gains(posterior, point[None])[0]
    is_seen = [posterior.system.has_own_data(one) for one in posterior.system.orbits]
    return bool(np.all(is_seen | (np.isfinite(found) & (found > FIRM_GAIN))))


def may_be_plain(posterior: Posterior) -> bool:
    """Whether it has ample data and simple noise, and one orbit that a periodogram sees whole."""
    system, size = posterior.system, len(posterior.names) + len(posterior.linear_names)
    if len(system.orbits) != 1 or is_led(posterior) or not has_periodogram(posterior):
        return False
    if is_costly(posterior) or any(noise.has_heavy_tails for noise in system.noises):
        return False
    [orbit] = system.orbits
    is_followed = any(one.shows == "photocentre" for one in series_of(system))
    if path := path_of(system, orbit.name):
        is_followed |= len(np.unique(path[0].mjd)) >= FEWEST_EPOCHS
    is_ample = len(system.linear.measured) >= _VALUES_PER_PARAMETER * size
    return is_ample and (is_followed or not orbit.on_sky)


def is_plain(modes: Modes) -> bool:
    """Whether the best summit is loud, has no rival, and has a round posterior about it."""
    posterior, masses = modes.posterior, modes.log_masses
    if not modes.found or np.any(masses[1:] > masses[0] - _RIVAL):
        return False
    points, shortfalls = modes.trial_of_the_best()
    periods = posterior.parameters(points)[posterior.system.orbits[0]["period"]]
    is_round = np.median(shortfalls) < _SHORTFALL and np.log(periods).std() < _PERIOD_SPREAD
    return bool(is_round) and is_loud(posterior, modes.points[0])
