"""A target as another fitter's setup gives it."""

from dataclasses import dataclass, field
from typing import Any

from exosoft_core.arrays import distinct
from exosoft_core.core.model.observations import Observations
from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.loading import validate

Written = dict[str, Any]
"""A part of a target, as it is written in the YAML."""

LETTERS = "bcdefghijklmnopqrstu"


@dataclass
class Imported:
    program: str
    settings: Written
    left: list[str]
    """What was not carried over as it is, each with the reason."""
    tables: dict[str, str] = field(default_factory=dict)
    """By data entry, the CSV of rows that are in no file yet. The entry lacks its `file`."""


def observations_of(data: Written) -> Observations:
    return read_entries({key: validate(DataEntry, one, "import") for key, one in data.items()})


def spectrographs(observations: Observations) -> list[str]:
    """The instruments of the RVs, in order."""
    return distinct(observations.of_kind("rv")["instrument"])
