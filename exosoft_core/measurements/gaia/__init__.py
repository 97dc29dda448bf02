"""Gaia epoch astrometry."""

from exosoft_core.core.kinds import Capabilities

CAPABILITIES: Capabilities = (
    "core.declaration",
    "core.term",
    "entry",
    "reader",
    "simulation",
    "forecast",
    "remarks",
    "figures",
    "prose",
)
