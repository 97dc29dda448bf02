"""The sentences, the figure and the order of warnings with which a report opens."""

import re
from dataclasses import replace

import numpy as np
import pytest
from model.systems import fitted, problem_of, rv
from results import fits
from samplers.skies import orbit, star, velocities

from exosoft_core.reading.ingest import read_entries
from exosoft_core.report.answer import answer, lead_figure, warnings_by_stake
from exosoft_core.settings.data import DataEntry

DRAWN = ["orbit", "rv", "rv_phase", "detection_limits", "marginals"]


def said(stored, **changes):
    return [one.text for one in answer(stored, fits.summary_of(stored) | changes)]


def rv_star(mass, period="61 d", **settings):
    return fitted(star([velocities(40, 2000, 3)], orbit(mass, period, 0.2), **settings))


@pytest.mark.parametrize(
    ("jupiters", "nature"),
    [
        (1, "is a planet by its"),
        (13, "is a planet or a brown dwarf by its"),
        (40, "is a brown dwarf by its"),
        (200, "is a star with a"),
        (900, "is a star or a stellar remnant with a"),
    ],
)
def test_a_companion_is_named_by_its_mass_and_has_its_true_numbers(jupiters, nature):
    stored = rv_star(f"{jupiters} Mjup")
    [sentence] = said(stored)
    value = r"([\d.]+) (?:\+- |\+[\d.]+ -)([\d.]+) (\w+)"
    found = re.fullmatch(
        f"b {nature} minimum mass of {value}(?: and|, with) a period of {value}; its pull is "
        r"measured at (\d+) sigma\.",
        sentence,
    )
    assert found, sentence
    scale = {"Mjup": 1, "Msun": 1047.57}[found[3]]
    assert abs(float(found[1]) * scale - jupiters) < 4 * float(found[2]) * scale
    assert abs(float(found[4]) - 61) < 4 * float(found[5]) and found[6] == "d"
    # Forty RVs of 3 m/s measure K to about 3 (2 / 40)^(1/2), and K is 53 m/s for each Jupiter.
    assert 0.4 < int(found[7]) / (53 * jupiters / 0.67) < 1.5
    assert lead_figure(stored, DRAWN[1:]) == "rv_phase"


def test_a_weak_signal_is_not_called_sure():
    [sentence] = said(
        rv_star("0.11 Mjup", companions={"b": {"period": {"range": ["50 d", "70 d"]}}})
    )
    assert "noise could make so weak a signal" in sentence


def test_an_imaged_companion_has_a_true_mass_or_none():
    assert "is seen directly, and its pull is measured" in said(fits.joint())[0]
    assert "minimum" not in said(fits.joint())[0]
    assert re.fullmatch(
        r"b has a period of .*, and the data give no mass\.", said(fits.imaged())[0]
    )
    assert lead_figure(fits.joint(), DRAWN) == "orbit"


def test_nothing_found_is_a_limit_and_leads_with_what_is_ruled_out():
    [sentence] = said(fits.planet_in_noise())
    assert re.fullmatch(
        r"b is not detected; the data allow a minimum mass under .*limit\)\.", sentence
    )
    assert said(fits.noise_alone())[0].startswith("No companion is fitted.")
    assert lead_figure(fits.planet_in_noise(), DRAWN) == "detection_limits"


def test_draws_that_are_not_the_posterior_give_no_answer():
    assert said(fits.cut_short()) == said(fits.priors_alone()) == []


def test_a_doubt_takes_the_name_away_and_a_rival_is_owned():
    [sentence] = said(fits.joint(), doubts={fits.COMPANION: ["is only a candidate"]})
    assert " has a mass of " in sentence and sentence.endswith(", but it is only a candidate.")
    assert "in the likeliest of 2 solutions" in said(fits.with_rivals(2))[0]


def test_warnings_are_ordered_by_what_they_may_change():
    quiet = fits.noise_rows()
    rows = rv(quiet["time"], quiet["rv"] + 25 * (np.arange(30) == 4), 3.0)
    problem = problem_of("instruments: {spec: {jitter: {range: [0, 0.1]}}}", rows)
    summary = fits.summary_of(fitted(replace(problem, warnings=("The unit may be wrong.",))))
    grouped = list(warnings_by_stake(summary).values())
    assert [one for group in grouped for one in group] == summary["warnings"]
    grave, of_values, harmless = (" ".join(group) for group in grouped)
    assert "chi-square of" in grave and "unit may be wrong" in grave
    assert "presses against" in of_values and "Far from" in harmless
    del summary["warnings_may_change"]  # as in an older summary
    assert list(warnings_by_stake(summary).values()) == [summary["warnings"]]


def test_rows_that_are_only_counted_change_no_conclusion(tmp_path):
    (tmp_path / "rv.csv").write_text("mjd,rv,rv_err\n58000,1,1\n58001,,\n58002,2,1\n")
    fluxes = [f"{58000 + n / 100},{'nan' if n == 3 else 1 + n % 3 / 1e4},1e-4" for n in range(30)]
    (tmp_path / "flux.csv").write_text("\n".join(["mjd,flux,flux_err", *fluxes]))
    entries = {
        "rv": DataEntry(file="rv.csv", unit="m/s"),
        "flux": DataEntry(file="flux.csv", kind="light_curve", exposure=0.001),
    }
    counts = read_entries(entries, tmp_path).warnings
    problem = replace(problem_of("{}", fits.noise_rows()), warnings=counts)
    assert len(counts) == 2
    assert {*counts} <= {
        *warnings_by_stake(fits.summary_of(fitted(problem)))["These are worth a look"]
    }
