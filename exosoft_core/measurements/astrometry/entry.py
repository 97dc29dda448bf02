"""The keys of an entry of relative positions."""

from exosoft_core.measurements.astrometry.core.declaration import DECLARATION
from exosoft_core.settings.entry_forms import EntryForm, SimulatedForm

ENTRY = EntryForm(roles=tuple(DECLARATION.columns), recognised=True, simulated=SimulatedForm("mas"))
