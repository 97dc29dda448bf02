"""The JSON Schema of a target as users write it."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from exosoft_core.settings.loading import REMOVE
from exosoft_core.settings.target import Target

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class _Generator(GenerateJsonSchema):
    def generate_inner(self, schema: Any) -> dict[str, Any]:
        # pydantic keeps its own names for the bounds of a number that may be written as text.
        inner = super().generate_inner(schema)
        return {_BOUNDS.get(key, key): value for key, value in inner.items()}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def target_schema() -> dict[str, Any]:
    schema = Target.model_json_schema(schema_generator=_Generator)
    schema["$defs"]["Nothing"] = {
        "description": f"Left empty; or `{REMOVE}`, which drops what the target inherits.",
        "enum": [None, REMOVE],
    }
    for section in (schema, *schema["$defs"].values()):
        # What a section needs may come from the target that this one extends.
        section.pop("required", None)
        for key, field in section.get("properties", {}).items():
            section["properties"][key] = _or_nothing(field)
    del schema["properties"]["name"]["default"]  # it is the file's name
    return {"$schema": _Generator.schema_dialect, **schema, "title": "exosoft-core target"}


def _or_nothing(field: dict[str, Any]) -> dict[str, Any]:
    """The field, which like every other may also be left empty or be removed."""
    notes: dict[str, Any] = {
        key: field.pop(key) for key in ("description", "default", *_BOUNDS.values()) if key in field
    }
    if not isinstance(notes.get("default"), str | int | float):
        notes.pop("default", None)
    choices = [choice for choice in field.get("anyOf", [field]) if choice != {"type": "null"}]
    for choice in choices:
        if isinstance(entry := choice.get("additionalProperties"), dict):
            choice["additionalProperties"] = _or_nothing(entry)
    return {**notes, "anyOf": [*choices, {"$ref": "#/$defs/Nothing"}]}
