"""What all sections of a target share: strict keys, and values as people write them.

A section has two forms. Validated with the context `WRITTEN` it takes what a user writes, with
units and dates. Without that context it takes its own dump, in which all is in default units.
"""

from collections.abc import Callable, Collection
from functools import partial
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import InitErrorDetails

from exosoft_core.errors import suggestion
from exosoft_core.settings.dates import parse_instant
from exosoft_core.settings.units import parse_quantity

WRITTEN = "written"
EMPTY_IS_A_VALUE = "empty is a value"


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, content: Any, info: ValidationInfo) -> Any:
        if info.context != WRITTEN or not isinstance(content, dict | None):
            return content
        fields = cls.model_fields
        refuse_unknown_keys(content or {}, fields)
        return {
            key: value
            for key, value in (content or {}).items()
            if value is not None or EMPTY_IS_A_VALUE in fields[key].metadata
        }


def refuse_keys(problems: dict[str, str]) -> None:
    """Raise each problem, if there are any, at the key that has it."""
    if problems:
        details = [
            InitErrorDetails(type="value_error", loc=(key,), input=key, ctx={"error": problem})
            for key, problem in problems.items()
        ]
        raise ValidationError.from_exception_data("keys", details)


def refuse_unknown_keys(keys: Collection[str], valid: Collection[str]) -> None:
    refuse_keys(
        {
            key: f"unknown key '{key}'.{suggestion(key, valid, cutoff=0.0)} "
            f"Valid here: {', '.join(valid)}"
            for key in keys
            if key not in valid
        }
    )


def written_as(form: Any, parse: Callable[[Any], Any]) -> BeforeValidator:
    """Marks a field that users write as the type `form`, which `parse` normalises."""

    def validate(value: Any, info: ValidationInfo) -> Any:
        return parse(value) if info.context == WRITTEN else value

    return BeforeValidator(validate, json_schema_input_type=form)


def in_unit(unit: str) -> BeforeValidator:
    """Marks a number that may be written with a unit."""
    return written_as(float | str, partial(parse_quantity, unit=unit))


def as_list(value: Any) -> Any:
    """Lets one item stand for a list of one."""
    return value if isinstance(value, list | dict) else [value]


def whole_number(written: Any) -> int:
    if str(written).isdecimal() and len(str(written)) < 40:
        return int(written)
    value = parse_quantity(written, "")
    if not value.is_integer():
        raise ValueError(f"{written} is not a whole number")
    return int(value)


def _printable(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("a name must be one line of text, and not empty")
    return name


def _in_order(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError("give the earlier time first")
    return span


Name = Annotated[str, written_as(str | float, lambda name: name), AfterValidator(_printable)]
Number = Annotated[float, in_unit("")]
Whole = Annotated[int, written_as(int | str, whole_number)]
Instant = Annotated[float, written_as(float | str, parse_instant)]
Span = Annotated[tuple[Instant, Instant], AfterValidator(_in_order)]
