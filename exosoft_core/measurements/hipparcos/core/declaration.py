"""Kind `hipparcos` has the columns of a scan, with the catalogue's solution added back in.

Its origin is the catalogue's position at J1991.25. `reduction` is 1997 or 2007.
"""

from typing import Annotated, Literal

from exosoft_core.measurements.scans.core.declaration import (
    COLUMNS,
    PARAMETERS,
    Declination,
    RightAscension,
    ScanKeys,
)
from exosoft_core.settings.declarations import EntryForm, Kind, Measurement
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


DECLARATION = Measurement(
    columns=COLUMNS,
    labels={"reduction": ""},
    entry=EntryForm(common_keys=("instrument", "exclude_rows"), own_keys=HipparcosKeys),
    error_unit="mas",
    parameters=PARAMETERS
    | {
        "frame_ra": Kind("Frame's offset in RA", "mas", r"\epsilon_{\alpha*}"),
        "frame_dec": Kind("Frame's offset in Dec", "mas", r"\epsilon_\delta"),
        "frame_pmra": Kind("Frame's drift in RA", "mas / yr", r"\dot\epsilon_{\alpha*}"),
        "frame_pmdec": Kind("Frame's drift in Dec", "mas / yr", r"\dot\epsilon_\delta"),
    },
    has_own_epochs=True,
)
