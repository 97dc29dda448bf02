"""How far an integration departs from every Keplerian model, in the values that were measured."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.term import Term
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR, METRES_PER_SECOND_PER_AU_YR
from exosoft_core.errors import InputError
from exosoft_core.measurements.hgca.core.term import ProperMotions
from exosoft_core.measurements.scans.core.along_scan import AlongScan
from exosoft_core.results.checks.tangent import Tangent, span_of
from exosoft_core.results.n_body.bodies import Bodies
from exosoft_core.results.n_body.integration import with_mean_elements

_EVEN_TIMES = 200
"""Are added to the data's, so that the phases can be followed across gaps."""
_ACROSS_A_MISSION = (np.arange(12) + 0.5) / 12 - 0.5


class Departure(NamedTuple):
    values: Array
    """For each measured value: the integration less the nearest Keplerian model."""
    sigmas: float
    """Their joint significance under the fitted noise: the root of their chi-square."""


def _epochs_mjd(term: Term) -> Array:
    """For the catalogue, [mission, axis, time]."""
    if not isinstance(term, ProperMotions):
        return term.rows["time"]
    middles = np.column_stack([term.rows["time"], term.rows["time_dec"]])[::2]
    return middles[..., None] + np.outer(term.spans_yr * DAYS_PER_YEAR, _ACROSS_A_MISSION)[:, None]


def _proper_motions(term: ProperMotions, photocentre: Array) -> Array:
    """From offsets [mission, axis, time, (east, north)], by straight lines."""
    paths, years = np.einsum("mata->mat", photocentre), _epochs_mjd(term) / DAYS_PER_YEAR
    lags = years - years.mean(axis=2, keepdims=True)
    slopes = np.sum(lags * paths, axis=2) / np.sum(lags**2, axis=2)
    between = np.diff(paths.mean(axis=2), axis=0) / np.diff(years.mean(axis=2), axis=0)
    return np.vstack([slopes[0], between, slopes[1]])


def _observed(term: Term, states: Array, names: list[str], values: Mapping[str, float]) -> Array:
    """[row, value], less constants and calibrations, from the states at the term's epochs."""
    sky = states[..., 1::-1] * values["parallax"]
    if isinstance(term, AlongScan | ProperMotions):
        lights = np.array([1.0, *(values[f"{name}.flux_ratio"] for name in names)])
        photocentre = lights @ sky / lights.sum()
        if isinstance(term, ProperMotions):
            return _proper_motions(term, photocentre)
        return np.sum(photocentre * term.directions, axis=1, keepdims=True)
    if term.kind == "indicator":
        return np.zeros(term.table().shape)
    if term.kind not in ("rv", "astrometry"):
        raise InputError(f"checks.n_body cannot predict data of `kind: {term.kind}`. Remove it.")
    own = np.arange(len(states)), [["primary", *names].index(one) for one in term.rows["body"]]
    if term.kind == "rv":
        away = states[..., 5] * METRES_PER_SECOND_PER_AU_YR
        return (away[own] - away[:, 0] * (term.rows["relative_to"] == "primary"))[:, None]
    east, north = (sky[own] - sky[:, 0]).T
    polar = np.column_stack([np.hypot(east, north), np.degrees(np.arctan2(east, north))])
    return np.where(term.polar[:, None], polar, np.column_stack([east, north]))


def departure(tangent: Tangent) -> Departure | None:
    """Of the draw at which the tangent is taken; None if it comes apart within the data's span."""
    posterior, fitted = tangent.stored.posterior, tangent.stored.residuals
    system, bodies = posterior.system, Bodies.of(posterior, tangent.point)
    values = {name: float(one[0]) for name, one in posterior.values(tangent.point[None]).items()}
    epochs = [_epochs_mjd(term) for term in system.terms.values()]
    every = np.concatenate(epochs, axis=None)
    mjd = np.union1d(every, np.linspace(every.min(), every.max() + 1, _EVEN_TIMES))
    years = (mjd - system.reference_mjd) / DAYS_PER_YEAR
    both = with_mean_elements(bodies, years), bodies.keplerian(years)
    if not (bodies.inverse_axes(both[0]) > 0).all():
        return None
    parts = []
    for term, own in zip(system.terms.values(), epochs, strict=True):
        pulled, alone = (
            _observed(term, states[np.searchsorted(mjd, own)], bodies.names, values)
            for states in both
        )
        parts.append((pulled - alone)[np.isfinite(term.table())])
    change = np.concatenate(parts)
    change[fitted.is_angle] = (change[fitted.is_angle] + 180) % 360 - 180
    # What is left of the difference between osculating and mean elements, a fit would take up.
    root, design, _ = tangent.solved(fitted)
    whitened = np.zeros(len(design))
    whitened[: len(change)] = fitted.whiten(change[:, None])[:, 0]
    basis = span_of(design)
    absorbed = basis @ (basis.T @ whitened)
    step = root @ np.linalg.lstsq(design, absorbed)[0]
    return Departure(change - tangent.jacobian @ step, float(np.linalg.norm(whitened - absorbed)))
