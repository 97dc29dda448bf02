"""The keys that the entries of both missions have."""

from typing import Annotated

from pydantic import Field

from exosoft_core.settings.entry_forms import SimulatedForm
from exosoft_core.settings.section import Section, in_unit

RightAscension = Annotated[float, in_unit("deg"), Field(ge=0, le=360)]
Declination = Annotated[float, in_unit("deg"), Field(ge=-90, le=90)]
Position = tuple[RightAscension, Declination]
Velocity = Annotated[float, in_unit("m / s"), Field(gt=-3e6, lt=3e6)]


class ScanKeys(Section):
    systemic_velocity: Velocity | None = None
    """For `gaia` and `hipparcos`, the barycentre's RV in m/s, for perspective acceleration."""


class SimulatedScanKeys(Section):
    position: Position | None = None
    """For `gaia` and `hipparcos`: the star's RA and Dec in degrees, which decide its scans."""
    systemic_velocity: Velocity | None = None
    """For `gaia` and `hipparcos`: the barycentre's RV in m/s, for perspective acceleration."""


def _has_a_position(entry: SimulatedScanKeys) -> None:
    if entry.position is None:
        raise ValueError("`position` is missing; give the star's [RA, Dec] in degrees")


def simulated_scans(own_keys: type[SimulatedScanKeys]) -> SimulatedForm:
    return SimulatedForm("mas", has_own_epochs=True, own_keys=own_keys, check=_has_a_position)
