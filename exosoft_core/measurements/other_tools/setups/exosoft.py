"""The settings of ExoSOFT 0.3."""

from pathlib import Path
from typing import Any

from exosoft_core.errors import InputError
from exosoft_core.measurements.other_tools.setups.imported import (
    Imported,
    Written,
    observations_of,
    spectrographs,
)
from exosoft_core.settings.document import read_document
from exosoft_core.settings.legacy import LegacySettings
from exosoft_core.settings.writing import data_path

ADVANCED = "advanced_settings.yaml"


def _data_entries(legacy: LegacySettings, folder: Path) -> dict[str, dict[str, Any]]:
    data: dict[str, dict[str, Any]] = {}
    for kind, tag in (("rv", "RV"), ("astrometry", "DI")):
        if legacy.mode in ("3D", tag):
            key = f"{tag.lower()}_dataFile"
            file = _find_data(legacy.text(key, f"{tag}data.dat"), folder, key)
            data[kind] = {"file": data_path(file), "kind": kind, "format": "exosoft"}
    if "astrometry" in data and legacy.flag("pasa"):
        data["astrometry"]["columns"] = ["time", "pa", "pa_err", "sep", "sep_err"]
    return data


def _find_data(written: str, folder: Path, key: str) -> Path:
    """ExoSOFT adds a missing .dat, and is run from the folder of its settings."""
    name = written if written.endswith(".dat") else f"{written}.dat"
    for path in (folder / name, Path(name)):
        if len(name) < 250 and "\0" not in name and path.is_file():
            return path
    raise InputError(f"{key}: there is no file {folder / name}. Correct it, or give --advanced.")


def _read(path: Path, advanced_path: Path | None) -> LegacySettings:
    document, overruled = read_document(path), []
    if advanced_path or path.with_name(ADVANCED).is_file():
        advanced = read_document(advanced_path or path.with_name(ADVANCED))
        overruled = [key for key in advanced if document.get(key) not in (None, advanced[key])]
        for key in advanced:  # as in ExoSOFT, these have the last word
            document.put(key, advanced[key], advanced.places[key])
    legacy = LegacySettings(document, str(path))
    legacy.refuse("the advanced settings give another value, which counts", *overruled)
    return legacy


def from_exosoft(path: Path, advanced_path: Path | None) -> Imported:
    legacy = _read(path, advanced_path)
    settings: Written = {"name": legacy.text("outRoot", path.stem)}
    settings["data"] = _data_entries(legacy, path.parent)
    sets, parameters = spectrographs(observations_of(settings["data"])), legacy.parameters()
    if sets:
        settings["instruments"] = legacy.instruments(sets)
    if "parallax" in parameters:
        settings["parallax"] = parameters.pop("parallax")
    if "primary.mass" in parameters:
        settings["primary"] = {"mass": parameters.pop("primary.mass")}
    settings |= {"companions": {"b": parameters}, "sampler": {"method": legacy.method()}}
    left = [f"{', '.join(keys)}: {reason}." for reason, keys in legacy.left_behind().items()]
    if path.with_name("priors.py").is_file():
        left.append("priors.py: any prior that you changed there must be written as a shape.")
    return Imported("ExoSOFT", settings, left)
