"""Runs one stage of a suite, as `exosoft stage` runs one of a target."""

import sys
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path

from exosoft_core.commands import stage
from exosoft_core.stages.runner import messages_on_stderr

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parents[1])
    stage.add_arguments(parser := ArgumentParser())
    with messages_on_stderr():
        sys.exit(stage.run(parser.parse_args(), lambda name: import_module(f"suites.{name}")))
