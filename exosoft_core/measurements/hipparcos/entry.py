"""The keys of an entry of Hipparcos's scans."""

from typing import Annotated, Literal

from exosoft_core.measurements.scans.entry import (
    Declination,
    RightAscension,
    ScanKeys,
    SimulatedScanKeys,
    simulated_scans,
)
from exosoft_core.settings.entry_forms import EntryForm
from exosoft_core.settings.section import Section, in_unit


class Solution(Section):
    """A star's row of the 2007 catalogue, from which the residuals are measured."""

    ra: RightAscension
    """In degrees, at J1991.25."""
    dec: Declination
    """In degrees, at J1991.25."""
    parallax: Annotated[float, in_unit("mas")]
    """In mas."""
    pmra: Annotated[float, in_unit("mas / yr")]
    """In mas/yr."""
    pmdec: Annotated[float, in_unit("mas / yr")]
    """In mas/yr."""
    acceleration: tuple[float, float] | None = None
    """In RA and Dec, in mas/yr2, for a solution of seven or nine parameters."""
    jerk: tuple[float, float] | None = None
    """In RA and Dec, in mas/yr3, for a solution of nine parameters."""


class HipparcosKeys(ScanKeys):
    solution: Solution | None = None
    """For a `hipparcos` file from the DVD, which lacks it: the star's row of the catalogue."""
    errors: Literal["scaled", "stated", "recalibrated"] | None = None
    """For `hipparcos` of 2007: `scaled` as in the catalogue (the default), or another choice."""


ENTRY = EntryForm(
    common_keys=("instrument", "exclude_rows"),
    own_keys=HipparcosKeys,
    simulated=simulated_scans(SimulatedScanKeys),
)
