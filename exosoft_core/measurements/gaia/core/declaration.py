"""Kind `gaia` has a row for each transit, with the columns of a scan: the mean of its CCDs."""

from exosoft_core.measurements.scans.core.declaration import COLUMNS, PARAMETERS, Position, ScanKeys
from exosoft_core.settings.declarations import EntryForm, Measurement

MEASURED_ROLES = ("abscissa", "abscissa_err", "scan_angle", "parallax_factor")


class GaiaKeys(ScanKeys):
    origin: Position | None = None
    """For `gaia`, the RA and Dec in degrees from which the scans are measured: ra0 and dec0."""


DECLARATION = Measurement(
    columns=COLUMNS,
    entry=EntryForm(
        common_keys=(
            *("columns", "unit", "time_format", "time_offset", "time_scale", "decimal"),
            *("encoding", "table", "instrument", "select", "exclude", "exclude_rows"),
        ),
        own_keys=GaiaKeys,
        roles=(*MEASURED_ROLES, "transit", "used", "outlier"),
    ),
    error_unit="mas",
    parameters=PARAMETERS,
    has_own_epochs=True,
)
