"""Positions of companions relative to the primary, with each imager's calibration."""

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array, distinct
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.model.term import Sensitivity, Term
from exosoft_core.core.motion.schedule import Reads, Schedule
from exosoft_core.core.priors.layout import Layout

_SWITCHED_OFF = {"astrometric_jitter": 0.0, "plate_scale": 1.0, "true_north": 0.0}


class RelativeAstrometry(Term):
    kind = "astrometry"
    columns = ("ra", "dec", "sep", "pa")
    instrument_settings = tuple(_SWITCHED_OFF)

    def extend(self, sensitivity: Sensitivity) -> None:
        for body in np.unique(self.rows["body"]).tolist():
            sensitivity.on_sky.update(self.companions[: self.companions.index(body) + 1])
            own = self.rows["body"] == body
            sensitivity.image_epochs[body] = float(self.rows["time"][own].mean())

    @property
    def polar(self) -> NDArray[np.bool_]:
        return np.isnan(self.rows["ra"])

    def table(self, suffix: str = "") -> Array:
        every = super().table(suffix)
        return np.where(self.polar[:, None], every[:, 2:], every[:, :2])

    def pack(self, layout: Layout, schedule: Schedule) -> Packed:
        def calibration(name: str) -> list[int]:
            return [
                layout.add_optional(f"{name}.{key}", key, self._setting(name, key), off)
                for key, off in _SWITCHED_OFF.items()
            ][1:]

        rows = self.rows
        integers = np.column_stack([np.zeros((len(rows), 3), int), self.polar])
        for body in distinct(rows["body"]):
            own = rows["body"] == body
            integers[own, 0] = schedule.register(Reads.POSITION, body, rows["time"][own], True)
        for name in distinct(rows["instrument"]):
            integers[rows["instrument"] == name, 1:3] = calibration(name)
        self.jitters = np.char.add(rows["instrument"], ".astrometric_jitter")
        return Packed(self.kind, integers, [])

    def positions(self, body: str) -> tuple[Array, Array, Array]:
        rows = self.rows
        polar = rows["sep"] * np.exp(1j * np.radians(rows["pa"]))
        position = np.where(np.isnan(polar), rows["dec"] + 1j * rows["ra"], polar)
        across = rows["sep"] * np.radians(rows["pa_err"])
        errors = np.fmax(
            np.hypot(rows["sep_err"], across), np.hypot(rows["ra_err"], rows["dec_err"])
        )
        used = np.isfinite(position) & (rows["body"] == body)
        offsets = np.column_stack([position.imag, position.real])
        return rows["time"][used], offsets[used], errors[used] / np.sqrt(2)

    def error_areas(self, body: str) -> tuple[Array, Array]:
        rows = self.rows
        polar = rows["sep_err"] * rows["sep"] * np.radians(rows["pa_err"])
        areas = np.fmin(rows["ra_err"] * rows["dec_err"], polar)
        used = (rows["body"] == body) & np.isfinite(areas)
        return rows["time"][used], areas[used]


TERM = RelativeAstrometry
