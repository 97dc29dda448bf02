"""`Remarks` and `Prose` reach the summary, the tables and the report."""

import numpy as np
import pytest
from astropy import units
from astropy.table import Table as Read
from model.systems import fitted, problem_of, rv
from results import fits

from exosoft_core import open_result
from exosoft_core.core.declarations import Kind
from exosoft_core.core.priors.parameters import KINDS
from exosoft_core.figures.drawing.wording import wording_of
from exosoft_core.figures.listing import write_listing
from exosoft_core.report import contributors as of_report
from exosoft_core.report.parameters import parameter_tables
from exosoft_core.report.phrase import plain
from exosoft_core.report.publication import Publication
from exosoft_core.report.references import Article, cite
from exosoft_core.report.sentences import Prose
from exosoft_core.report.table import Table
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.wording.units import friendly_unit, plain_unit
from exosoft_core.settings.outputs import Plots, Predict
from exosoft_core.summary import content as summaries
from exosoft_core.summary import contributors as of_summary
from exosoft_core.summary import text as summary_text
from exosoft_core.summary.remarks import Remarks


def test_remarks_add_keys_sentences_and_lines(monkeypatch):
    own = Remarks(
        entries=lambda draft: {"tried": draft.search["tried"]},
        warnings=lambda draft: [f"Tried {draft.summary['tried']}."],
        notes=lambda draft: [f"{len(draft.stored.residuals.row)} values."],
        lines=lambda summary: [f"Last: {summary['tried']}"],
    )
    absent = Remarks(warnings=lambda draft: ["Of data that the fit lacks."])
    monkeypatch.setattr(of_summary, "KINDS", {"hgca": absent})
    monkeypatch.setattr(of_summary, "TOPICS", [own])
    stored = fits.noise_alone()
    summary = summaries.summarise(stored, assess(stored), "Star", {"tried": 3})
    assert (summary["warnings"], summary["notes"]) == (["Tried 3."], ["30 values."])
    assert summary_text.summary_text(summary).endswith("\n\nLast: 3\n")


def test_prose_adds_sentences_papers_tables_and_columns(monkeypatch, tmp_path):
    papers = {"doe2001": Article("Doe, J.", 2001, "On spots", "Spots", 1, "2")}
    own = Prose(
        articles=papers,
        named_by={"rv": "relative_to"},
        likelihood=lambda stored: ["The errors have tails ", cite("doe2001", among=papers)],
        sentences=lambda stored, summary: [["We counted."]],
        tables=lambda stored, summary: {"counts": [Table(plain("Counted"), ["N"], {"": []})]},
        files=lambda stored, summary: {"counts.ecsv": "text"},
        residual_columns=lambda stored: {"weight": np.arange(30) + 0.25},
    )
    monkeypatch.setattr(of_report, "TOPICS", [own, *of_report.TOPICS])
    stored = fits.noise_alone()
    written = Publication(stored, fits.summary_of(stored), assess(stored), Plots(), Predict())
    files = written.files()
    assert "The errors have tails (Doe 2001), and we also fitted RV off" in files["methods.md"]
    assert "We counted." in files["methods.md"]
    assert "@article{doe2001," in files["references.bib"]
    assert files["counts.ecsv"] == "text"
    assert files["counts.md"].startswith("Counted")
    last = Read.read(files["residuals.ecsv"], format="ascii.ecsv")[29]
    assert (last["weight"], last["quantity"]) == (29.25, "observer")
    write_listing([], tmp_path)
    page = written.page(tmp_path)
    assert all(part in page for part in ("Counted", "Doe 2001, Spots", "Weight", "29.25"))


@pytest.mark.parametrize(
    ("unit", "text", "latex"),
    [
        ("m / (s yr2)", "m/s/yr^2", r"\mathrm{m\,s^{-1}\,yr^{-2}}"),
        ("m d / s", "m d/s", r"\mathrm{m\,d\,s^{-1}}"),
        ("1 / d", "1/d", r"\mathrm{d^{-1}}"),
        ("m2 / s2", "m^2/s^2", r"\mathrm{m^{2}\,s^{-2}}"),
    ],
)
def test_any_unit_can_be_written(unit, text, latex):
    assert plain_unit(unit)[1:3] == (text, latex)
    assert units.Unit(unit) == units.Unit(plain_unit(unit).astropy)


def test_days_are_a_date_only_for_a_time(monkeypatch):
    monkeypatch.setitem(KINDS, "decay", Kind("Decay time", "d", r"\lambda"))
    sizes = {"spots.decay": 3.0, "b.periastron_time": 58000.0}
    assert [friendly_unit(name, sizes).text for name in sizes] == ["d", "MJD"]


def test_a_process_has_its_own_section_and_its_period_in_days(tmp_path):
    mjd = 58000 + np.arange(40.0)
    spots = {"kernel": "quasi_periodic", "amplitude": 20, "decay": 60, "smoothness": 1}
    settings = {
        "instruments": {"spec": {"jitter": 0}},
        "noise": {"spots": spots | {"period": {"range": [9, 11]}}},
    }
    values = 25 * np.sin(2 * np.pi * mjd / 10) + np.random.default_rng(0).normal(size=40)
    stored = fitted(problem_of(settings, rv(mjd, values)), ess=100, replicas=2)
    result = open_result(fits.write_fit(stored, tmp_path))
    assert np.median(result.draws["spots.period"].to_value("d")) == pytest.approx(10, abs=0.3)
    assert not any(one.startswith("Far from") for one in result.summary["warnings"])
    rows = parameter_tables(result.summary)[0].groups["Noise: spots"]
    (period,) = (row for row in rows if row[0].text.startswith("Period"))
    assert (period[1].text, float(period[2].text.split()[0])) == ("d", pytest.approx(10, abs=0.3))
    assert wording_of(stored, "spots.period").convert(10.0) == 10
