"""`exosoft stage`: the one call into the package that each rule of the workflow makes."""

import argparse
import json
from importlib import import_module
from pathlib import Path

from exosoft_core.stages.job import Job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", help="a module of exosoft_core.stages")
    parser.add_argument("--folder", type=Path, required=True, help="results/<target>")
    parser.add_argument("--target-file", type=Path, default=Path())
    parser.add_argument("--settings", type=json.loads, default={}, help="a JSON object")
    parser.add_argument("--threads", type=int, default=1)


def run(arguments: argparse.Namespace) -> int:
    job = Job(arguments.folder, arguments.target_file, arguments.settings, arguments.threads)
    import_module(f"exosoft_core.stages.{arguments.name}").run(job)
    return 0
