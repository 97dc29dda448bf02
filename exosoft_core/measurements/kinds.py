"""The one list of the kinds of measurement, and the way to their parts.

A kind's folder has a module for each role that it plays: `declaration`, `reader`, `term`,
`simulation`, `warnings`, `methods` and `figures`. A stage imports only the roles that it
asks for, so an edit to a figure never refits. Write the role as a literal in the call, which is
where the stage's fingerprint finds it.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

NAMES = ("rv", "astrometry", "hgca", "hgca_scans", "gaia", "hipparcos", "indicator")
_OTHERS = {
    "remarks": ("summary.noise", "summary.counting", "summary.pairs"),
    "prose": ("report.noise", "report.counting", "report.ties"),
    "figures": ("figures.activity", "figures.counting", "figures.pairs"),
}


def kind_parts(role: str) -> dict[str, ModuleType]:
    """By kind, the modules of all that play this role."""
    names = {kind: f"exosoft_core.measurements.{kind}.{role}" for kind in NAMES}
    names |= {name: f"exosoft_core.{name}" for name in _OTHERS.get(role, ())}
    return {kind: import_module(name) for kind, name in names.items() if find_spec(name)}
