"""Scans of made-up stars, from vectors in space. Nothing here is shared with the package."""

import numpy as np
from astropy import units
from astropy.coordinates import get_body_barycentric
from astropy.time import Time
from model.twin import Bodies
from scipy.spatial.transform import Rotation
from wide import Wide

MAS = units.mas.to(units.rad)
J2017_5 = Time(2017.5, format="jyear", scale="tcb").tdb.mjd
J1991_25 = Time(1991.25, format="jyear", scale="tt").mjd
POSITION = (210.0, 52.0)
SPANS = {"gaia": (56900, 58850), "hipparcos": (47900, 49000)}
PLANET = {
    "b.mass": 0.01,
    "b.period": 1.9,
    "b.eccentricity": 0.4,
    "b.inclination": 120.0,
    "b.ascending_node": 35.0,
    "b.omega": 70.0,
    "b.periastron_time": 57700.0,
}
STAR = {"parallax": 40.0, "primary.mass": 0.7}


def axes_at(ra, dec):
    """East, north and outward."""
    return Rotation.from_euler("ZY", [ra, -dec], degrees=True).apply(np.eye(3))[[1, 2, 0]]


def pattern(kind, count=40, position=POSITION, seed=1):
    """Times, scan angles in degrees, and parallax factors."""
    generator = np.random.default_rng(seed)
    mjd = np.linspace(*SPANS[kind], count) + generator.uniform(-5, 5, count)
    angles = generator.uniform(-180, 180, count)
    earth = get_body_barycentric("earth", Time(mjd, format="mjd", scale="tdb")).xyz.to_value("au")
    east, north, _ = -axes_at(*position) @ earth
    return mjd, angles, along(angles, east, north)


def along(angles, east, north):
    return east * np.sin(np.radians(angles)) + north * np.cos(np.radians(angles))


def directions(values, mjd, velocity=0.0, position=POSITION):
    """[xyz, time] of the photocentre, in units of the barycentre's distance at J2017.5."""
    years = (mjd - J2017_5) / 365.25
    north, east, _ = Bodies(values).photocentre(mjd)
    east += values.get("barycentre.ra_offset", 0) + values.get("barycentre.pmra", 0) * years
    north += values.get("barycentre.dec_offset", 0) + values.get("barycentre.pmdec", 0) * years
    receded = velocity * (units.m / units.s).to(units.au / units.yr) * years * values["parallax"]
    return axes_at(*position).T @ [east * MAS, north * MAS, 1 + receded * MAS]


def scans(kind, values, error=0.05, origin=POSITION, velocity=None, count=40, seed=1):
    """Exact abscissae, measured from `origin`."""
    mjd, angles, factors = pattern(kind, count, origin, seed)
    east, north, outward = axes_at(*origin) @ directions(values, mjd, velocity or 0.0)
    return Wide.from_columns(
        kind=kind,
        instrument=kind,
        body="primary",
        time=mjd,
        abscissa=(along(angles, east, north) / MAS + values["parallax"] * factors) / outward,
        abscissa_err=error,
        scan_angle=angles,
        parallax_factor=factors,
        origin_ra=origin[0],
        origin_dec=origin[1],
        systemic_velocity=np.nan if velocity is None else velocity,
    )


def with_noise(rows, seed=1):
    noise = np.random.default_rng(seed).normal(0, rows["abscissa_err"])
    return Wide.from_table(rows.columns | {"abscissa": rows["abscissa"] + noise})


def five_columns(mjd, angles, factors, epoch):
    """Of the position east and north, the parallax, and the two proper motions."""
    east, north, years = along(angles, 1, 0), along(angles, 0, 1), (mjd - epoch) / 365.25
    return np.column_stack([east, north, factors, east * years, north * years])


def five_parameters(rows, epoch):
    design = five_columns(rows["time"], rows["scan_angle"], rows["parallax_factor"], epoch)
    design /= rows["abscissa_err"][:, None]
    values = np.linalg.lstsq(design, rows["abscissa"] / rows["abscissa_err"])[0]
    return values, np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
