"""Where the bodies are, and how fast they recede, at any time, by the system's source of motion."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.motion.schedule import Reads, Schedule
from exosoft_core.core.motion.sources import compile_motion


@dataclass(frozen=True)
class Paths:
    """Of one body, for each of `points`. Arrays are [point, epoch].

    With `only`, they hold the part of just those companions' orbits, if orbits add.
    """

    posterior: Posterior
    points: Array
    body: str
    """A companion, "primary" or PHOTOCENTRE."""
    from_primary: bool = False
    """If not, from the barycentre."""

    def offsets_mas(self, mjd: Array, only: Collection[str] | None = None) -> Array:
        """As north + i east."""
        east, north = self._read(Reads.POSITION, mjd, only)
        return np.asarray(north + 1j * east)

    def velocities(self, mjd: Array, only: Collection[str] | None = None) -> Array:
        """In m/s, positive receding, without offsets or trends."""
        return self._read(Reads.VELOCITY, mjd, only)[0]

    def _read(self, reads: Reads, mjd: Array, only: Collection[str] | None) -> Array:
        system = self.posterior.system
        if not len(mjd):
            return np.empty((1 << reads, len(self.points), 0))
        if only is not None and set(only) == set(system.companions):
            only = None
        schedule = Schedule(system.companions, system.reference_mjd)
        schedule.register(reads, self.body, np.asarray(mjd, float), self.from_primary, only=only)
        motion = compile_motion(system.motion, schedule)
        return self.posterior.kernel.trace(np.ascontiguousarray(self.points), motion).swapaxes(0, 1)
