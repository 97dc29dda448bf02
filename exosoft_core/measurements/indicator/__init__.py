"""Activity indicators and photometry, which can share a Gaussian process with the RVs."""

from exosoft_core.core.kinds import Capabilities

CAPABILITIES: Capabilities = (
    "core.declaration",
    "core.term",
    "entry",
    "reader",
    "simulation",
    "remarks",
    "prose",
)
