"""The catalogue's proper motions as fits to the scans that the missions made."""

import numpy as np
import pytest
from astropy.time import Time
from figures.reading import stored_at
from model.systems import fixing, hgca, problem_of, rv
from model.twin import Bodies
from scans.hipparcos_files import of_1997, of_2007
from scans.stars import PLANET, STAR, along, five_columns, pattern
from wide import Wide, wide

from exosoft_core.assembly.checks import check_system
from exosoft_core.core.model.residuals import residuals
from exosoft_core.errors import InputError
from exosoft_core.measurements.gaia.core.releases import in_release
from exosoft_core.measurements.hgca import remarks as warnings
from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry
from exosoft_core.summary.remarks import Draft

VALUES = STAR | PLANET
MJD, ANGLES, FACTORS = pattern("gaia", 60)
MJD = np.linspace(56905, 58845, 60)
HEATED = np.array([56930.0, 57180.0, 57630.0])  # as the mirrors were, to clean them
MJD[[1, 13, 22]] = HEATED


def gost(dec=52.0):
    header = (
        "Target, ra[rad], dec[rad], scanAngle[rad], Fov[FovP=preceding/FovF=following], "
        "parallaxFactorAlongScan, ObservationTimeAtBarycentre[BarycentricJulianDateInTCB]"
    )
    star = f"HIP 4321,{np.radians(210)},{np.radians(dec)}"
    rows = zip(np.radians(ANGLES), FACTORS, MJD + 2400000.5, strict=True)
    return "\n".join([header, *("{},{},FoVP,{},{}".format(star, *row) for row in rows)])


@pytest.fixture
def dated(tmp_path):
    files = {"gost": gost(), "old": of_1997()[0], "new": of_2007()[0], "dvd": of_2007(False)[0]}
    for name, text in (files | {"other": gost(40.0)}).items():
        (tmp_path / name).write_text(text)
    return lambda *names: wide(
        read_entries({name: DataEntry(file=name, kind="hgca_scans") for name in names}, tmp_path)
    )


def refitted(mjd, angles, factors, errors, epochs):
    """The positions at the epochs in RA and Dec, and the proper motions."""
    north, east, _ = Bodies(VALUES).photocentre(mjd)
    design = five_columns(mjd, angles, factors, 50000) / errors[:, None]
    fitted = np.linalg.lstsq(design, along(angles, east, north) / errors)[0]
    return np.array([fitted[:2] + fitted[3:] * (epochs - 50000) / 365.25, fitted[3:]])


def predicted(*rows):
    return problem_of(fixing(VALUES), *rows).posterior.predict(np.empty((1, 0)))[0]


@pytest.mark.parametrize(("span_yr", "last_mjd"), [(2.76, 57901), (1.75, 57532)])
def test_the_values_are_five_parameter_fits(every_instruction_set, dated, span_yr, last_mjd):
    catalogue = hgca(span=np.array([3.36, np.nan, span_yr]) * 365.25)
    epochs = np.column_stack([catalogue["time"], catalogue["time_dec"]])
    names = ("time", "scan_angle", "parallax_factor", "abscissa_err")
    early = sum(
        share * refitted(*(dated(file)[name] for name in names), epochs[0])
        for file, share in (("old", 0.4), ("new", 0.6))
    )
    used = (last_mjd > MJD) & ~np.isin(MJD, HEATED)
    late = refitted(MJD[used], ANGLES[used], FACTORS[used], np.ones(used.sum()), epochs[2])
    between = (late[0] - early[0]) / (epochs[2] - epochs[0]) * 365.25
    found = predicted(catalogue, dated("gost", "old", "new"))
    assert found == pytest.approx(np.ravel([early[1], between, late[1]]), abs=1e-7)


# From orvara 1.1.4, by `benchmarks/gaia_agreement.py --hgca`: with no scans, and with the three
# files of `dated`. Without scans it takes a mission's mean velocity and we a fitted line, so only
# long periods compare.
@pytest.mark.parametrize(
    ("files", "period", "chi2", "tolerance"),
    [
        ((), 60, 9129.00, 5e-3),
        ((), 200, 4303.09, 5e-4),
        ((), 600, 3526.69, 2e-4),
        (("gost", "old", "new"), 0.7, 2931.23, 2e-4),
        (("gost", "old", "new"), 3, 211.03, 2e-4),
        (("gost", "old", "new"), 30, 13956.28, 2e-4),
    ],
)
def test_the_likelihood_is_orvaras(dated, files, period, chi2, tolerance):
    orbit = {"mass": 0.05, "period": period, "eccentricity": 0.3, "inclination": 60}
    orbit |= {"ascending_node": 32, "omega": 110, "periastron_time": 55197}
    settings = {"parallax": 50, "primary": {"mass": 1}, "companions": {"b": orbit}}
    years = {"time": [1991.2, 2003.65, 2016.1], "time_dec": [1991.4, 2003.65, 2015.9]}
    epochs = {name: Time(one, format="jyear", scale="tt").mjd for name, one in years.items()}

    def ours(**changes):
        rows = Wide.from_table(hgca().columns | epochs | changes)
        return residuals(problem_of(settings, rows, dated(*files)).posterior, np.empty(0)).chi2

    assert ours() == pytest.approx(chi2, rel=tolerance)
    assert ours(corr=np.zeros(3)) != pytest.approx(chi2, rel=5 * tolerance)


def test_a_gap_begins_at_its_revolution_of_the_spacecraft():
    year = 2015 + (1316.49 - 1717.6256) / 1461
    start = Time(year, format="jyear", scale="tcb").mjd
    assert in_release(start + np.array([-0.01, 0.01]), "DR3").tolist() == [True, False]


def test_a_mission_with_no_scans_keeps_its_steady_average(dated):
    steady, both = predicted(hgca()), predicted(hgca(), dated("gost", "dvd"))
    assert predicted(hgca(), dated("gost"))[[0, 1, 4, 5]] == pytest.approx([*steady[:2], *both[4:]])
    assert abs(both - steady).max() > 0.02


@pytest.mark.parametrize(
    ("files", "period", "words"),
    [
        ((), 1.9, "Hipparcos file and its forecast from GOST as"),
        (("gost",), 1.9, "Give the star's Hipparcos file as"),
        (("new",), 1.9, "Give its forecast from GOST as"),
        (("new",), 6.0, None),
        (("new", "gost"), 1.9, None),
    ],
)
def test_the_warning_names_what_is_lacking(dated, files, period, words):
    stored = stored_at(problem_of(fixing(VALUES | {"b.period": period}), hgca(), dated(*files)))
    found = warnings.warnings(Draft(stored, {"parameters": {}, "modes": []}))
    assert [words in one for one in found] == [True] * bool(words)


def test_refusals(dated, refusal):
    with pytest.raises(InputError, match="same mission"):
        dated("new", "dvd")
    with pytest.raises(InputError, match="different stars"):
        dated("new", "other")
    with pytest.raises(InputError, match="too few"):
        predicted(hgca(), dated("gost").select(np.arange(4)))
    with pytest.raises(InputError, match="none of these transits"):
        predicted(hgca(), dated("gost").select(MJD > 58000))
    with pytest.raises(InputError, match="only dates an `hgca` entry"):
        check_system(problem_of("", rv(), dated("gost")).system)
    with pytest.raises(InputError, match="no measurements"):
        predicted(dated("gost"))
    assert "neither Hipparcos" in refusal("time,rv\n1,2\n", kind="hgca_scans")
