"""How far an integration departs from every Keplerian model, in the values that were measured."""

from typing import NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.motion.sources import Tabulated
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR, METRES_PER_SECOND_PER_AU_YR
from exosoft_core.results.checks.tangent import Tangent, span_of
from exosoft_core.results.n_body.bodies import Bodies
from exosoft_core.results.n_body.integration import with_mean_elements

_EVEN_TIMES = 200
"""Are added to the data's, so that the phases can be followed across gaps."""


class Departure(NamedTuple):
    values: Array
    """For each measured value: the integration less the nearest Keplerian model."""
    sigmas: float
    """Their joint significance under the fitted noise: the root of their chi-square."""


def _tabulated(
    posterior: Posterior, point: Array, bodies: Bodies, mjd: Array, states: Array
) -> Tabulated:
    """From states [time, body, 6] of `bodies`."""
    names, values = posterior.system.companions, posterior.parameters(point[None])
    states = states[:, [0, *(1 + bodies.names.index(name) for name in names)]][..., [1, 0, 5]]
    scales = [*values["parallax"], *values["parallax"], METRES_PER_SECOND_PER_AU_YR]
    lights = [values.get(f"{name}.flux_ratio", [0.0])[0] for name in names]
    return Tabulated(mjd, states * scales, np.array([1.0, *lights]))


def departure(tangent: Tangent) -> Departure | None:
    """Of the draw at which the tangent is taken; None if it comes apart within the data's span."""
    posterior, fitted = tangent.stored.posterior, tangent.stored.residuals
    system, bodies = posterior.system, Bodies.of(posterior, tangent.point)
    every = Tabulated.instants(system.schedule)
    mjd = np.union1d(every, np.linspace(every.min(), every.max() + 1, _EVEN_TIMES))
    years = (mjd - system.reference_mjd) / DAYS_PER_YEAR
    both = with_mean_elements(bodies, years), bodies.keplerian(years)
    if not (bodies.inverse_axes(both[0]) > 0).all():
        return None
    pulled, alone = (
        posterior.predict(
            tangent.point[None], _tabulated(posterior, tangent.point, bodies, mjd, one)
        )
        for one in both
    )
    change = (pulled - alone)[0, system.linear.present]
    change[fitted.is_angle] = wrap(change[fitted.is_angle])
    # What is left of the difference between osculating and mean elements, a fit would take up.
    root, design, _ = tangent.solved(fitted)
    whitened = np.zeros(len(design))
    whitened[: len(change)] = fitted.whiten(change[:, None])[:, 0]
    basis = span_of(design)
    absorbed = basis @ (basis.T @ whitened)
    step = root @ np.linalg.lstsq(design, absorbed)[0]
    return Departure(change - tangent.jacobian @ step, float(np.linalg.norm(whitened - absorbed)))
