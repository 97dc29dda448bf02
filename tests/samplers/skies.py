"""Simulated stars for the tests of the samplers."""

from model.systems import simulated

STAR = {"primary": {"mass": {"measured": [1.0, 0.05]}}, "parallax": {"measured": [50, 0.1]}}
KEYS = (
    "mass",
    "period",
    "eccentricity",
    "omega",
    "periastron_time",
    "inclination",
    "ascending_node",
)


def _entry(kind, count, days, noise):
    epochs = {"start": 59000 - days, "end": 59000, "count": count, "spacing": "random"}
    return {"kind": kind, "epochs": epochs, "noise": noise}


def velocities(count, days, noise, **keys):
    return _entry("rv", count, days, noise) | keys


def images(count, days, noise, **keys):
    return _entry("astrometry", count, days, noise) | keys


def orbit(mass, period, eccentricity, omega=40, time=57500, inclination=90, node=120, name="b"):
    values = mass, period, eccentricity, omega, time, inclination, node
    return {f"{name}.{key}": value for key, value in zip(KEYS, values, strict=True)}


def star(data, truth, **settings):
    """What `settings` leave out, but for the star's mass and parallax, has its default prior."""
    entries = {f"data{index}": entry for index, entry in enumerate(data)}
    companions = {name.partition(".")[0]: {} for name in truth}
    written = STAR | {"companions": companions, "simulation": {"data": entries}} | settings
    return simulated(written, {"primary.mass": 1, "parallax": 50} | truth)


def joint_star(**settings):
    data = [velocities(25, 5000, 5), images(5, 3000, 4)]
    return star(data, orbit(0.05, 12, 0.4, inclination=50), **settings)
