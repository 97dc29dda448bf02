"""When Gaia took the astrometry of each of its releases."""

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array

FIRST_MJD = 56891.876
LAST_MJD = {"DR2": 57531.876, "DR3": 57901.365, "DR4": 58868.918, "DR5": 60690.261}

# The longer interruptions up to DR3, in revolutions since the launch (Lindegren et al. 2021,
# A&A 649, A2, as tabulated in htof).
_GAPS = np.array([
    (1220.4, 1225.2), (1316.49, 1389.113), (1443.8, 1444.2), (1653.8, 1660.0), (1820.9, 1830.0),
    (2094.0, 2099.0), (2179.125, 2191.0), (2192.252, 2195.218), (2238.0, 2242.0),
    (2322.3, 2401.559), (2405.967, 2408.643), (2408.935, 2409.968), (2574.64, 2575.4),
    (2954.2, 2958.0), (3045.133, 3049.0), (3603.25, 3605.227), (3646.8, 3650.0), (3663.7, 3667.0),
    (4074.21, 4076.063), (4112.463, 4180.0), (4271.753, 4275.2), (4477.441, 4481.0),
    (4512.502, 4515.0), (4545.144, 4548.0), (5078.547, 5080.6),
])  # fmt: skip


def in_release(mjd: Array, release: str) -> NDArray[np.bool_]:
    revolutions = 1717.6256 + 4 * (mjd[:, None] - 57023.25)
    lost = (_GAPS[:, 0] <= revolutions) & (revolutions <= _GAPS[:, 1])
    return np.asarray((mjd >= FIRST_MJD) & (mjd <= LAST_MJD[release]) & (lost.sum(axis=1) == 0))
