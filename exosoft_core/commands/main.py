"""The `exosoft` command, which imports only the subcommand that is asked for."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from exosoft_core import __version__
from exosoft_core.errors import InputError
from exosoft_core.stages.runner import messages_on_stderr

COMMANDS = {
    "init": ("init", "make a working folder with an example"),
    "new": ("new", "write a commented target for your own data files"),
    "import": ("import_settings", "turn a setup of RadVel, orvara or ExoSOFT into a target"),
    "read": ("read", "print a data file as it is understood"),
    "check": ("check", "validate targets and their data without fitting"),
    "schema": ("schema", "print the JSON Schema of a target file"),
    "simulate": ("simulate", "make synthetic observations"),
    "predict": ("predict", "predict positions and velocities from a fit"),
    "compare": ("compare", "compare models fitted to the same data"),
    "stage": ("stage", "run one stage of one target (used by the workflow)"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    if argv is None:
        _speak_utf8()
    words = list(sys.argv[1:] if argv is None else argv)
    with messages_on_stderr():
        try:
            arguments = _build_parser(words).parse_args(words)
            return arguments.run(arguments)
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            return 130
        except BrokenPipeError:
            # The reader, such as `head`, has left. Python would complain again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141


def _speak_utf8() -> None:
    """Names are any text, whatever the locale: in arguments, in paths and in what is printed."""
    if sys.getfilesystemencoding() == "ascii" and "utf8" not in sys._xoptions:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A redirected table or target will be read back as UTF-8.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def _build_parser(words: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="exosoft",
        description="Fit Keplerian or N-body orbits to radial velocities, transits and astrometry.",
        epilog="To fit the targets of a working folder, run `snakemake --cores N` in it.",
    )
    parser.add_argument("--version", action="version", version=f"exosoft-core {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (module_name, purpose) in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if words[:1] == [name]:
            module = import_module(f"exosoft_core.commands.{module_name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
