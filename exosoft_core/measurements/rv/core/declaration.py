"""Rows of kind `rv` have `rv`, `rv_err` and any `activity_<indicator>`.

Their `relative_to` is `observer` (the instrument's offset applies), `barycentre` or `primary`.
"""

from typing import Annotated, Any, Literal

from pydantic import Field

from exosoft_core.measurements.indicator.core.declaration import IndicatorColumns
from exosoft_core.settings.declarations import POSITIVE, EntryForm, Kind, Measurement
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


DECLARATION = Measurement(
    columns={"rv": "m / s", "rv_err": "m / s"},
    labels={"relative_to": "observer"},
    entry=EntryForm(own_keys=VelocityKeys, roles=("rv", "rv_err"), recognised=True),
    error_unit="m / s",
    parameters={
        "offset": Kind("RV offset", "m / s", r"\gamma"),
        "jitter": Kind("RV jitter", "m / s", r"\sigma", "log_uniform", (0.01, 1e4), POSITIVE),
        "activity": Kind("RV per unit of an activity indicator", "m / s", "c"),
        "slope": Kind("RV slope", "m / (s yr)", r"\dot\gamma"),
        "curvature": Kind("RV curvature", "m / (s yr2)", r"\ddot\gamma"),
    },
)
