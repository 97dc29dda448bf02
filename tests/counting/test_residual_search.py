"""What the summary says of the residuals, and the limits as masses."""

import json

import numpy as np
import pytest
from astropy import constants, units
from counting.stars import bare, holding, nights, wave
from counting.test_spectrum import scanned_star
from model.systems import rv

from exosoft_core.counting.residual_signals import search_residuals
from exosoft_core.summary import counting as warnings
from exosoft_core.summary.remarks import Draft

MJD = nights(90, np.random.default_rng(1), years=3)
NOISE = np.random.default_rng(2).standard_normal(90)


def warned(stored):
    draft = Draft(stored, {})
    draft.summary.update(json.loads(json.dumps(warnings.entries(draft), allow_nan=False)))
    return list(warnings.warnings(draft)), draft.summary["residual_search"]


def test_two_signals_are_found_with_their_periods_and_amplitudes():
    texts, [entry] = warned(bare(MJD, NOISE + wave(MJD, 12.5, 3) + wave(MJD, 41.7, 1.5, 1)))
    first, second = entry["signals"]
    assert [first["period_days"], second["period_days"]] == pytest.approx([12.5, 41.7], rel=5e-3)
    assert [first["amplitude"], second["amplitude"]] == pytest.approx([3, 1.5], abs=0.45)
    assert first["false_alarm"] < second["false_alarm"] < 1e-4
    assert first["remarks"] == second["remarks"] == []
    assert len(texts) == 2
    assert "a signal at 12.5 d" in texts[0]


@pytest.mark.parametrize("velocity", [NOISE, 0 * NOISE])
def test_noise_and_no_noise_raise_no_warning(velocity):
    assert warned(bare(MJD, velocity))[0] == []


@pytest.mark.parametrize(
    ("signal", "words"),
    [
        (wave(MJD, 365.25, 3), "close to a year"),
        (wave(MJD, 29.53, 3), "close to a lunar month"),
        (wave(MJD, 20 / 3, 2), "a third of the period of b (20 d)"),
        (wave(MJD, 1 / (1 / 20 + 1 / 365.25), 2), "an alias of b (20 d)"),
        (wave(MJD, 77, 2), "the indicator s_index varies with 7"),
        ((MJD - MJD[0]) / 100, "a drift"),
    ],
)
def test_a_suspect_period_is_called_so(signal, words):
    index = 0.2 + wave(MJD, 77, 0.02, 1) + 0.01 * NOISE[::-1]
    rows = rv(MJD, NOISE + wave(MJD, 20, 30) + signal, activity_s_index=index)
    assert words in warned(holding(rows, [(20, 30, 0)]))[0][0]


def test_a_daily_alias_is_named_when_the_times_of_night_cannot_tell():
    mjd = np.round(MJD)
    [one] = warned(bare(mjd, NOISE + wave(mjd, 9.3, 3)))[1][0]["signals"]
    assert one["period_days"] == pytest.approx(9.3, abs=0.02)


def test_too_few_epochs_are_not_searched():
    assert search_residuals(bare(MJD[:5], NOISE[:5])) == []


def test_too_few_degrees_of_freedom_set_no_limit():
    assert search_residuals(bare(MJD[::15], NOISE[::15]))[0]["limits"] is None


def test_limits_are_masses_only_where_the_star_has_one():
    assert search_residuals(bare(MJD, NOISE))[0]["limits"]["mass"] is None
    limits = search_residuals(bare(MJD, NOISE, {"primary": {"mass": 0.5}}))[0]["limits"]
    place = limits["period_days"].index(100)
    speed = limits["amplitude"]["95"][place] * units.m / units.s
    mass = speed * (100 * units.d * (0.5 * units.Msun) ** 2 / (2 * np.pi * constants.G)) ** (1 / 3)
    assert limits["mass"]["95"][place] == pytest.approx(mass.to_value("Msun"), rel=2e-3)


def test_astrometric_limits_are_the_masses_of_dark_companions():
    limits = search_residuals(scanned_star())[0]["limits"]
    place = limits["period_days"].index(1000)
    mass = limits["mass"]["95"][place]
    axis_au = np.cbrt((0.5 + mass) * (1000 / 365.25) ** 2)
    wobble_mas = 40 * axis_au * mass / (0.5 + mass)
    assert limits["amplitude"]["95"][place] == pytest.approx(wobble_mas, rel=2e-3)
