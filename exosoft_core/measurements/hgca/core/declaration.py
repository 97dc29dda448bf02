"""Kind `hgca` has three rows, whose instruments are MOTIONS, with `pmra`, `pmdec` and `corr`.

`time` is the epoch in RA and `time_dec` that in Dec; the middle row has the means of the other two.
The `gaia` row may have a `parallax` and its error. `span` is how long a mission observed.
"""

from exosoft_core.core.declarations import Measurement
from exosoft_core.measurements.scans.core.declaration import PROPER_MOTION

MOTIONS = ("hipparcos", "hipparcos_gaia", "gaia")


DECLARATION = Measurement(
    columns=dict.fromkeys(("pmra", "pmra_err", "pmdec", "pmdec_err"), "mas / yr")
    | {"corr": "", "time_dec": "d", "parallax": "mas", "parallax_err": "mas", "span": "d"},
    parameters=PROPER_MOTION,
)
