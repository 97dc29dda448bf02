"""What the summary says of relative positions."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.paths import Paths
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.measurements.astrometry.core.escape import least_mass, straight_paths
from exosoft_core.results.wording.rounding import significant
from exosoft_core.summary.remarks import Draft, Remarks, doubting

HARMLESS_BOUNDS = {"astrometric_jitter": ("lower",)}
_DRAWS, _UNLIKELY = 10_000, 0.003


def _places(draft: Draft, body: str) -> tuple[Array, Array, Array]:
    """Epochs, calibrated offsets as north + i east less any inner reflex, and their errors."""
    stored, rows = draft.stored, draft.system.observations.of_kind("astrometry")
    whole = np.isfinite(rows["ra"] + rows["dec"]) | np.isfinite(rows["sep"] + rows["pa"])
    rows = rows.select(whole & (rows["body"] == body))
    polar = np.isnan(rows["ra"])
    turned = rows["sep"] * np.exp(1j * np.radians(rows["pa"]))
    places = np.where(polar, turned, rows["dec"] + 1j * rows["ra"])
    errors = np.where(
        polar,
        np.maximum(rows["sep_err"], rows["sep"] * np.radians(rows["pa_err"])),
        np.maximum(rows["ra_err"], rows["dec_err"]),
    )
    scale, north = (
        np.array([draft.medians[f"{name}.{key}"] for name in rows["instrument"]])
        for key in ("plate_scale", "true_north")
    )
    places *= scale * np.exp(1j * np.radians(north))
    paths = Paths(stored.posterior, stored.representative_point[None], body, from_primary=True)
    others = [name for name in draft.system.companions if name != body]
    places -= paths.offsets_mas(rows["time"], others)[0]
    return rows["time"], places, errors


def _allowed(draft: Draft, name: str, generator: np.random.Generator) -> Array | float:
    """What the target says of a parameter: its measurement or value, or else its greatest draw."""
    declared = draft.system.layout.free.get(name)
    if declared is None or declared.measured is None:
        return float(np.max(draft.stored.draws.get(name, draft.medians[name])))
    return np.clip(generator.normal(*declared.measured, _DRAWS), declared.low, declared.high)


def causes(draft: Draft) -> Iterator[str]:
    system, generator = draft.system, np.random.default_rng(0)
    parallax, mass = (
        _allowed(draft, name, generator) for name in ("parallax", system.primary_mass)
    )
    for orbit in draft.stored.inside_out:
        mass = mass + _allowed(draft, orbit.mass, generator)
        mjd, places, errors = _places(draft, orbit.name)
        if len(set(mjd)) < 2:
            continue
        if (ends := straight_paths(mjd, places, errors, _DRAWS, generator)) is None:
            continue
        needed = least_mass(ends / parallax, np.ptp(mjd))
        if np.mean(needed <= mass) < _UNLIKELY:
            speed = np.median(np.abs(ends[1] - ends[0])) / np.ptp(mjd) * DAYS_PER_YEAR
            yield doubting(
                orbit.name,
                "cannot be bound, and may be a background star",
                f"{orbit.name} cannot be bound: at {significant(speed)} mas/yr it moves faster "
                f"than the escape speed. That takes a total mass of at least "
                f"{significant(np.median(needed), 2)} Msun, and the target allows "
                f"{significant(np.median(mass), 3)}. Do not use this orbit. It may be a background "
                "star: compare its motion with the primary's proper motion. Otherwise check the "
                "parallax, the masses, and the units and dates of the positions.",
            )


REMARKS = Remarks(causes=causes, harmless_bounds=HARMLESS_BOUNDS)
