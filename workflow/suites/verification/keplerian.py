"""One orbit's observables from PyAstronomy and astropy, with nothing of our own model."""

from collections.abc import Mapping

import numpy as np
from astropy import constants, units

from exosoft_core.arrays import Array
from exosoft_core.errors import InputError


def semi_major_axis_au(values: Mapping[str, float], companion: str) -> float:
    total_mass = values["primary.mass"] + values[f"{companion}.mass"]
    period = values[f"{companion}.period"] * units.yr
    return float(
        np.cbrt(constants.GM_sun * total_mass * (period / (2 * np.pi)) ** 2).to_value("au")
    )


def observables(values: Mapping[str, float], companion: str, mjd: Array) -> dict[str, Array]:
    """The companion's `ra` and `dec` offsets in mas and the primary's `rv` in m/s.

    `values` are by full name, in the default units, as summary.json has them.
    """
    try:
        from PyAstronomy.pyasl import KeplerEllipse
    except ImportError as error:
        raise InputError(
            "the verification needs PyAstronomy: pip install 'exosoft-core[verification]'"
        ) from error
    own = {name.removeprefix(f"{companion}."): value for name, value in values.items()}
    ellipse = KeplerEllipse(
        a=semi_major_axis_au(values, companion),
        per=own["period"] * units.yr.to("d"),
        e=own["eccentricity"],
        tau=own["periastron_time"],
        Omega=own["ascending_node"],
        w=own["omega"],
        i=own["inclination"],
    )
    # With x to the north and y to the east, PyAstronomy's z rises through the ascending node.
    north, east, _ = ellipse.xyzPos(mjd).T * values["parallax"]
    receding = ellipse.xyzVel(mjd)[:, 2] * (units.au / units.d).to("m / s")
    reflex = -own["mass"] / (values["primary.mass"] + own["mass"])
    return {"ra": east, "dec": north, "rv": reflex * receding}
