"""`exosoft import`: a target from the settings of ExoSOFT 0.3."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path
from textwrap import fill
from typing import Any

from exosoft_core.commands.new import add_output_option
from exosoft_core.measurements.other_tools.exosoft_entries import data_entries, spectrographs
from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.document import read_document
from exosoft_core.settings.legacy import LegacySettings
from exosoft_core.settings.loading import validate
from exosoft_core.settings.writing import comment, one_line, target_path, write_target

logger = logging.getLogger(__name__)

_ADVANCED = "advanced_settings.yaml"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("settings", type=Path, metavar="SETTINGS.yaml")
    parser.add_argument(
        "--advanced", type=Path, help=f"the advanced settings (default: {_ADVANCED} beside them)"
    )
    add_output_option(parser)


def run(arguments: Namespace) -> int:
    path: Path = arguments.settings
    document = read_document(path)
    overruled = []
    if arguments.advanced or path.with_name(_ADVANCED).is_file():
        advanced = read_document(arguments.advanced or path.with_name(_ADVANCED))
        overruled = [key for key in advanced if document.get(key) not in (None, advanced[key])]
        for key in advanced:  # as in ExoSOFT, these have the last word
            document.put(key, advanced[key], advanced.places[key])
    legacy = LegacySettings(document, str(path))
    legacy.refuse("the advanced settings give another value, which counts", *overruled)
    name = legacy.text("outRoot", path.stem)
    lines = [*comment(f"Imported from ExoSOFT's {path.name}."), *_target(name, legacy, path.parent)]
    account = _account(legacy, path.with_name("priors.py"))
    output = arguments.output or target_path(name)
    write_target([*lines, "", *comment(account)], output)
    logger.info("%s\nWrote %s.", account, output)
    return 0


def _account(legacy: LegacySettings, priors: Path) -> str:
    left = [f"{', '.join(keys)}: {reason}." for reason, keys in legacy.left_behind().items()]
    if priors.is_file():
        left.append(f"{priors.name}: any prior that you changed there must be written as a shape.")
    items = (fill(item, 96, initial_indent="- ", subsequent_indent="  ") for item in left)
    return "\n".join(["Not carried over:", *items]) if left else "Every setting was carried over."


def _target(name: str, legacy: LegacySettings, folder: Path) -> list[str]:
    data = data_entries(legacy, folder)
    entries = {key: validate(DataEntry, entry, "import") for key, entry in data.items()}
    sets = spectrographs(read_entries(entries))
    parameters = legacy.parameters()
    lines = [f"name: {one_line(name)}", *_block("data", data)]
    if sets:
        lines += _block("instruments", legacy.instruments(sets))
    if "parallax" in parameters:
        lines.append(f"parallax: {one_line(parameters.pop('parallax'))}")
    if "primary.mass" in parameters:
        lines += _block("primary", {"mass": parameters.pop("primary.mass")})
    lines += ["companions:", *(f"  {line}" for line in _block("b", parameters))]
    return [*lines, f"sampler: {one_line({'method': legacy.method()})}"]


def _block(key: str, content: dict[str, Any]) -> list[str]:
    return [f"{key}:", *(f"  {one_line(name)}: {one_line(v)}" for name, v in content.items())]
