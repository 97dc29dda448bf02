"""The measurements that show one companion, laid out for its periodogram."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.paths import Paths
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.residuals import Residuals, residuals
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.samplers.annealing.periodogram import Channel

POSITIONS, PHOTOCENTRE = "[positions]", "[photocentre]"
"""The keys of the astrometric channels. Those of RVs have their body's name."""


@dataclass
class Probed:
    """The values of all kinds that show the same thing."""

    entries: list[NDArray[np.intp]] = field(default_factory=list)
    mjd: list[Array] = field(default_factory=list)
    errors: list[Array] = field(default_factory=list)
    directions: list[Array] = field(default_factory=list)
    jitters: set[str] = field(default_factory=set)


def probed(posterior: Posterior) -> dict[str, Probed]:
    """By the key of the channel."""
    found, first = dict[str, Probed](), 0
    for term in posterior.system.terms.values():
        for probe in term.probes():
            own = found.setdefault(
                probe.body if probe.shows == "velocity" else PHOTOCENTRE, Probed()
            )
            own.entries.append(first + probe.rows)
            own.mjd.append(term.rows["time"][probe.rows])
            own.errors.append(term.errors[probe.rows])
            own.directions += [] if probe.directions is None else [probe.directions]
            own.jitters.update(term.jitters[probe.rows].tolist())
        first += len(term.measured)
    return found


def free_linear_terms(posterior: Posterior) -> list[str]:
    """The columns of every channel's design."""
    system = posterior.system
    return [name for name in system.linear.multipliers if name not in system.layout.fixed]


def _noise(
    fitted: Residuals, entries: NDArray[np.intp], stated: Array, is_fitted: bool
) -> Array | Callable[[Array], Array]:
    correlated = [one for one in fitted.covariances if not one.is_diagonal]
    if not any(np.isin(entries, one.entries).any() for one in correlated):
        # A floor under the errors stands in for jitter, so that no few values rule the search.
        return fitted.error[entries] if is_fitted else np.hypot(stated, 0.7 * np.median(stated))

    def whiten(columns: Array) -> Array:
        whole = np.zeros((len(fitted.model), columns.shape[1]))
        whole[entries] = columns
        return fitted.whiten(whole)

    return whiten


def channels_of(
    posterior: Posterior, orbit: Orbit, base: Array, placed: Collection[Orbit], is_fitted: bool
) -> dict[str, Channel]:
    """Less the signals of the other companions that are `placed`, as in `base`.

    `is_fitted` says whether the jitters in `base` are better than a guess.
    """
    system, channels = posterior.system, dict[str, Channel]()
    others = [one.name for one in placed if one != orbit]
    fixed = [name for name in system.linear.multipliers if name in system.layout.fixed]
    known = system.linear.matrix(fixed) @ np.array([system.layout.fixed[name] for name in fixed])
    design, fitted = system.linear.matrix(free_linear_terms(posterior)), residuals(posterior, base)
    for key, own in probed(posterior).items():
        entries = np.concatenate(own.entries)
        mjd, stated = np.concatenate(own.mjd), np.concatenate(own.errors)
        if key not in ("primary", orbit.name, PHOTOCENTRE) or len(entries) < 3:
            continue
        directions = np.concatenate(own.directions) if own.directions else None
        moved = Paths(posterior, base[None], "primary" if own.directions else key)
        if directions is None:
            signals = moved.velocities(mjd, others)[0]
        else:
            offsets = moved.offsets_mas(mjd, others)[0]
            signals = offsets.imag * directions[:, 0] + offsets.real * directions[:, 1]
        left = (system.linear.measured - known)[entries] - signals
        channels[key] = Channel(
            mjd - system.reference_mjd,
            _noise(fitted, entries, stated, is_fitted),
            left[:, None],
            directions is None,
            design[entries],
            directions,
        )
    for term in system.terms.values():
        if (path := term.positions(orbit.name)) and len(path[0]) >= 3:
            channels[POSITIONS] = Channel(path[0] - system.reference_mjd, path[2], path[1], False)
    return channels
