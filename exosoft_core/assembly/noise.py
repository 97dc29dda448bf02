"""Which noise model covers which measurements."""

from collections.abc import Iterator, Sequence

import numpy as np

from exosoft_core.core.noise.errors import Errors
from exosoft_core.core.noise.independent.student import Student
from exosoft_core.core.noise.independent.white import White
from exosoft_core.core.noise.model import Noise
from exosoft_core.core.noise.processes.latent import Latent, Series
from exosoft_core.core.noise.processes.process import Processes
from exosoft_core.core.priors.scaled import scatter_of
from exosoft_core.errors import InputError
from exosoft_core.settings.priors import Parameter
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.text import suggestion


def _freedom(settings: SystemSettings, instrument: str) -> Parameter | None:
    """An instrument's degrees of freedom, or None if its errors are Gaussian."""
    if settings.of_instrument(instrument, "likelihood") != "student_t":
        return None
    return settings.of_instrument(instrument, "degrees_of_freedom") or Parameter()


def _series(settings: SystemSettings, errors: Sequence[Errors]) -> Iterator[tuple[Series, Errors]]:
    """All that a process can cover."""
    for one in errors:
        if one.kind not in ("rv", "indicator"):
            continue
        pairs = zip(one.instruments.tolist(), one.subjects.tolist(), strict=True)
        for instrument, subject in dict.fromkeys(pairs):
            if one.kind == "indicator" or subject == "primary":
                rows = one.select((one.instruments == instrument) & (one.subjects == subject))
                scatter = scatter_of(rows.values, rows.sigmas)
                indicator = subject if one.kind == "indicator" else ""
                jitter, freedom = str(rows.jitters[0]), _freedom(settings, instrument)
                yield Series(instrument, indicator, jitter, scatter, freedom), rows


def _check_names(latent: Latent, series: Sequence[Series]) -> None:
    instruments = {one.instrument for one in series if not one.indicator}
    indicators = {one.indicator for one in series if one.indicator}
    for name in latent.given.instruments.keys() - instruments:
        raise InputError(
            f"noise.{latent.name}.instruments: no RVs of the primary come from `{name}`."
            + suggestion(name, instruments, cutoff=0.0)
        )
    for name in latent.given.indicators.keys() - indicators:
        raise InputError(
            f"noise.{latent.name}.indicators: no data have `{name}`.{suggestion(name, indicators)} "
            "Name its column under `indicators` in a data entry."
        )
    if not any(map(latent.covers, series)):
        raise InputError(f"noise.{latent.name}: a process needs RVs of the primary. Remove it.")


def _sharing(latents: Sequence[Latent], series: Sequence[Series]) -> list[list[Latent]]:
    """The processes in groups, such that no series follows two groups."""
    groups = [[latent] for latent in latents]
    for one in series:
        joined = [group for group in groups if any(latent.covers(one) for latent in group)]
        merged = [latent for latent in latents if any(latent in group for group in joined)]
        groups = [group for group in groups if group not in joined] + [merged] * bool(merged)
    return groups


def _processes(settings: SystemSettings, errors: Sequence[Errors]) -> Iterator[Processes]:
    latents = [Latent(name, given) for name, given in settings.noise.items()]
    found = list(_series(settings, errors)) if latents else []
    every = [series for series, _ in found]
    for latent in latents:
        _check_names(latent, every)
    for group in _sharing(latents, every):
        covered = [pair for pair in found if any(latent.covers(pair[0]) for latent in group)]
        series, parts = zip(*covered, strict=True)
        which = np.repeat(np.arange(len(parts)), [len(one.mjd) for one in parts])
        yield Processes(group, series, Errors.join(parts), which)


def _independent(settings: SystemSettings, errors: Errors) -> Iterator[Noise]:
    """The catalogue's three proper motions are too few to tell an outlier from an orbit."""
    names = np.unique(errors.instruments).tolist() if errors.kind != "hgca" else []
    heavy = [name for name in names if _freedom(settings, name)]
    if not (taken := np.isin(errors.instruments, heavy)).all():
        yield White(errors.select(~taken))
    for name in heavy:
        yield Student(errors.select(errors.instruments == name), _freedom(settings, name))


def choose_noise(settings: SystemSettings, errors: Sequence[Errors]) -> list[Noise]:
    """Each row of each kind belongs to exactly one."""
    noises: list[Noise] = list(_processes(settings, errors))
    taken = np.concatenate([[], *(noise.places[:, 2] for noise in noises)])
    for one in errors:
        noises += _independent(settings, one.select(~np.isin(one.places[:, 2], taken)))
    return noises
