"""The keys of an entry of Gaia's transits."""

from typing import Literal

from exosoft_core.measurements.scans.entry import (
    Position,
    ScanKeys,
    SimulatedScanKeys,
    simulated_scans,
)
from exosoft_core.settings.entry_forms import EntryForm

MEASURED_ROLES = ("abscissa", "abscissa_err", "scan_angle", "parallax_factor")


class GaiaKeys(ScanKeys):
    origin: Position | None = None
    """For `gaia`, the RA and Dec in degrees from which the scans are measured: ra0 and dec0."""


class SimulatedGaiaKeys(SimulatedScanKeys):
    release: Literal["DR3", "DR4", "DR5"] | None = None
    """For `gaia`: the data release whose transits are taken. DR4 if left out."""


ENTRY = EntryForm(
    common_keys=(
        *("columns", "unit", "time_format", "time_offset", "time_scale", "decimal"),
        *("encoding", "table", "instrument", "select", "exclude", "exclude_rows"),
    ),
    own_keys=GaiaKeys,
    roles=(*MEASURED_ROLES, "transit", "used", "outlier"),
    simulated=simulated_scans(SimulatedGaiaKeys),
)
