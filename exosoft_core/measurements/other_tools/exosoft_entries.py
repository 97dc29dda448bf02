"""The data entries that ExoSOFT's settings stand for."""

from pathlib import Path
from typing import Any

from exosoft_core.arrays import distinct
from exosoft_core.core.model.observations import Observations
from exosoft_core.errors import InputError
from exosoft_core.settings.legacy import LegacySettings
from exosoft_core.settings.writing import data_path


def spectrographs(observations: Observations) -> list[str]:
    """ExoSOFT's sets of RVs, in order."""
    return distinct(observations.of_kind("rv")["instrument"])


def data_entries(legacy: LegacySettings, folder: Path) -> dict[str, dict[str, Any]]:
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
