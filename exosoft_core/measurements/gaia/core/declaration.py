"""Kind `gaia` has a row for each transit, with the columns of a scan: the mean of its CCDs."""

from exosoft_core.core.declarations import Measurement
from exosoft_core.measurements.scans.core.declaration import COLUMNS, PARAMETERS

DECLARATION = Measurement(columns=COLUMNS, parameters=PARAMETERS)
