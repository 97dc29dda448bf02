"""The system that a simulation describes. It need not be the one that is fitted."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from exosoft_core.errors import InputError
from exosoft_core.model import elements
from exosoft_core.model.posterior import Posterior
from exosoft_core.model.quantities import Quantities, phase_at_reference
from exosoft_core.model.system import System
from exosoft_core.observations.table import Observations
from exosoft_core.settings.parameters import split_name
from exosoft_core.settings.schema import Companion, Instrument, SystemSettings

_TIMES = {"periastron_time", "conjunction_time"}


def _only_fixed(section: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value
        for key, value in section.items()
        if isinstance(value, dict) and value.get("fixed") is not None
    }


def _true_settings(truth: Mapping[str, float], settings: SystemSettings) -> dict[str, Any]:
    """The settings with each truth fixed. What `truth` leaves out is as the target fixes it, or off."""
    given = settings.model_dump()
    true = _only_fixed(given) | {"primary": _only_fixed(given["primary"])}
    for group in ("companions", "instruments"):
        true[group] = {name: _only_fixed(part) for name, part in given[group].items()}
    true["instruments"].setdefault("default", {}).setdefault("jitter", {"fixed": 0.0})
    for name, value in truth.items():
        owner, key = split_name(name)
        fixed, key = {"fixed": value}, "mass" if key == "minimum_mass" else key
        if name == "parallax":
            true[name] = fixed
        elif name == "primary.mass":
            true["primary"]["mass"] = fixed
        elif owner == "trend" and key in ("slope", "curvature"):
            true.setdefault("trend", {"epoch": settings.trend and settings.trend.epoch})[key] = (
                fixed
            )
        elif key in Companion.model_fields and owner:
            companion = true["companions"].setdefault(owner, {})
            for other in _TIMES - {key} if key in _TIMES else ():
                companion.pop(other, None)
            companion[key] = fixed
        elif key in Instrument.model_fields and key != "activity" and owner:
            true["instruments"].setdefault(owner, {})[key] = fixed
        elif owner != "barycentre":
            raise InputError(
                f"simulation.truth: {name} cannot be set; give the elements behind it."
            )
    if settings.trend is not None and (fixed_terms := _only_fixed(given["trend"])):
        true["trend"] = {"epoch": settings.trend.epoch} | fixed_terms | true.get("trend", {})
    return true


def _project_masses(system: System, true: dict[str, Any]) -> None:
    """Where the model holds an orbit edge-on, its mass has to be the minimum mass."""
    inner = np.array(system.layout.fixed[system.primary_mass])
    for orbit in system.orbits:
        companion = true["companions"][orbit.name]
        mass, period, e = (
            np.array(system.layout.fixed[orbit[key]]) for key in ("mass", "period", "eccentricity")
        )
        if orbit.mass.endswith(".minimum_mass"):
            sine = np.sin(np.radians(companion["inclination"]["fixed"]))
            amplitude = elements.relative_amplitude(inner + mass, period, e) * mass / (inner + mass)
            mass = elements.mass_from_amplitude(amplitude * sine, inner, period, e)
            companion["mass"] = {"fixed": float(mass)}
        inner = inner + mass


def true_posterior(
    truth: Mapping[str, float], settings: SystemSettings, rows: Observations
) -> Posterior:
    """A posterior of these rows in which every parameter is fixed at its true value."""
    true = _true_settings(truth, settings)
    on_sky = System(SystemSettings.model_validate(true), rows).reach.on_sky
    for name in true["companions"].keys() - on_sky:
        true["companions"][name].setdefault("inclination", {"fixed": 90.0})
    system = System(SystemSettings.model_validate(true), rows)
    if missing := [name.replace(".phase", ".periastron_time") for name in system.layout.free]:
        raise InputError(f"simulation.truth: give a value for {', '.join(missing)}.")
    for name in true["instruments"].keys() - {"default", *rows["instrument"].tolist()}:
        raise InputError(f"simulation.truth: no data come from an instrument called `{name}`.")
    _project_masses(system, true)
    return Posterior(System(SystemSettings.model_validate(true), rows))


def true_values(posterior: Posterior, truth: Mapping[str, float]) -> dict[str, float]:
    """Every quantity of the true system, with each orbit's phase."""
    point, system = np.empty((1, 0)), posterior.system
    linear = np.array([[truth.get(name, 0.0) for name in posterior.linear_names]])
    values = Quantities(posterior, point)(point, linear)
    for orbit in system.orbits:
        values[orbit["phase"]] = phase_at_reference(system, orbit, posterior.values(point)) % 1
    return {name: float(value[0]) for name, value in values.items()}
