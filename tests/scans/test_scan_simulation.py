"""The scanning laws, and synthetic scans."""

from dataclasses import replace

import numpy as np
import pytest
from model.systems import simulated
from scans.stars import MAS, PLANET, STAR, along, axes_at, directions
from wide import wide

from exosoft_core.errors import InputError
from exosoft_core.measurements.gaia import simulation as gaia
from exosoft_core.measurements.hipparcos import simulation as hipparcos

# Transits of Gaia BH3 (Gaia Collaboration 2024, A&A 686, L2), as compiled in kima: JD - 2400000,
# the scan angle in radians, and the parallax factor.
BH3_POSITION = (294.8278, 14.9310)
BH3 = np.array(
    [
        (56958.1110, -1.0306, 0.7083),
        (57076.6684, -2.3242, -0.2221),
        (57167.3150, 1.9101, 0.5575),
        (57547.1800, 1.8680, 0.3940),
        (57854.5004, 2.2489, 0.7014),
        (58086.1326, -1.2441, 0.5184),
        (58368.4214, 0.8521, -0.4123),
        (58613.8350, 1.9856, 0.6699),
    ]
)


def observed(truth=STAR, **entry):
    entry = {"kind": "gaia", "position": [210, 52], "noise": 0.05} | entry
    return wide(simulated({"simulation": {"data": {"scans": entry}}}, truth).observations)


def test_the_law_gives_the_transits_that_gaia_made(monkeypatch):
    monkeypatch.setattr(gaia, "LOST_SHARE", 0.0)
    rows = observed(position=list(BH3_POSITION))
    nearest = rows.select(abs(rows["time"][:, None] + 0.5 - BH3[:, 0]).argmin(axis=0))
    assert nearest["time"] + 0.5 == pytest.approx(BH3[:, 0], abs=7 / 1440, rel=0)
    assert np.radians(nearest["scan_angle"]) == pytest.approx(BH3[:, 1], abs=0.002)
    assert nearest["parallax_factor"] == pytest.approx(BH3[:, 2], abs=0.005)


@pytest.mark.parametrize("law", [gaia.LAW, hipparcos.LAW], ids=["gaia", "hipparcos"])
def test_the_sky_gets_as_many_transits_as_the_fields_sweep(law):
    law = replace(law, segments=law.segments[:2])
    steps = np.arange(24)
    places = zip(steps * 137.508 % 360, np.degrees(np.arcsin((steps + 0.5) / 12 - 1)), strict=True)
    days = law.segments[-1].end_mjd - law.segments[0].start_mjd
    swept = 2 * days * law.spin_deg_per_day * law.width_deg / 41253
    assert np.mean([len(law.transits(*one)[0]) for one in places]) == pytest.approx(swept, rel=0.1)


@pytest.mark.parametrize(
    ("entry", "years"),
    [
        ({"release": "DR3"}, (2014.6, 2017.5)),
        ({}, (2014.6, 2020.1)),
        ({"release": "DR5"}, (2014.6, 2025.1)),
        ({"kind": "hipparcos"}, (1989.8, 1993.3)),
    ],
)
def test_a_release_has_its_span(entry, years):
    times = 2000 + (observed(**entry)["time"] - 51544.5) / 365.25
    assert years[0] < times.min() < years[0] + 0.5
    assert years[1] - 0.6 < times.max() < years[1]


def test_the_scans_follow_a_near_star_through_space():
    truth = STAR | PLANET | {"parallax": 300.0, "barycentre.pmdec": 5000.0}
    rows = observed(truth, noise=1e-5, systemic_velocity="100 km/s")
    east, north, outward = axes_at(210, 52) @ directions(truth, rows["time"], 100e3)
    expected = along(rows["scan_angle"], east, north) / MAS + 300 * rows["parallax_factor"]
    assert rows["abscissa"] == pytest.approx(expected / outward, abs=3e-4)


def test_the_jitter_is_added_to_the_noise():
    quiet, loud = observed(), observed(STAR | {"scans.astrometric_jitter": 0.12})
    noise = [rows["abscissa"] - 40 * rows["parallax_factor"] for rows in (quiet, loud)]
    assert noise[1] == pytest.approx(noise[0] * 0.13 / 0.05, abs=1e-6)
    assert set(loud["abscissa_err"]) == {0.05}


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"position": None}, "`position` is missing"),
        ({"position": [10, 100]}, "position"),
        ({"noise": "5%"}, "percentage"),
        ({"epochs": [57000]}, "remove `epochs`"),
        ({"kind": "hipparcos", "release": "DR4"}, "`release` does not apply"),
        ({"kind": "hgca"}, "`position` does not apply"),
        ({"kind": "hgca_scans", "position": None}, "measures nothing"),
    ],
)
def test_refusals(entry, words):
    with pytest.raises(InputError, match=words):
        observed(**entry)
