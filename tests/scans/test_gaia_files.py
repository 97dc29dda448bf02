"""One star's transits, in each form in which they are served."""

import logging
from io import BytesIO, StringIO

import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from scans.stars import POSITION, STAR, scans
from wide import wide

from exosoft_core.errors import InputError
from exosoft_core.reading.ecsv import write_observations
from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry

TRUE = scans("gaia", STAR | {"barycentre.pmra": 80.0}, count=14)
N, CCDS = len(TRUE), 4
TCB = Time(TRUE["time"], format="mjd", scale="tdb").tcb.mjd
LIGHT_NS = np.linspace(-4e11, 4e11, N)
# The first CCD is flagged and far off. The others' weighted mean is the truth +- 0.1.
OFFSETS, ERRORS = np.array([500, 0.4, -0.1, 0.0]), 0.15 * np.array([1, 2, 1, 1])
USED = np.tile([False, True, True, True], (N, 1))


def ccds():
    return {
        "source_id": np.full(N, 4318465066420528001),
        "transit_id": 20114916805338633 + np.arange(N),
        "ra0": np.full(N, POSITION[0]),
        "dec0": np.full(N, POSITION[1]),
        "obs_time_tcb": np.tile(((TCB - 55197) * 86400e9 - LIGHT_NS).astype(int), (CCDS, 1)).T,
        "obs_time_bary_corr": LIGHT_NS,
        "centroid_pos_al": TRUE["abscissa"][:, None] + OFFSETS,
        "centroid_pos_error_al": np.tile(ERRORS, (N, 1)),
        "scan_pos_angle": np.tile(TRUE["scan_angle"], (CCDS, 1)).T,
        "parallax_factor_al": TRUE["parallax_factor"],
        "used_by_agis_al": USED,
    }


def flat(columns):
    return {k: v.ravel() if v.ndim == 2 else np.repeat(v, CCDS) for k, v in columns.items()}


def written(columns, form="ascii.csv"):
    stream = StringIO() if form.startswith("ascii") else BytesIO()
    Table(columns).write(stream, format=form)
    return stream.getvalue()


def archive_csv(columns):
    def cells(values):
        return [str(tuple(one)).lower() for one in values.tolist()] if values.ndim == 2 else values

    return written({name: cells(values) for name, values in columns.items()})


def octofitter():
    columns = flat(ccds())
    for name in ("source_id", "ra0", "dec0", "obs_time_tcb", "obs_time_bary_corr"):
        del columns[name]
    columns["outlier_flag"] = 1 * ~columns.pop("used_by_agis_al")
    columns |= {
        "epoch": np.repeat(TCB, CCDS),
        "scan_pos_angle": np.radians(columns["scan_pos_angle"]),
    }
    return "# Reference point: ra0 = 210.000 deg, dec0 = 52.000 deg\n" + written(columns)


def bh3():
    c = flat(ccds())
    columns = [c["transit_id"], np.tile(range(CCDS), N), np.repeat(TCB + 2400000.5, CCDS)]
    columns += [c[name] for name in ("centroid_pos_al", "centroid_pos_error_al")]
    columns += [c["parallax_factor_al"], c["scan_pos_angle"], 1 * ~c["used_by_agis_al"]]
    return "# A notice.\n" + written(columns, "ascii.no_header")


def kima(**changes):
    columns = {"tcb": TCB + 0.5, "w": TRUE["abscissa"], "sigw": np.full(N, 0.1)}
    columns |= {"psi": np.radians(TRUE["scan_angle"]), "pf": TRUE["parallax_factor"]}
    header, rows = written(columns | changes, "ascii.tab").split("\n", 1)
    return f"{header}\n---\t-\t----\t---\t--\n{rows}"


FORMS = {
    "votable": lambda: written(ccds(), "votable"),
    "fits": lambda: written(ccds(), "fits"),
    "ecsv": lambda: written(ccds(), "ascii.ecsv"),
    "csv": lambda: archive_csv(ccds()),
    "a row for each CCD": lambda: written(flat(ccds())),
    "no transit_id": lambda: written({k: v for k, v in flat(ccds()).items() if k != "transit_id"}),
    "octofitter": octofitter,
    "bh3": bh3,
    "kima": kima,
}
KIMA = {"kind": "gaia", "time_format": "rjd"}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_transits(read, form):
    rows = read(FORMS[form](), **(KIMA if form == "kima" else {"kind": "gaia"}))
    assert rows.warnings == ()
    for name in ("time", "abscissa", "scan_angle", "parallax_factor"):
        assert rows[name] == pytest.approx(TRUE[name], abs=1e-8, rel=0)
    assert rows["abscissa_err"] == pytest.approx(0.1)
    origin = (np.nan, np.nan) if form in ("bh3", "kima") else POSITION
    assert (rows["origin_ra"][0], rows["origin_dec"][0]) == pytest.approx(origin, nan_ok=True)


def test_flagged_rows_are_counted_in_the_log(read, caplog):
    with caplog.at_level(logging.INFO):
        read(archive_csv(ccds()), kind="gaia")
    assert f"'used_by_agis_al' excludes {N} of {N * CCDS} rows" in caplog.text


def test_a_transit_across_180_degrees_keeps_its_direction(read):
    columns = ccds()
    columns["scan_pos_angle"] = columns["scan_pos_angle"].copy()
    columns["scan_pos_angle"][0] = [0, 179.9995, 179.9999, -179.9999]
    assert read(archive_csv(columns), kind="gaia")["scan_angle"][0] == pytest.approx(180, abs=1e-3)


def test_one_star_is_picked_from_several(read, refusal):
    columns = ccds()
    columns["source_id"] = np.where(np.arange(N) < 5, 1457486023639239296, columns["source_id"])
    assert "holds 2 stars" in refusal(archive_csv(columns), kind="gaia")
    rows = read(archive_csv(columns), kind="gaia", select={"source_id": "1457486023639239296"})
    assert rows["time"] == pytest.approx(TRUE["time"][:5], abs=1e-8, rel=0)


def test_exclude_rows_counts_the_rows_of_the_file(read):
    rows = read(archive_csv(ccds()), kind="gaia", exclude_rows=["2"])
    assert rows["abscissa"] == pytest.approx(np.delete(TRUE["abscissa"], 1))


def test_a_transit_with_no_geometry_is_skipped_with_a_warning(read):
    columns = ccds() | {"parallax_factor_al": np.append(np.nan, TRUE["parallax_factor"][1:])}
    rows = read(written(columns, "votable"), kind="gaia")
    assert len(rows) == N - 1
    assert "row 1: skipped" in rows.warnings[0]


def test_columns_and_units_can_be_named(read):
    columns = [TCB, TRUE["abscissa"] / 1000, np.full(N, 1e-4), TRUE["scan_angle"]]
    text = written([*columns, TRUE["parallax_factor"]], "ascii.no_header")
    roles = ["time", "abscissa", "abscissa_err", "scan_angle", "parallax_factor"]
    keys = {"columns": roles, "unit": "arcsec", "time_format": "mjd", "origin": ["210", "52"]}
    rows = read(text, kind="gaia", systemic_velocity="-20 km/s", **keys)
    assert rows["abscissa"] == pytest.approx(TRUE["abscissa"])
    assert rows["abscissa_err"] == pytest.approx(0.1)
    assert (rows["origin_dec"][0], rows["systemic_velocity"][0]) == (52, -20_000)


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        (kima, {"kind": "gaia"}, "time_format"),
        (lambda: kima(tcb=TCB - 20_000), KIMA, "not within the mission"),
        (lambda: kima(sigw=np.arange(N) / 10), KIMA, "row 1): abscissa_err is zero"),
        (lambda: kima(pf=np.linspace(0, 2, N)), KIMA, "parallax_factor is not between"),
        (lambda: kima().replace("psi", "other"), KIMA, "hold Gaia's scan_angle"),
        (lambda: kima(), KIMA | {"unit": "km/s"}, "abscissa"),
        (lambda: archive_csv(ccds()), KIMA, "nanoseconds"),
        (lambda: archive_csv(ccds()), {"kind": "gaia", "origin": ["1", "2"]}, "remove `origin`"),
        (lambda: archive_csv(ccds()).replace("true", "false"), {"kind": "gaia"}, "exclude every"),
        (lambda: archive_csv(ccds()).replace("true", "maybe", 1), {"kind": "gaia"}, "'maybe'"),
        (lambda: archive_csv(ccds()).replace("false, ", "", 1), {"kind": "gaia"}, "in length"),
    ],
)
def test_refusals(refusal, content, keys, words):
    assert words in refusal(content(), **keys)


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        (kima, KIMA | {"unit": {"scan_angle": "deg"}}, "parallax factors differ"),
        (
            lambda: kima(psi=np.radians(90 - TRUE["scan_angle"])),
            KIMA | {"origin": ["210", "52"]},
            "from north through east",
        ),
        (kima, KIMA | {"systemic_velocity": "-110"}, "If you meant km/s"),
        (lambda: kima() + kima().splitlines()[-1], KIMA, "counts twice"),
        (lambda: archive_csv(ccds()).replace("false", "true"), {"kind": "gaia"}, "a CCD lies"),
    ],
)
def test_doubts(read, content, keys, words):
    assert any(words in warning for warning in read(content(), **keys).warnings)


def test_the_same_transits_in_two_files_are_refused(tmp_path):
    (tmp_path / "a").write_text(bh3())
    (tmp_path / "b").write_text(octofitter())
    with pytest.raises(InputError, match=f"share {N} of Gaia's transits"):
        wide(read_entries({name: DataEntry(file=name, kind="gaia") for name in "ab"}, tmp_path))


def test_the_table_of_observations_reads_back(read):
    rows, stream = read(octofitter(), kind="gaia", systemic_velocity="9 km/s"), StringIO()
    write_observations(rows, stream)
    again = read(stream.getvalue())
    for name in rows.columns:
        assert again[name].tolist() == rows[name].tolist()
