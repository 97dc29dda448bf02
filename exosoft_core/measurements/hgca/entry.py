"""The keys of an entry of the catalogue."""

from typing import Annotated, Any, Literal

from pydantic import Field

from exosoft_core.settings.entry_forms import EntryForm, SimulatedForm
from exosoft_core.settings.section import Name, Number, Section, Whole


class CatalogueKeys(Section):
    hip: Annotated[Whole, Field(ge=1)] | None = None
    """For `hgca`, the star's Hipparcos number."""
    values: dict[Name, Number] = Field(default_factory=dict)
    """For `hgca`, in place of a file: the star's row, under the catalogue's column names."""
    edition: Literal["DR2", "EDR3"] | None = None
    """For `hgca`, the Gaia release of the catalogue, where the row does not show it."""


def _check_entry(entry: Any) -> None:
    if bool(entry.values) == bool(entry.file) or (entry.file and not entry.hip):
        raise ValueError("`kind: hgca` needs either `file` and `hip`, or `values`")


ENTRY = EntryForm(
    common_keys=("table",),
    own_keys=CatalogueKeys,
    check=_check_entry,
    simulated=SimulatedForm("mas / yr", has_own_epochs=True),
)
