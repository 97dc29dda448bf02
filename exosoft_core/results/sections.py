"""To what a parameter belongs: the system, a companion, an instrument or a term of the noise."""

from exosoft_core.core.model.system import System
from exosoft_core.core.priors.parameters import split_name
from exosoft_core.settings.schema import Instrument


def section_of(name: str, system: System) -> str:
    """`system`, `companion`, `instrument` or `noise`."""
    prefix, key = split_name(name)
    if key in Instrument.model_fields:  # an instrument may have the name of a companion
        return "instrument"
    owners = {
        "companion": system.companions,
        "noise": system.given.section("noise"),
        "instrument": system.instruments,
    }
    for section, names in owners.items():
        if any(f"{prefix}.".startswith(f"{owner}.") for owner in names if owner):
            return section
    return "system"
