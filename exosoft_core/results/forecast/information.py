"""When to observe: what one more measurement is expected to tell about the orbit.

This is the mutual information of the measurement and the parameters (Lindley 1956): the entropy of
the prediction with its noise, less that of the noise. Entropies come from the distances between
neighbouring draws, so a prediction need not be Gaussian.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.errors import InputError
from exosoft_core.measurements.rv.activity import affordable_draws
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.forecast import predictions
from exosoft_core.results.percentiles import some_rows
from exosoft_core.settings.outputs import Predict

_DRAWS = 1500
_NEIGHBOUR = 8
_DATES_PER_ORBIT, _FEWEST_DATES, _MOST_DATES = 24, 120, 1000


class Gain(NamedTuple):
    kind: str
    """`astrometry` or `rv`."""
    body: str
    instrument: str | None
    """Whose offset an RV is taken to have."""
    precision: float
    """In mas along each axis, or in m/s."""
    mjd: Array
    bits: Array

    @property
    def label(self) -> str:
        if self.kind == "astrometry":
            return f"position of {self.body} to {self.precision:g} mas"
        where = f" with {self.instrument}" if self.instrument else ""
        body = "the primary" if self.body == "primary" else self.body
        return f"RV of {body} to {self.precision:g} m/s{where}"


def _entropy(points: Array) -> float:
    """In nats, up to a constant that depends on the shape of the array alone."""
    variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(points.T)))
    whitening = directions / np.sqrt(variances) @ directions.T
    white = points @ whitening
    distances = KDTree(white).query(white, [min(_NEIGHBOUR + 1, len(white))])[0]
    return float(points.shape[1] * np.log(distances).mean() + np.log(variances).sum() / 2)


def expected_bits(predicted: Array) -> Array:
    """For each date, from predictions [date, draw, component] in units of the noise."""
    # One set of noise serves every date, so that the curve is smooth and nothing gives zero.
    noise = np.random.default_rng(0).standard_normal(predicted.shape[1:])
    entropies = np.array([_entropy(one - one.mean(axis=0) + noise) for one in predicted])
    return np.maximum(entropies - _entropy(noise), 0) / np.log(2)


def _dates(stored: Analysed, span_mjd: tuple[float, float]) -> Array:
    values = stored.draws | stored.fixed
    periods = [np.median(values[orbit["period"]]) for orbit in stored.problem.system.orbits]
    orbits = (span_mjd[1] - span_mjd[0]) / (min(periods, default=np.inf) * DAYS_PER_YEAR)
    return np.linspace(
        *span_mjd, int(np.clip(orbits * _DATES_PER_ORBIT, _FEWEST_DATES, _MOST_DATES))
    )


def _of_positions(stored: Analysed, mjd: Array, precision_mas: float) -> Iterator[Gain]:
    if not (bodies := predictions.placed_companions(stored.problem.system)):
        raise InputError(
            "predict.astrometry_precision: RVs alone do not place an orbit on the sky, so no "
            "position can be predicted. Give only `rv_precision`."
        )
    for body in bodies:
        offsets = np.array(predictions.offsets_mas(stored, body, mjd, some_rows(stored, _DRAWS)))
        yield Gain(
            "astrometry", body, None, precision_mas, mjd, expected_bits(offsets.T / precision_mas)
        )


def _of_velocities(stored: Analysed, mjd: Array, precision: float) -> Iterator[Gain]:
    system = stored.problem.system
    if not (bodies := predictions.moving_bodies(system)):
        raise InputError(
            "predict.rv_precision: without RVs the fit cannot tell receding from approaching, so "
            "no RV can be predicted. Give only `astrometry_precision`."
        )
    for body in [
        one for one in bodies if one in {"primary", *system.sensitivity.double_lined}
    ] or bodies:
        instrument = next(reversed(predictions.instruments_on(system, body)), None)
        rows = some_rows(stored, affordable_draws(system, _DRAWS))
        values = predictions.velocities(stored, body, mjd, rows, instrument)
        # What the data leave open of a process is noise, as far as the parameters go.
        mean, sigma = predictions.activity(
            stored, instrument if body == "primary" else None, mjd, rows
        )
        scaled = (values + mean) / np.sqrt(precision**2 + np.mean(sigma**2, axis=0))
        yield Gain("rv", body, instrument, precision, mjd, expected_bits(scaled.T[..., None]))


def information_gains(stored: Analysed, settings: Predict) -> list[Gain]:
    """A curve over `settings.span` for each body and each precision given."""
    if settings.span is None:
        return []
    mjd, gains = _dates(stored, settings.span), list[Gain]()
    if settings.astrometry_precision is not None:
        gains += _of_positions(stored, mjd, settings.astrometry_precision)
    if settings.rv_precision is not None:
        gains += _of_velocities(stored, mjd, settings.rv_precision)
    return gains


def information_rows(gains: Sequence[Gain]) -> list[dict[str, Any]]:
    return [
        {
            "mjd": mjd,
            "kind": gain.kind,
            "body": gain.body,
            "precision": gain.precision,
            "bits": bits,
        }
        for gain in gains
        for mjd, bits in zip(gain.mjd.tolist(), gain.bits.tolist(), strict=True)
    ]
