"""All that is written about one fit: report.html, and the files of tables/."""

import textwrap
from base64 import b64encode
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from exosoft_core.arrays import Array
from exosoft_core.figures.listing import read_listing
from exosoft_core.report import appendices, checks, ecsv, forecast
from exosoft_core.report.answer import answer, lead_figure, warnings_by_stake
from exosoft_core.report.columns import columns_of, written
from exosoft_core.report.contributors import declared, merged, prose_on
from exosoft_core.report.methods import methods
from exosoft_core.report.parameters import parameter_tables
from exosoft_core.report.phrase import Phrase
from exosoft_core.report.references import ARTICLES, Article, bibtex, cited_in
from exosoft_core.report.rendering import render
from exosoft_core.report.table import FORMS, Table
from exosoft_core.report.timetable import transit_table
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.forecast.information import Gain, information_gains
from exosoft_core.results.forecast.predictions import predicted_intervals
from exosoft_core.results.forecast.transits import Timetable, timetables, transit_rows
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording import quoting
from exosoft_core.settings.outputs import Checks, Plots, Predict

_ENDINGS = {"aastex": "_aastex.tex", "latex": ".tex", "markdown": ".md"}
_SECTIONS = {
    "priors": "priors",
    "leave_one_out": "checks",
    "n_body": "checks",
    "traces": "diagnostics",
    "chi2_map": "diagnostics",
    "prediction": "predictions",
    "when_to_observe": "predictions",
}
"""Where in the report a figure goes, if not among the figures."""


def _in_every_form(stem: str, tables: list[Table]) -> dict[str, str]:
    return {stem + ending: "\n".join(map(FORMS[form], tables)) for form, ending in _ENDINGS.items()}


@dataclass(frozen=True)
class Publication:
    stored: Analysed
    summary: Json
    verdict: Json
    plots: Plots
    predict: Predict
    checks: Checks = field(default_factory=Checks)

    @cached_property
    def _methods(self) -> Phrase:
        return methods(self.stored, self.summary, checks.sentences(self.summary))

    @cached_property
    def _articles(self) -> dict[str, Article]:
        known = ARTICLES | declared(lambda one: one.articles)
        return {key: known[key] for key in cited_in(self._methods)}

    @cached_property
    def _further_tables(self) -> dict[str, list[Table]]:
        return merged(one.tables(self.stored, self.summary) for one in prose_on(self.stored))

    @cached_property
    def _check_tables(self) -> dict[str, list[Table]]:
        return checks.tables(self.summary)

    @cached_property
    def _residual_columns(self) -> dict[str, Array]:
        return merged(one.residual_columns(self.stored) for one in prose_on(self.stored))

    @cached_property
    def _intervals(self) -> list[Json]:
        return predicted_intervals(self.stored, self.predict.dates)

    @cached_property
    def _gains(self) -> list[Gain]:
        return information_gains(self.stored, self.predict)

    @cached_property
    def _timetables(self) -> list[Timetable]:
        return timetables(self.stored, self.predict)

    def files(self) -> dict[str, str]:
        """The content of each file of tables/."""
        summary, paragraph = self.summary, self._methods
        lines = textwrap.fill(paragraph.latex, 100, break_long_words=False, break_on_hyphens=False)
        files = _in_every_form("parameters", parameter_tables(summary, for_paper=True)) | {
            "parameters.ecsv": ecsv.parameters(summary),
            "residuals.ecsv": ecsv.residuals(summary, self.stored, self._residual_columns),
            "methods.tex": f"{lines}\n",
            "methods.md": f"{paragraph.markdown}\n",
            "references.bib": bibtex(self._articles),
        }
        if self._intervals:
            files["predictions.ecsv"] = ecsv.predictions(summary, self._intervals)
        if on_dates := forecast.forecast_tables(summary, self._intervals, []):
            files |= _in_every_form("predictions", on_dates)
        if rows := transit_rows(self._timetables):
            files |= _in_every_form("coming_transits", [transit_table(summary, self._timetables)])
            files["coming_transits.ecsv"] = written(columns_of(rows), summary)
        if self._gains:
            files["when_to_observe.ecsv"] = ecsv.information(summary, self._gains)
        for stem, tables in (self._further_tables | self._check_tables).items():
            files |= _in_every_form(stem, tables)
        further = merged(one.files(self.stored, summary) for one in prose_on(self.stored))
        return files | checks.files(summary) | further

    def page(self, plots_folder: Path) -> str:
        summary, paragraph = self.summary, self._methods
        figures: dict[str, list[Json]] = {
            name: [] for name in ("lead", "figures", *_SECTIONS.values())
        }
        listing = read_listing(plots_folder)
        lead = lead_figure(self.stored, [one.name for one in listing])
        for one in listing:
            picture = b64encode((plots_folder / one.image).read_bytes()).decode()
            section = "checks" if one.name.startswith("survivors") else _SECTIONS.get(one.name)
            section = "lead" if one.name == lead else section
            figures[section or "figures"].append(one._asdict() | {"png": picture})
        sections = {"checks": self.checks, "plots": self.plots, "predict": self.predict}
        outputs = {
            key: given
            for key, section in sections.items()
            if (given := section.model_dump(mode="json", exclude_defaults=True))
        }
        return render(
            "report.html",
            summary=summary,
            verdict_line=quoting.verdict_line(summary),
            answer=answer(self.stored, summary),
            warnings=warnings_by_stake(summary),
            grave=summary.get("warnings_may_change", []).count("conclusion"),
            fit_lines=quoting.fit_lines(summary),
            parameters=parameter_tables(summary, in_full=True),
            further=[table for tables in self._further_tables.values() for table in tables],
            checks=[table for tables in self._check_tables.values() for table in tables],
            figures=figures,
            forecasts=forecast.forecast_tables(
                summary, self._intervals, self._gains, self._timetables
            ),
            data=appendices.data_table(self.stored, self._residual_columns),
            diagnostics=appendices.diagnostics_table(self.verdict),
            methods=paragraph,
            references=self._articles.values(),
            provenance=appendices.provenance(self.stored),
            settings=appendices.settings_text(self.stored, outputs),
        )
