"""The methods paragraph of a paper, from what the run did."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from exosoft_core import __version__
from exosoft_core.core.priors.parameters import kind_of, split_name
from exosoft_core.core.samplers.traits import has_periodogram, is_led
from exosoft_core.report.contributors import declared, prose_on
from exosoft_core.report.phrase import Phrase, joined, mathematics
from exosoft_core.report.references import cite
from exosoft_core.report.sentences import Sentence, counted, listed
from exosoft_core.report.sources import published_priors
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.analysis.detection import LIMITED
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.quoting import limit_of

_SAMPLERS: dict[str, Sentence] = {
    "auto": [
        "Markov chains that mix local moves with independent proposals from a fitted mixture of "
        "Student-t distributions"
    ],
    "metropolis": ["Metropolis-Hastings chains with tuned proposal widths"],
    "emcee": ["the ensemble sampler emcee ", cite("goodman2010", "foremanmackey2013")],
}


def _clause(lead: str, items: Sequence[Phrase | str]) -> Phrase:
    return joined([lead, listed(items)] if items else [])


def _model(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    system, count = stored.problem.system, len(summary["companions"])
    parts = prose_on(stored)
    model = counted(count, "Keplerian orbit", "Keplerian orbits in Jacobi coordinates")
    if system.has_dynamics:
        model = f"an N-body model with {counted(count, 'companion', 'companions')}"
    yield [
        f"We fitted {model if count else 'a model with no companion'} to ",
        listed([one.data(stored) for one in parts if one.data] or ["measurements"]),
        f" of {summary['name']} with exosoft-core {__version__}, which builds on the method of "
        "ExoSOFT ",
        cite("mede2017"),
        ".",
    ]
    if count and not (system.has_stellar_mass or system.is_only_an_ephemeris):
        yield ["We assumed no stellar mass, and give semi-amplitudes and mass functions."]
    if stored.problem.truth:
        yield ["The data include simulated ones."]
    if stored.posterior.prior_only:
        yield ["The likelihood was switched off, so the results show the priors alone."]
    fitted = {split_name(name)[1] for name in (*system.layout.free, *system.layout.integrated)}
    known = declared(lambda one: one.parameters) | {"flux_ratio": "the photocentre's flux ratio"}
    terms = list(dict.fromkeys(words for key, words in known.items() if key in fitted))
    likelihood = next(
        filter(None, (one.likelihood(stored) for one in parts)), ["The likelihood is Gaussian"]
    )
    yield [*likelihood, _clause(", and we also fitted ", terms), "."]
    if linear := len(system.layout.integrated):
        yield [f"We integrated analytically over {counted(linear, 'linear term', 'linear terms')}."]
    for further in parts:
        yield from further.sentences(stored, summary)


def _priors(stored: Analysed) -> Iterator[Sentence]:
    published = list(published_priors(stored))
    yield ["The table of parameters lists the priors", _clause(", among them ", published), "."]


def _exploration(stored: Analysed) -> str:
    periodograms = "the peaks of Keplerian periodograms, one orbit at a time"
    if is_led(stored.posterior):
        system = stored.problem.system
        others = len(system.orbits) > len(system.leads) and has_periodogram(stored.posterior)
        rest = f", and for the other companions from {periodograms}" * others
        return f"Gauss-Newton climbs from the ephemerides that the transits allow{rest}"
    if stored.record.get("one_by_one"):
        return f"Gauss-Newton climbs from {periodograms}"
    return "simulated annealing"


def _with_the_pull(stored: Analysed) -> Sentence:
    system = stored.problem.system
    if not system.has_dynamics or stored.posterior.prior_only:
        return []
    formulae: Sentence = [" and on the formulae for pairs near resonance ", cite("lithwick2012")]
    return [
        ", climbed in the N-body model from seeds that build on those Keplerian solutions",
        *(formulae if system.sensitivity.timed else ()),
    ]


def _sampling(stored: Analysed) -> Iterator[Sentence]:
    record, (replicas, length) = stored.record, stored.log_likelihood.shape
    kept = f"{replicas * length} draws"
    if not stored.posterior.names:
        yield [f"The posterior is then Gaussian, and we took {kept} from it directly."]
    elif "steps_per_draw" not in record:
        yield [
            f"We sampled by rejection from the prior, in {replicas} independent runs of "
            f"{record['steps']} trials, and kept {kept}."
        ]
    else:
        yield [
            f"In each of {replicas} independent replicas we searched the prior by ",
            _exploration(stored),
            *_with_the_pull(stored),
            ", and then sampled with ",
            *_SAMPLERS[record["sampler"]["method"]],
            ", to which we added components during the run wherever it fell far short of the "
            "posterior" * record.get("patched", False),
            f". In all, {record['chains']} chains took {record['steps']} steps each; we discarded "
            f"the first {record['discarded_steps']} and kept {kept}.",
        ]


def _one_sided(summary: Json) -> list[str]:
    undetected = {f"{name}.{key}" for name in summary["undetected"] for key in LIMITED}
    descriptions = (
        f"the {kind_of(name, summary['parameters']).description.lower()}"
        for part in (summary, *summary["modes"])
        for name, entry in part["parameters"].items()
        if limit_of(entry) and name not in undetected
    )
    return list(dict.fromkeys(descriptions))


def _outcome(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    if not summary["converged"]:
        yield [
            "THE FIT DID NOT CONVERGE, and its results must not be used. ",
            " ".join(summary["reasons"]),
        ]
        return
    entries, evidence = summary["parameters"].values(), summary["evidence"]
    rhat, ess = max(one["rhat"] for one in entries), min(one["ess"] for one in entries)
    yield [
        "For every quantity the rank-normalised ",
        mathematics("R-hat", r"\hat{R}"),
        f" is at most {np.ceil(1000 * rhat) / 1000:.3f}, and the bulk and tail effective sample "
        f"sizes are at least {int(ess)} ",
        cite("vehtari2021"),
        ".",
    ]
    if evidence["error"]:
        value, error = f"{evidence['ln_evidence']:.2f}", f"{max(evidence['error'], 0.01):.2f}"
        flat = ", with a density of 1 for each flat prior" * bool(evidence["improper_priors"])
        logged = mathematics(f"ln Z = {value} +- {error}", rf"\ln Z = {value} \pm {error}")
        yield ["Bridge sampling ", cite("meng1996"), " gives an evidence of ", logged, f"{flat}."]
    for further in prose_on(stored):
        yield from further.findings(summary)
    if summary["modes"]:
        yield [
            f"The posterior has {len(summary['modes'])} separate modes, which we report one by one."
        ]
    system = stored.problem.system
    transits = [
        one.transits or system.times_transits(one)
        for one in system.orbits
        if one.name in summary["undetected"] and not one.signed
    ]
    yield [
        "We quote medians and central 68 % intervals",
        ", for each peak where a quantity has several" * any("peaks" in one for one in entries),
        ", and 95 % upper limits where a companion is not detected" * (not all(transits)),
        ", and 95 % upper limits where the mass of a transiting companion is not detected"
        * any(transits),
        _clause(
            ", and 95 % limits, which depend on the priors, where the data bound only one side: ",
            _one_sided(summary),
        ),
        ".",
    ]


def methods(stored: Analysed, summary: Json, checks: Iterable[Sentence] = ()) -> Phrase:
    software = {
        "NumPy": "harris2020",
        "SciPy": "virtanen2020",
        "Astropy": "astropy2022",
        "Matplotlib": "hunter2007",
        "Snakemake": "molder2021",
    }
    thanks = listed([joined([f"{name} ", cite(key)]) for name, key in software.items()])
    sentences = [*_model(stored, summary), *_priors(stored), *_sampling(stored)]
    sentences += _outcome(stored, summary)
    sentences += [*checks, ["The software uses ", thanks, "."]]
    return joined(map(joined, sentences), " ")
