"""Rows of kind `hgca_scans` measure nothing. They tell `hgca` when and how the missions looked.

Hipparcos's have their `reduction`, 1997 or 2007, and the error by which it weighed them.
"""

from exosoft_core.core.declarations import Measurement
from exosoft_core.measurements.scans.core.declaration import COLUMNS

_HELD = ("scan_angle", "parallax_factor", "abscissa_err", "origin_ra", "origin_dec")

DECLARATION = Measurement(
    columns={name: COLUMNS[name] for name in _HELD},
    labels={"reduction": ""},
    dates="hgca",
)
