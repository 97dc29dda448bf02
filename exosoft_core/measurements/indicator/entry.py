"""The keys of an indicator's entry, and of its column in a table of RVs."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from exosoft_core.settings.entry_forms import EntryForm, SimulatedForm
from exosoft_core.settings.section import Name, Number, Section, as_list, written_as

_Cell = str | float


class IndicatorColumn(Section):
    """Where a table of RVs holds an indicator."""

    column: Name
    """Its header, or its number from 1."""
    error_column: Name | None = None
    """That of its errors. By default the one that is named after it."""
    error: Annotated[Number, Field(gt=0)] | None = None
    """One error for all rows, where the table has none."""

    @model_validator(mode="after")
    def _has_one_error(self) -> Self:
        if self.error is not None and self.error_column is not None:
            raise ValueError("`error` and `error_column` both give the errors; keep one")
        return self


def _columns(written: Any) -> Any:
    if isinstance(written, dict):
        return {
            name: one if isinstance(one, dict) else {"column": one or name}
            for name, one in written.items()
        }
    if not all(isinstance(name, str) for name in as_list(written)):
        raise ValueError("write a list of columns, or a map from indicator to column")
    return {name: {"column": name} for name in as_list(written)}


IndicatorColumns = Annotated[
    dict[Name, IndicatorColumn],
    written_as(_Cell | list[_Cell] | dict[str, _Cell | IndicatorColumn | None], _columns),
]


class IndicatorKeys(Section):
    indicator: Name | None = None
    """What a table of `kind: indicator` measures, such as flux. By default the entry's key."""


ENTRY = EntryForm(
    common_keys=(
        *("columns", "time_format", "time_offset", "time_scale", "date_order", "decimal"),
        *("encoding", "table", "instrument", "select", "exclude", "exclude_rows"),
    ),
    own_keys=IndicatorKeys,
    roles=("value", "value_err"),
    simulated=SimulatedForm(""),
    on_sky=False,
)
