"""The keys of an entry of RVs."""

from typing import Annotated, Any, Literal

from pydantic import Field

from exosoft_core.measurements.indicator.entry import IndicatorColumns
from exosoft_core.settings.entry_forms import EntryForm, SimulatedForm
from exosoft_core.settings.section import Name, Section, as_list, written_as

Reference = Literal["observer", "barycentre", "primary"]
_Cell = str | float


def _one_spelling(written: Any) -> Any:
    return "barycentre" if written == "barycenter" else written


def _indicators(written: Any) -> Any:
    if isinstance(written, dict):
        return written
    if not all(isinstance(name, str) for name in as_list(written)):
        raise ValueError("write a list of columns, or a map from indicator to column")
    return {name: name for name in as_list(written)}


RelativeTo = Annotated[Reference, written_as(Literal[Reference, "barycenter"], _one_spelling)]


class VelocityKeys(Section):
    relative_to: RelativeTo | None = None
    """What a companion's RVs are measured from. By default `observer`, like the primary's."""
    activity: Annotated[
        dict[Name, Name], written_as(_Cell | list[_Cell] | dict[str, _Cell], _indicators)
    ] = Field(default_factory=dict)
    """Columns of activity indicators to fit linear terms in; or a map from name to column."""
    indicators: IndicatorColumns = Field(default_factory=dict)
    """Columns of indicators that a process may share with the RVs; or a map from name to column."""


class SimulatedVelocityKeys(Section):
    relative_to: RelativeTo = "observer"
    """What a companion's RVs are measured from."""


ENTRY = EntryForm(
    own_keys=VelocityKeys,
    roles=("rv", "rv_err"),
    recognised=True,
    simulated=SimulatedForm("m / s", own_keys=SimulatedVelocityKeys),
    on_sky=False,
    template="""\
instruments:
  # Each instrument has its own RV offset and jitter. `default` holds for all of them.
  # default: {jitter: {prior: log_uniform, range: [0.1, 100]}}  # m/s""",
)
