"""What the summary says of Gaia's scans."""

from functools import partial

from exosoft_core.measurements.scans import remarks as of_scans

HARMLESS_BOUNDS, entries = of_scans.HARMLESS_BOUNDS, of_scans.entries
warnings, notes = partial(of_scans.warnings, kind="gaia"), partial(of_scans.notes, kind="gaia")
