"""What of a posterior decides how it is best sampled."""

from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.noise.processes.process import Processes

_MANY_ROWS = 700


def has_costly_noise(posterior: Posterior) -> bool:
    """Whether each evaluation factorises a matrix."""
    return any(noise.parameters for noise in posterior.system.noises)


def has_process(posterior: Posterior) -> bool:
    """Whether the noise has parameters with modes of their own, and costs many times white's."""
    noises = posterior.system.noises
    return any(isinstance(one, Processes) and one.is_fitted for one in noises)


def has_long_series(posterior: Posterior) -> bool:
    """Whether it has so many rows of one kind, light curves aside, that each evaluation is dear."""
    terms = posterior.system.terms.values()
    lengths = (len(term.rows) for term in terms if not term.is_sparse and term.series())
    return not posterior.prior_only and max(lengths, default=0) > _MANY_ROWS


def is_costly(posterior: Posterior) -> bool:
    """Whether random walks are dear: with several orbits, a process, many rows or many fits."""
    system = posterior.system
    is_slow = has_process(posterior) or has_costly_noise(posterior) or has_long_series(posterior)
    return len(system.orbits) > 1 or bool(system.added) or is_slow


def has_periodogram(posterior: Posterior) -> bool:
    terms = posterior.system.terms.values()
    return not posterior.prior_only and any(term.probes() for term in terms)


def is_led(posterior: Posterior) -> bool:
    """Whether transits say where to begin. Their peaks are too sharp for any annealing."""
    return bool(posterior.system.leads) and not posterior.prior_only


def is_pulled(posterior: Posterior) -> bool:
    """Whether its companions pull on each other, and the data are there to show it."""
    return posterior.system.has_dynamics and not posterior.prior_only


def goes_one_by_one(posterior: Posterior) -> bool:
    """Whether it is costly, but each orbit is nearly independent of the rest and has a periodogram.

    Its modes are then round summits, which need less care than the ridges of orbits on the sky.
    """
    system = posterior.system
    if is_led(posterior) or not has_periodogram(posterior):
        return is_led(posterior)
    unseen = not (system.sensitivity.on_sky or system.sensitivity.double_lined)
    return bool(system.added) or (unseen and is_costly(posterior))


def has_many_parts(posterior: Posterior) -> bool:
    """Whether there are so many orbits, or imaged arcs, that no one mixture can follow them all."""
    return len(posterior.system.orbits) > 3 or len(posterior.system.sensitivity.image_epochs) > 2
