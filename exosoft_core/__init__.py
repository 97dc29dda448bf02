"""Fit Keplerian or N-body orbits to radial velocities, transits and astrometry."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that a stage pays only for the libraries that it needs.
_HOMES = {
    "InputError": "errors",
    "compare": "api.comparison",
    "fit": "api.fitting",
    "load_target": "api.target",
    "open_result": "api.result",
    "solve_kepler": "core.orbits.kepler",
    "workflow_path": "stages.shipped",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
