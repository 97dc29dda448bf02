"""The users' pages list every key, since each is public."""

from pathlib import Path

from exosoft_core.settings.json_schema import target_schema

DOCS = Path(__file__).parents[2] / "docs"


def test_every_key_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    schema = target_schema()
    sections = (schema, *schema["$defs"].values())
    keys = {key for section in sections for key in section.get("properties", ())}
    assert len(keys) > 60
    assert {key for key in keys if f"`{key}`" not in manual} == set()
