"""Each tool's columns, units and dates, by the name that `format` gives it."""

from exosoft_core.measurements.other_tools import exosoft, orbit, orbitize, orvara, radvel
from exosoft_core.reading.conventions import Tool

TOOLS = {
    "exosoft": Tool(exosoft.conventions, exosoft.read_blocks),
    "orbit": Tool(orbit.conventions, orbit.read_input, orbit.is_input),
    "orbitize": Tool(orbitize.conventions, marks=frozenset({"epoch", "object"})),
    "orvara": Tool(orvara.conventions),
    "radvel": Tool(radvel.conventions, marks=frozenset({"mnvel", "errvel"})),
}
