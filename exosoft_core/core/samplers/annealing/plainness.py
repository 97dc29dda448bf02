"""When a quick look is enough: a few of very many rows, or a climb to a lone and loud orbit."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.samplers.annealing.signals import FIRM_GAIN, gains
from exosoft_core.core.samplers.traits import has_long_series, has_periodogram, is_led, is_unseen

_THINNED_ROWS, _FEWEST_OF_A_SERIES = 300, 30
_VALUES_PER_PARAMETER = 3
_RIVAL = 12.0
"""How far below the best, in the log, any other mode's mass must be."""
_FEWEST_CYCLES, _MOST_ECCENTRIC = 2.0, 0.7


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
    system, size = posterior.system, len(posterior.names) + len(posterior.linear_names)
    is_lone = len(system.orbits) == 1 and is_unseen(posterior) and has_periodogram(posterior)
    return is_lone and len(system.linear.measured) >= _VALUES_PER_PARAMETER * size


def is_plain(posterior: Posterior, points: Array, log_masses: Array) -> bool:
    """Whether these summits show one loud orbit, which the data have followed round."""
    if not len(points) or np.any(log_masses[1:] > log_masses[0] - _RIVAL):
        return False
    [orbit], values = posterior.system.orbits, posterior.parameters(points[:1])
    return bool(
        is_loud(posterior, points[0])
        and _FEWEST_CYCLES * values[orbit["period"]][0] * DAYS_PER_YEAR
        < np.ptp(posterior.system.span_mjd)
        and values[orbit["eccentricity"]][0] < _MOST_ECCENTRIC
    )
