"""A validated target. Every number in it is in its parameter's default unit."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Parameter(Section):
    """A fixed value, or a shape, a Gaussian measurement and bounds that multiply."""

    fixed: float | None = None
    prior: str | None = None
    constants: dict[str, float] = {}
    measured: tuple[float, float] | None = None
    range: tuple[float, float] | None = None
    start: float | None = None


class Primary(Section):
    mass: Parameter | None = None


class Companion(Section):
    mass: Parameter | None = None
    period: Parameter | None = None
    eccentricity: Parameter | None = None
    inclination: Parameter | None = None
    ascending_node: Parameter | None = None
    omega: Parameter | None = None
    periastron_time: Parameter | None = None
    conjunction_time: Parameter | None = None
    flux_ratio: Parameter | None = None


class Instrument(Section):
    offset: Parameter | None = None
    jitter: Parameter | None = None
    activity: dict[str, Parameter] = {}
    astrometric_jitter: Parameter | None = None
    plate_scale: Parameter | None = None
    true_north: Parameter | None = None


class Trend(Section):
    epoch: float | None = None
    slope: Parameter | None = None
    curvature: Parameter | None = None


class SystemSettings(Section):
    """The part of a target that, with the observations, fixes the posterior."""

    instruments: dict[str, Instrument] = {}
    parallax: Parameter | None = None
    primary: Primary = Primary()
    companions: dict[str, Companion] = {}
    trend: Trend | None = None


class Sampler(Section):
    method: Literal["auto", "metropolis", "emcee", "monte_carlo"] = "auto"
    ess: int = 4000
    seed: int = 1
    replicas: int = 4
    max_steps: int | None = None
    max_attempts: int = 4
    prior_only: bool = False
