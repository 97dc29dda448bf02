"""TTVFast, for edge-on planets with measured transit times.

Its C function is called directly, since its Python wrapper takes longer to list the results than a
small system takes to integrate. It runs both ways from our epoch, as we do.
"""

import ctypes

import numpy as np
import rebound
from ttvfast import _ttvfast

from peers.with_rebound import GRAVITY

_EVENT = np.dtype([("planet", "i4"), ("count", "i4"), ("days", "f8"), ("on_sky", "f8", 2)])
_JACOBI = 0
_integrate = ctypes.CDLL(_ttvfast.__file__).TTVFast_main
_integrate.argtypes = [
    ctypes.c_void_p,
    *[ctypes.c_double] * 3,
    ctypes.c_int,
    *[ctypes.c_void_p] * 2,
    *[ctypes.c_int] * 3,
]


def elements_of(simulation: rebound.Simulation):
    """[planet, (mass, days, eccentricity, omega, mean anomaly)] that give TTVFast this state.

    Its Jacobi orbits are about another mass than ours.
    """
    star, found = simulation.particles[0].m, []
    for place, planet in enumerate(simulation.particles[1:], 1):
        centre = simulation.com(last=place)
        centre.m = star * (centre.m + planet.m) / centre.m - planet.m
        orbit = planet.orbit(primary=centre)
        found.append([planet.m, orbit.P, orbit.e, *np.degrees([orbit.omega, orbit.M])])
    return np.array(found)


def packed(star_mass: float, elements):
    """[..., (back, ahead), parameter]. It is seen from the other side, and the past in a mirror."""
    mass, days, e, omega, mean = np.moveaxis(elements, -1, 0)
    ways = [
        np.stack(np.broadcast_arrays(mass, days, e, 90.0, 0.0, angle, anomaly), axis=-1)
        for angle, anomaly in ((-omega, -mean), (omega + 180, mean))
    ]
    planets = np.stack(ways, axis=-3).reshape(*mass.shape[:-1], 2, -1)
    star = np.broadcast_to([GRAVITY, star_mass], (*planets.shape[:-1], 2))
    return np.concatenate([star, planets], axis=-1)


class Transits:
    """Those that lie near some days from the epoch, at parameters near to the given ones."""

    def __init__(self, parameters, step_days: float, planets, near_days):
        self._count, self._step_days = (parameters.shape[-1] - 2) // 7, step_days
        self._reaches = [float(max(way * near_days) + 2 * step_days) for way in (-1, 1)]
        self._room = int(2 * sum(max(self._reaches) / parameters[0, 3::7] + 2))
        self._events = np.zeros((2, self._room), _EVENT)
        self._table = np.zeros((2, self._count, self._room))
        self._signs, ways = np.sign(near_days), (near_days > 0).astype(int)
        self._addresses = [one.ctypes.data for one in self._events]
        self._fill(parameters)
        counts = abs(self._table[ways, planets] - abs(near_days)[:, None]).argmin(axis=1)
        self._rows = ways, planets, counts

    def integrate(self, parameters) -> bool:
        """The part that is all in C. False if it gives up."""
        step, count, room = self._step_days, self._count, self._room
        return not any(
            _integrate(own.ctypes.data, step, 0.0, reach, count, events, None, 0, room, _JACOBI)
            for own, reach, events in zip(parameters, self._reaches, self._addresses, strict=True)
        )

    def _fill(self, parameters) -> None:
        events = self._events
        events["count"], self._table[:] = -1, np.inf
        if self.integrate(parameters):
            self._table[[[0], [1]], events["planet"], events["count"]] = events["days"]

    def __call__(self, parameters):
        self._fill(parameters)
        return self._signs * self._table[self._rows]
