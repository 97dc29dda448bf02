import re
import shutil
import subprocess

import numpy as np
import pytest
from astropy import constants, units
from astropy.table import Table
from results import fits
from results.fits import COMPANION, INSTRUMENTS, STAR
from scipy.optimize import newton
from wide import wide

from exosoft_core.report.contributors import declared
from exosoft_core.report.parameters import parameter_tables, prior_phrase
from exosoft_core.report.phrase import plain
from exosoft_core.report.publication import Publication
from exosoft_core.report.references import ARTICLES, bibtex
from exosoft_core.report.table import aastex, tabular
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.wording.units import friendly_unit
from exosoft_core.settings.outputs import Plots, Predict

needs_latex = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "bibtex", "pdftotext"))),
    reason="TeX Live and pdftotext are not installed",
)


def files_of(stored):
    predict = Predict(dates=(61000.0,))
    return Publication(stored, fits.summary_of(stored), assess(stored), Plots(), predict).files()


@pytest.fixture(scope="module")
def files():
    return files_of(fits.joint())


def cells_of(markdown):
    rows = [re.split(r"(?<!\\)\|", line)[1:-1] for line in markdown.splitlines() if line[:1] == "|"]
    assert len({len(row) for row in rows}) == 1
    return {row[0].strip(): [cell.strip() for cell in row[1:]] for row in rows}


def typeset(folder, document_class, body, *programs):
    """The text of the PDF, with no white space."""
    (folder / "paper.tex").write_text(
        f"\\documentclass{document_class}\n\\begin{{document}}\n{body}\n\\end{{document}}\n",
        "utf-8",
    )
    latex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper"]
    for command in (latex, *(one or latex for one in programs)):
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
        assert done.returncode == 0, done.stdout[-1500:]
    text = subprocess.check_output(["pdftotext", "-raw", "paper.pdf", "-"], cwd=folder).decode()
    return "".join(text.split())


def other_summaries():
    made = (fits.with_rivals(6), fits.cut_short(), fits.planet_in_noise(), fits.noise_alone())
    return [fits.summary_of(one, f"{STAR} \\input{{x}} `星") for one in made]


@needs_latex
def test_the_tables_methods_and_references_compile_in_aastex(files, tmp_path):
    (tmp_path / "references.bib").write_text(bibtex(ARTICLES | declared(lambda one: one.articles)))
    others = [aastex(table) for one in other_summaries() for table in parameter_tables(one)]
    parts = [
        files[name] for name in ("methods.tex", "parameters_aastex.tex", "predictions_aastex.tex")
    ]
    ending = r"\nocite{*}\bibliographystyle{aasjournal}\bibliography{references}"
    body = "\n\\clearpage\n".join([r"\title{Orbits}\author{Authors}", *parts, *others, ending])
    text = typeset(tmp_path, "{aastex631}", body, ["bibtex", "paper"], None, None)
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert "undefined" not in log
    for expected in ("Mede&Brandt2017", "Kipping2013", "A&B<b>", "NOTCONVERGED", "Mode6"):
        assert expected in text


@needs_latex
def test_the_plain_table_needs_no_package_and_keeps_names_intact(files, tmp_path):
    others = [tabular(table) for one in other_summaries() for table in parameter_tables(one)]
    body = "\n\\newpage\n".join([files["parameters.tex"], files["predictions.tex"], *others])
    text = typeset(tmp_path, "{article}", body)
    for expected in ("(HARPS2)", "(007)", "(HET/HRS)", "($x)", "#1|{\\x}", '"50%"', "NOTCONVERGED"):
        assert expected in text


def test_special_characters_in_latex():
    assert plain("a_b--β é").latex == r"a\_b-{}-$\beta$ \'{e}"


def test_markdown_has_friendly_units_priors_and_inert_names(files):
    cells = cells_of(files["parameters.md"])
    assert (cells["Mass"][0], cells["Period"][0]) == ("Mjup", "yr")
    assert cells["Period"][-1] == r"log-uniform \[2, 20\]"
    assert cells["Parallax"][-1] == "N(80.00, 0.10) \N{MULTIPLICATION SIGN} uniform in volume"
    assert cells[r"RV jitter (\$x)"][1:] == ["0", "0", "", "fixed"]
    assert (cells["Parallax"][-2], cells["Period"][-2]) == ("\N{DOUBLE DAGGER}", "")
    assert r"HD\_1 A\&B \<b\>" in files["parameters.md"]


def test_the_printed_table_reproduces_the_data_in_another_keplerian_code(files):
    cells = cells_of(files["parameters.md"])
    value = {
        label: float(row[1].split()[0]) for label, row in cells.items() if re.match(r"-?\d", row[1])
    }
    rows = wide(fits.joint().problem.observations)
    e, axis = value["Eccentricity"], value["Semi-major axis"]
    tilt, node, omega = np.radians(
        [value[key] for key in ("Inclination", "Ascending node", "Argument of periastron")]
    )
    mean = 2 * np.pi * (rows["time"] - value["Time of periastron"]) / (value["Period"] * 365.25)
    anomaly = newton(lambda x: x - e * np.sin(x) - mean, mean)
    angle = omega + 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(anomaly / 2))
    place = axis * (1 - e * np.cos(anomaly)) * value["Parallax"] * np.exp(1j * node)
    place *= np.cos(angle) + 1j * np.sin(angle) * np.cos(tilt)
    seen = rows["kind"] == "astrometry"
    assert np.abs(place - rows["dec"] - 1j * rows["ra"])[seen].max() < 4 * 2
    speed = np.sqrt(
        constants.GM_sun * value["Total mass"] / (axis * units.au * (1 - e**2))
    ).si.value
    share = value["Mass"] * units.Mjup.to(units.Msun) / value["Total mass"]
    velocity = -share * speed * np.sin(tilt) * (np.cos(angle) + e * np.cos(omega))
    velocity += value["RV slope"] * (rows["time"] - 58000) / 365.25 + value["RV offset (007)"]
    assert np.abs(velocity - rows["rv"])[rows["instrument"] == "007"].max() < 4 * fits.RV_NOISE


def test_ecsv_keeps_every_digit_and_name(files):
    table = Table.read(files["parameters.ecsv"], format="ascii.ecsv")
    assert table.meta == {"format_version": 1, "name": STAR, "converged": True}
    assert {f"{name}.offset" for name in INSTRUMENTS} <= set(table["name"])
    (mass,) = table[table["name"] == f"{COMPANION}.mass"]
    expected = np.median(fits.joint().draws[f"{COMPANION}.mass"])
    assert (mass["median"] * units.Unit(mass["unit"])).to_value("solMass") == pytest.approx(
        expected
    )
    residuals = Table.read(files["residuals.ecsv"], format="ascii.ecsv")
    chi2 = np.sum((residuals["residual"] / residuals["error"]) ** 2)
    assert (len(residuals), chi2) == (
        62,
        pytest.approx(fits.summary_of(fits.joint())["best_fit"]["chi2"]),
    )


def test_each_mode_has_a_column_and_no_detection_has_a_limit():
    heads = [table.header for table in parameter_tables(fits.summary_of(fits.with_rivals(6)))]
    assert [head[:6] for one in heads for head in one if "Mode" in head] == [
        f"Mode {n}" for n in range(1, 7)
    ]
    cells = cells_of(files_of(fits.planet_in_noise())["parameters.md"])
    assert cells["Minimum mass"][1].startswith(r"\< ")


def test_the_methods_tell_what_this_run_did(files):
    assert f"kept {fits.joint().log_likelihood.size} draws" in files["methods.md"]
    assert "42 radial velocities" in files["methods.md"]
    assert "kipping2013" in files["references.bib"]
    assert "emcee" not in files["references.bib"] + files["methods.md"]
    for stored, expected in (
        (fits.cut_short(), "DID NOT CONVERGE"),
        (fits.noise_alone(), "no companion"),
        (fits.priors_alone(), "by rejection from the prior"),
    ):
        assert expected in files_of(stored)["methods.md"]


def test_far_bounds_have_a_power_of_ten():
    prior = {"shape": "log_uniform", "constants": {}, "measured": None, "range": [2.5e-6, 1e6]}
    phrase = prior_phrase({"prior": prior}, friendly_unit("parallax", {"parallax": 50.0}))
    assert phrase.text == "log-uniform [2.5e-6, 1e6]"
    assert phrase.latex == r"log-uniform $[2.5 \times 10^{-6}, 10^{6}]$"
