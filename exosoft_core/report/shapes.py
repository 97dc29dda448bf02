"""The names and the constants of the shapes of priors."""

from inspect import signature

from exosoft_core.core.priors.shapes import SHAPES

SHAPE_NAMES = {
    "log_uniform": "log-uniform",
    "modified_jeffreys": "modified Jeffreys",
    "power_law": "power law",
    "uniform_volume": "uniform in volume",
    "uniform_phase": "uniform in phase",
    "imf": "IMF",
    "pdmf": "PDMF",
    "cmf": "CMF",
    "rayleigh": "Rayleigh",
    "rayleigh_exponential": "Rayleigh + exponential",
    "shen_turner": "Shen-Turner",
}


def default_constants(shape: str) -> dict[str, float]:
    function = SHAPES[shape].index or SHAPES[shape].density
    assert function is not None
    arguments = signature(function).parameters.values()
    return {one.name: one.default for one in arguments if one.default is not one.empty}
