"""How much work a fit or a search may do, in the units of `core/kernel/work.py`."""

from exosoft_core.core.model.posterior import Posterior
from exosoft_core.settings.schema import Sampler

_PER_PARAMETER, _FEWEST_PARAMETERS, _EVALUATIONS = 5e9, 6, 6e6
_INTEGRATIONS, _PER_PULLED_PARAMETER = 1.5e6, 3e10
"""Each costs hundreds of Keplerian evaluations, and the proposal is fitted with more care."""
_USUAL = Sampler()
_RANDOM_WALK = 30
"""`metropolis` and `emcee` need so many times the evaluations of `auto`."""


def _allowance(posterior: Posterior, settings: Sampler) -> float:
    """A cheap model gets so much for each parameter, and a costly one so many evaluations."""
    each, evaluations = _PER_PARAMETER, _EVALUATIONS
    if posterior.system.has_dynamics:
        each, evaluations = _PER_PULLED_PARAMETER, _INTEGRATIONS
    elif posterior.system.sensitivity.on_sky:  # whose thin ridges may take a third attempt
        each *= 2
    least = each * max(len(posterior.names), _FEWEST_PARAMETERS)
    return settings.budget * max(least, evaluations * posterior.kernel.work_of(-1))


def work_for_fit(posterior: Posterior, settings: Sampler) -> float:
    size = max(1.0, settings.ess / _USUAL.ess) * max(1.0, settings.replicas / _USUAL.replicas)
    return (
        _allowance(posterior, settings) * size * (1 if settings.method == "auto" else _RANDOM_WALK)
    )


def work_for_search(costliest: Posterior, settings: Sampler) -> float:
    """For finding and weighing its models. The fit of the one that it chooses has its own."""
    return _allowance(costliest, settings)
