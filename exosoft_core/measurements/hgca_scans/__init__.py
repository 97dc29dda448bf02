"""The dates and angles of the scans behind the Hipparcos-Gaia proper motions."""

from exosoft_core.core.kinds import Capabilities

CAPABILITIES: Capabilities = ("core.declaration", "entry", "reader")
