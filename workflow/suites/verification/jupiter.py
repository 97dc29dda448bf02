"""The Jupiter analogue, and its observations as the paper makes them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy import units

from exosoft_core.arrays import Array
from exosoft_core.core.model.observations import Observations
from suites.verification.keplerian import observables, semi_major_axis_au

JUPITER_MASS = float(units.M_jup.to(units.M_sun))
OFFSET = "spectrograph.offset"
ELEMENTS = {
    "primary.mass": 1.0,
    "b.mass": JUPITER_MASS,
    "parallax": 50.0,
    "b.ascending_node": 100.6,
    "b.eccentricity": 0.048,
    "b.periastron_time": 50638.5,  # the paper's 50639 is JD - 2400000
    "b.period": 11.9,
    "b.inclination": 45.0,
    "b.omega": 14.8,
    OFFSET: 0.0,
}
"""The ten that are fitted, from Table 2 of Mede & Brandt (2017)."""
TRUTH = ELEMENTS | {"b.semi_major_axis": semi_major_axis_au(ELEMENTS, "b")}
N_RVS, N_IMAGES = 25, 10


def _epochs(count: int, generator: np.random.Generator) -> Array:
    """One at random in each equal part of one orbit, so that no seed leaves a long gap."""
    turns = (np.arange(count) + generator.random(count)) / count - 0.5
    return TRUTH["b.periastron_time"] + turns * TRUTH["b.period"] * units.yr.to("d")


def observe(percent: int, seed: int) -> Observations:
    """The epochs depend on the seed alone; each percentage has noise of its own."""
    schedule, noise = np.random.default_rng(seed), np.random.default_rng([seed, percent])

    def rows(count: int, *columns: str, kind: str, **labels: str) -> Observations:
        mjd = _epochs(count, schedule)
        exact = observables(ELEMENTS, "b", mjd)
        cells: dict[str, Any] = {}
        for name in columns:
            error = percent / 100 * np.abs(exact[name]).mean()
            cells |= {name: noise.normal(exact[name], error), f"{name}_err": error}
        return Observations.from_columns(kind, time=mjd, **cells, **labels)

    velocities = rows(N_RVS, "rv", kind="rv", instrument="spectrograph", body="primary")
    positions = rows(N_IMAGES, "ra", "dec", kind="astrometry", instrument="imager", body="b")
    return Observations.join([velocities, positions])


def misses(values: Mapping[str, float], rows: Observations) -> Array:
    """Each measurement less PyAstronomy's model of it, over its error."""
    scaled = []
    for kind, name in (("astrometry", "ra"), ("astrometry", "dec"), ("rv", "rv")):
        own = rows.of_kind(kind)
        model = observables(values, "b", own["time"])[name] + values[OFFSET] * (name == "rv")
        scaled.append((own[name] - model) / own[f"{name}_err"])
    return np.concatenate(scaled)
