"""Gaia's transits. A row is the mean of a transit's CCDs, so the jitter is common to them."""

from exosoft_core.measurements.scans.core.along_scan import AlongScan


class GaiaScans(AlongScan):
    kind = "gaia"


TERM = GaiaScans
