"""A scanning law: a spin axis that loops about the Sun at a steady speed.

The equations are those of Gaia Collaboration (2016, A&A 595, A1). Hipparcos's was alike.
"""

from dataclasses import dataclass

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.measurements.scans.core.geometry import triad

_COSINE, _SINE = np.cos(np.radians(23.4392911)), np.sin(np.radians(23.4392911))
_TO_ECLIPTIC = np.array([[1, 0, 0], [0, _COSINE, _SINE], [0, -_SINE, _COSINE]])
_STEP_DAYS = 0.25


@dataclass(frozen=True)
class Segment:
    """A time in which the law held. Its phases, in degrees, are those at its start."""

    start_mjd: float
    end_mjd: float
    loop_phase: float
    spin_phase: float
    sense: int = 1
    """Of the loops: forward, -1 for backward, or 0 while the axis stays in the ecliptic."""


def sun_longitude(mjd: Array | float) -> Array:
    """In radians from the equinox of J2000, to 0.01 degrees."""
    days = np.asarray(mjd) - 51544.5
    anomaly = np.radians(357.529 + 0.98560028 * days)
    centre = 1.9146 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly)
    return np.asarray(np.radians(280.4665 + 0.98560911 * days + centre))


def _integral(rates: Array, points: Array) -> Array:
    return np.append(0, np.cumsum((rates[1:] + rates[:-1]) / 2 * np.diff(points)))


@dataclass(frozen=True)
class Law:
    aspect_deg: float
    """Between the spin axis and the Sun."""
    speed: float
    """Of the axis among the stars, over that of the Sun."""
    spin_deg_per_day: float
    fields_deg: tuple[tuple[float, float], ...]
    """The middle of each field of view, along the scan and across it."""
    width_deg: float
    segments: tuple[Segment, ...]

    def attitude(self, segment: Segment, mjd: Array) -> tuple[Array, Array, Array]:
        """[time, xyz] of the Sun and the spin axis in the ecliptic's frame, and the spin phase."""
        sine, cosine = np.sin(np.radians(self.aspect_deg)), np.cos(np.radians(self.aspect_deg))
        longitude, first = sun_longitude(mjd), np.radians(segment.loop_phase)
        moved = longitude - sun_longitude(segment.start_mjd)
        loop, lag = np.full(len(mjd), first), moved * np.sin(first)
        if segment.sense:
            phases = first + segment.sense * np.arange(0, 8 * moved.max() + 1, 0.01)
            along = segment.sense * np.sqrt(self.speed**2 - np.cos(phases) ** 2)
            reached = _integral(sine / (along + cosine * np.sin(phases)), phases)
            loop = np.interp(moved, reached, phases)
            lag = np.interp(moved, reached, _integral(np.sin(phases), reached))
        sun = np.column_stack([np.cos(longitude), np.sin(longitude), 0 * longitude])
        aside = np.column_stack([-sun[:, 1] * np.cos(loop), sun[:, 0] * np.cos(loop), np.sin(loop)])
        spun = np.radians(segment.spin_phase + self.spin_deg_per_day * (mjd - segment.start_mjd))
        return sun, cosine * sun + sine * aside, spun - cosine * (loop - first) - sine * lag

    def transits(self, ra_deg: float, dec_deg: float) -> tuple[Array, Array]:
        """The MJD and the scan angle in degrees of each passage through a field of view."""
        east, north, star = triad(ra_deg, dec_deg) @ _TO_ECLIPTIC.T
        times, angles = [], []
        for segment in self.segments:
            steps = int((segment.end_mjd - segment.start_mjd) / _STEP_DAYS) + 2
            grid = np.linspace(segment.start_mjd, segment.end_mjd, steps)
            sun, axis, spin = self.attitude(segment, grid)
            sunward = sun - axis * np.cos(np.radians(self.aspect_deg))
            azimuth = np.arctan2(np.cross(axis, sunward) @ star, sunward @ star)
            turns = (spin - np.unwrap(azimuth)) / (2 * np.pi)
            for along, across in self.fields_deg:
                whole = np.arange(np.ceil(turns[0] + along / 360), turns[-1] + along / 360)
                mjd = np.interp(whole, turns + along / 360, grid)
                axis_then = self.attitude(segment, mjd)[1]
                seen = abs(np.degrees(np.arcsin(axis_then @ star)) - across) < self.width_deg / 2
                heading = np.cross(axis_then[seen], star)
                times.append(mjd[seen])
                angles.append(np.degrees(np.arctan2(heading @ east, heading @ north)))
        order = np.argsort(np.concatenate(times))
        return np.concatenate(times)[order], np.concatenate(angles)[order]
