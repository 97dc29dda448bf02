"""`exosoft schema`: the JSON Schema of a target file, for editors."""

import json
from argparse import ArgumentParser, Namespace

from exosoft_core.settings.json_schema import target_schema


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = (
        "Save it as config/target.schema.json, and begin a target with the line "
        "'# yaml-language-server: $schema=../target.schema.json'."
    )


def run(arguments: Namespace) -> int:
    print(json.dumps(target_schema(), indent=1))
    return 0
