"""`exosoft compare`: the evidences and information criteria of fits to the same data."""

import sys
from argparse import ArgumentParser, Namespace

from exosoft_core.api.result_folder import find_fit
from exosoft_core.errors import InputError
from exosoft_core.report import ecsv
from exosoft_core.report.ranking import ranking_table
from exosoft_core.report.table import FORMS
from exosoft_core.results.comparison import compare


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("targets", nargs="+", metavar="TARGET", help="two or more names, or folders of results")
    add("--format", choices=[*FORMS, "ecsv"], default="text", help="of the table (default: text)")


def run(arguments: Namespace) -> int:
    fits = {target: find_fit(target) for target in arguments.targets}
    if len({fit.folder.resolve() for fit in fits.values()}) < max(2, len(arguments.targets)):
        raise InputError("name two or more fitted targets, each once.")
    models = compare({target: fit.summary for target, fit in fits.items()})
    if arguments.format == "ecsv":
        sys.stdout.write(ecsv.comparison(models))
    else:
        sys.stdout.write(FORMS[arguments.format](ranking_table(models)))
    return 0 if all(model["converged"] for model in models) else 1
