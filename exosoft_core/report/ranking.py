"""The table of a comparison of models."""

from collections.abc import Sequence

from exosoft_core.report.phrase import Phrase, number, plain
from exosoft_core.report.table import Row, Table
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.odds import evidence_favours
from exosoft_core.results.wording.rounding import Rounded


def _with_error(value: float, error: float) -> Phrase:
    spread = f"{max(error, 0.01):.2f}" if error else ""
    return number(Rounded(f"{value:z.2f}", spread, spread))


def _row(model: Json) -> Row:
    evidence = [plain("not converged"), plain("")]
    if model["converged"]:
        evidence = [
            _with_error(model["ln_evidence"], model["error"]),
            _with_error(model["ln_bayes_factor"], model["ln_bayes_factor_error"]),
        ]
    chance = plain("") if model["probability"] is None else number(f"{model['probability']:.3f}")
    criteria = (number(f"{model[key]:.1f}") for key in ("ln_likelihood", "bic", "aic"))
    return [
        plain(model["target"]),
        *evidence,
        chance,
        number(str(model["n_parameters"])),
        *criteria,
    ]


def conclusion(models: Sequence[Json]) -> str:
    if unconverged := [model["target"] for model in models if not model["converged"]]:
        return (
            f"There is no conclusion without {', '.join(unconverged)}, whose summary says what "
            "would help."
        )
    best, second = (model["target"] for model in models[:2])
    lead, error = -models[1]["ln_bayes_factor"], models[1]["ln_bayes_factor_error"]
    undecided = f"The evidence does not decide between {best} and {second}."
    return evidence_favours(best, second, lead, error) or undecided


def ranking_table(models: Sequence[Json]) -> Table:
    """From the rows of `compare`."""
    return Table(
        plain("Comparison of models"),
        ["Target", "ln Z", "ln (Z / best)", "Probability", "k", "ln L max", "BIC", "AIC"],
        {"": [_row(model) for model in models]},
        [
            conclusion(models),
            "Z is the evidence, which depends on the priors' ranges. Probabilities take the "
            "models to be equally likely beforehand. k is the number of parameters. A lower BIC "
            "or AIC is better.",
        ],
        all(model["converged"] for model in models),
    )
