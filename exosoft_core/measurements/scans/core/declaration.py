"""A scan measures one coordinate, the `abscissa`: east sin(angle) + north cos(angle).

The offsets are from a point on the sky, `origin_ra` and `origin_dec`, which a file may leave
unsaid. The abscissa holds the star's whole motion, and `parallax_factor` times its parallax.
"""

from exosoft_core.core.declarations import Kind

MISSIONS = {"gaia": "Gaia", "hipparcos": "Hipparcos"}
EPOCHS_MJD = {"gaia": 57936.375 - 2.2936e-4, "hipparcos": 48348.5625}
"""J2017.5 in TCB, and J1991.25 in TT, as times in TDB."""
EPOCH_NAMES = {"gaia": "J2017.5", "hipparcos": "J1991.25"}

COLUMNS = {
    "abscissa": "mas",
    "abscissa_err": "mas",
    "scan_angle": "deg",
    "parallax_factor": "",
    "origin_ra": "deg",
    "origin_dec": "deg",
    "systemic_velocity": "m / s",
}
PROPER_MOTION = {
    "pmra": Kind("Barycentre's proper motion in RA", "mas / yr", r"\mu_{\alpha*}"),
    "pmdec": Kind("Barycentre's proper motion in Dec", "mas / yr", r"\mu_\delta"),
}
PARAMETERS = PROPER_MOTION | {
    "ra_offset": Kind("Barycentre's offset in RA", "mas", r"\Delta\alpha*"),
    "dec_offset": Kind("Barycentre's offset in Dec", "mas", r"\Delta\delta"),
    "photocentre_axis": Kind("Photocentre's semi-major axis", "mas", "a_0"),
}
