"""Which priors come from a paper. One is cited only for its own shape, parameter and constants."""

from collections.abc import Iterator
from typing import NamedTuple

from exosoft_core.core.priors.declaration import Declaration
from exosoft_core.core.priors.parameters import KINDS, kind_of
from exosoft_core.report.phrase import Phrase, joined
from exosoft_core.report.references import cite
from exosoft_core.report.sentences import listed
from exosoft_core.report.shapes import default_constants
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.sections import section_of


class _Source(NamedTuple):
    shape: str
    keys: tuple[str, ...]
    constants: tuple[tuple[float, ...], ...]
    """Each published set, in the order of the shape's arguments."""
    words: Phrase


def _cited(words: str, key: str) -> Phrase:
    return joined([f"{words} ", cite(key)])


_STARS, _ECCENTRICITY = ("primary.mass", "mass"), ("eccentricity",)
_SHEN_TURNER = _cited("an eccentricity distribution", "shen2008")
_POWER_LAW = _cited("a power law", "cumming2008")
# fmt: off
_SOURCES = (
    _Source("imf", _STARS, ((0.079, 0.69, -2.3),),
            _cited("the initial mass function", "chabrier2003")),
    _Source("pdmf", _STARS, ((0.079, 0.69),),
            _cited("the present-day mass function", "chabrier2003")),
    _Source("cmf", ("mass",), ((-0.39,),), _cited("the companion mass function", "metchev2009")),
    # Cumming et al. give 0.26 and -0.31 for each logarithm; -0.7 and -1.3 are the usual roundings.
    _Source("power_law", ("period",), ((-0.74,), (-0.7,)), _POWER_LAW),
    _Source("power_law", ("mass",), ((-1.31,), (-1.3,)), _POWER_LAW),
    # For all planets, those of short period, and those of long period.
    _Source("beta", _ECCENTRICITY, ((0.867, 3.03), (0.697, 3.27), (1.12, 3.09)),
            _cited("a beta distribution", "kipping2013")),
    _Source("rayleigh", _ECCENTRICITY, ((0.3,),), _cited("a Rayleigh distribution", "juric2008")),
    _Source("rayleigh_exponential", _ECCENTRICITY, ((0.781, 5.12, 0.272),),
            _cited("a mixture of Rayleigh and exponential distributions", "kipping2013")),
    _Source("shen_turner", _ECCENTRICITY, ((4.0,),), _SHEN_TURNER),
    _Source("shen_turner", _ECCENTRICITY, ((4.33,),),
            joined([_SHEN_TURNER, _cited(" with a refitted index", "kipping2013")])),
)
# fmt: on


def _constants(declared: Declaration) -> tuple[float, ...]:
    """All of them, the defaults too."""
    return tuple((default_constants(declared.shape) | declared.constants).values())


def published_priors(stored: Analysed) -> Iterator[Phrase]:
    """As "a beta distribution (Kipping 2013) for the eccentricity"."""
    problem, uses = stored.problem, dict[Phrase, dict[str, None]]()
    for name, one in problem.system.layout.free.items():
        if name in problem.user_tables or section_of(name, problem.system) == "noise":
            continue
        for source in _SOURCES:
            if (
                one.shape == source.shape
                and one.key in source.keys
                and _constants(one) in source.constants
            ):
                use = KINDS[one.key].description.lower()
                if kind_of(name) is not KINDS[one.key]:
                    use += f" (applied to the {kind_of(name).description.lower()})"
                uses.setdefault(source.words, {})[use] = None
    for words, used in uses.items():
        yield joined([words, " for the ", listed(list(used))])
