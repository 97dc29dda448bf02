"""The Hipparcos-Gaia Catalog of Accelerations (Brandt 2021)."""

from exosoft_core.core.kinds import Capabilities

CAPABILITIES: Capabilities = (
    "core.declaration",
    "core.term",
    "entry",
    "reader",
    "simulation",
    "remarks",
    "figures",
    "prose",
)
