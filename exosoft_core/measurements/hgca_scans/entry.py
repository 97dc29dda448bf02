"""The keys of an entry of the scans behind the catalogue."""

from exosoft_core.settings.entry_forms import EntryForm

ENTRY = EntryForm(common_keys=("exclude_rows",))
