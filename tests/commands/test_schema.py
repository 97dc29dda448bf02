import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from exosoft_core.commands.main import main

CONFIG = Path(__file__).parents[2] / "config"
PUBLISHED = json.loads((CONFIG / "target.schema.json").read_text())


def is_valid(text):
    # An editor sees dates as text.
    document = json.loads(json.dumps(yaml.safe_load(text), default=str))
    return Draft202012Validator(PUBLISHED).is_valid(document)


def test_the_published_schema_is_current(capsys):
    assert main(["schema"]) == 0
    assert json.loads(capsys.readouterr().out) == PUBLISHED, "run: exosoft schema > the file"
    Draft202012Validator.check_schema(PUBLISHED)


def test_every_key_is_described():
    for section in (PUBLISHED, *PUBLISHED["$defs"].values()):
        for key, field in section.get("properties", {}).items():
            own = PUBLISHED["$defs"].get(field["anyOf"][0].get("$ref", "").split("/")[-1], {})
            assert field.get("description") or own.get("description"), key


@pytest.mark.parametrize("path", sorted(CONFIG.rglob("*.yaml")), ids=lambda path: path.stem)
def test_the_examples_are_valid(path):
    assert is_valid(path.read_text())


@pytest.mark.parametrize(
    "text",
    [
        "companions: {b: , c: remove, d: {period: 4 d, mass: , eccentricity: {prior: {beta: }}}}",
        "data: {a: a.csv, b: {columns: [time, skip], unit: {rv: m/s}, select: {HD: 1}}}",
        "sampler: {ess: 1e5}\nplots: {formats: png, rv_span: [2020-01-01, 59000]}",
        "simulation: {data: {a: {kind: rv, noise: 5%, epochs: {start: 1, end: 2, count: 3}}}}",
    ],
)
def test_written_forms_are_valid(text):
    assert is_valid(text)


@pytest.mark.parametrize(
    "text",
    [
        "companion: {}",
        "companions: {b: {perod: 1}}",
        "parallax: {measured: [1]}",
        "data: {a: {columns: [tme]}}",
        "sampler: {method: gibbs}",
        "sampler: {replicas: 1}",
    ],
)
def test_slips_are_invalid(text):
    assert not is_valid(text)
