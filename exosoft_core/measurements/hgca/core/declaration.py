"""Kind `hgca` has three rows, whose instruments are MOTIONS, with `pmra`, `pmdec` and `corr`.

`time` is the epoch in RA and `time_dec` that in Dec; the middle row has the means of the other two.
The `gaia` row may have a `parallax` and its error. `span` is how long a mission observed.
"""

from typing import Annotated, Any, Literal

from pydantic import Field

from exosoft_core.measurements.scans.core.declaration import PROPER_MOTION
from exosoft_core.settings.declarations import EntryForm, Measurement
from exosoft_core.settings.section import Name, Number, Section, Whole

MOTIONS = ("hipparcos", "hipparcos_gaia", "gaia")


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


DECLARATION = Measurement(
    columns=dict.fromkeys(("pmra", "pmra_err", "pmdec", "pmdec_err"), "mas / yr")
    | {"corr": "", "time_dec": "d", "parallax": "mas", "parallax_err": "mas", "span": "d"},
    entry=EntryForm(common_keys=("table",), own_keys=CatalogueKeys, check=_check_entry),
    error_unit="mas / yr",
    parameters=PROPER_MOTION,
    has_own_epochs=True,
)
