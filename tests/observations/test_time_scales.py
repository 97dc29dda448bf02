from io import BytesIO, StringIO

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time
from astropy.utils import iers

from exosoft_core.reading.ecsv import write_observations
from exosoft_core.tables.time_scales import to_tdb

MJD = 58849.0
# TDB minus each scale on that day, from the definitions: 37 leap seconds, and TCB's rate.
AHEAD_S = {"": 0, "tdb": 0, "tt": 0, "tai": 32.184, "utc": 69.184}
AHEAD_S["tcb"] = -1.550519768e-8 * (MJD - 43144) * 86400


def assert_is_in(rows, scale):
    assert (rows["time"][0] - MJD) * 86400 == pytest.approx(AHEAD_S[scale], abs=2e-3)


def text(name, time=MJD + 2400000.5, note=""):
    return f"{note}\n{name},RV (m/s),e_RV\n{time},1.5,2\n"


def typed(time, form, **meta):
    table = Table({"when": time, "rv": [1.5], "rv_err": [2.0]}, meta=meta)
    stream = StringIO() if form == "ascii.ecsv" else BytesIO()
    table.write(stream, format=form)
    return stream.getvalue()


@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "tdb", "tcb"])
def test_the_conversion_agrees_with_astropy(scale):
    mjd = np.linspace(41500.3, 60000.3, 40)
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        expected = Time(mjd, format="mjd", scale=scale).tdb.mjd
    np.testing.assert_allclose(to_tdb(mjd, scale), expected, rtol=0, atol=1e-4 / 86400)


@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "tdb", "tcb"])
def test_the_key_gives_the_scale(read, scale, caplog):
    caplog.set_level("INFO")
    assert_is_in(read(text("BJD"), time_scale=scale), scale)
    assert f"({scale.upper()}{', converted to TDB' * (scale != 'tdb')})" in caplog.text


@pytest.mark.parametrize(
    ("content", "scale"),
    [
        (text("BJD"), ""),
        (text("BJD_TDB"), "tdb"),
        (text("BJD_UTC"), "utc"),
        (text("JDUTC"), "utc"),
        (text("MJD_TAI", MJD), "tai"),
        (text("BJD_TCB - 2450000", 8849.5), "tcb"),
        (text("HJD (UTC)"), "utc"),
        (text("BJD", note="# Times are BJD_UTC."), "utc"),
        (text("BJD", note="# Converted from JD_UTC."), ""),
        (text("BJD_TDB", note="# TIMESYS = UTC"), "tdb"),
        (text("JD", note="# TIMESYS = 'TAI'"), "tai"),
        (text("JD", note="# Scott et al., output of a utility"), ""),
        (text("date", "2020-01-01T00:00"), ""),
        (text("date", "2020-01-01T00:00Z"), "utc"),
        (text("date", "2020-01-01T01:30:00+01:30"), "utc"),
        (text("UT Date", "2020 Jan 1"), "utc"),
        ("date,ut,RV (m/s),e_RV\n2020-01-01,00:00,1,2\n", "utc"),
    ],
)
def test_a_text_gives_the_scale(read, content, scale):
    rows = read(content)
    assert_is_in(rows, scale)
    assert rows.warnings == ()


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv"])
@pytest.mark.parametrize("scale", ["utc", "tdb", "tcb"])
def test_a_column_of_astropy_times(read, form, scale):
    assert_is_in(read(typed(Time([MJD], format="mjd", scale=scale), form), unit="m/s"), scale)


def test_the_keywords_of_fits(read):
    values = {"TIME": (86400.0, "s"), "RV": (1.5, "m/s"), "RV_ERR": (2.0, "m/s")}
    columns = [fits.Column(name, "D", unit, array=[cell]) for name, (cell, unit) in values.items()]
    unit = fits.BinTableHDU.from_columns(columns)
    unit.header.update(MJDREF=MJD - 1, TIMESYS="TAI")
    unit.writeto(stream := BytesIO())
    assert_is_in(read(stream.getvalue()), "tai")
    assert_is_in(read(typed([MJD + 2400000.5], "fits", TIMESYS="UTC"), unit="m/s"), "utc")


def test_the_timesys_of_a_votable(read):
    fields = "".join(f'<FIELD name="{n}" datatype="double" unit="m/s"/>' for n in ("rv", "e_rv"))
    votable = f"""<VOTABLE version="1.4"><RESOURCE>
    <TIMESYS ID="t" timeorigin="2458849.0" timescale="TCB" refposition="BARYCENTER"/>
    <TABLE><FIELD name="time" datatype="double" unit="d" ref="t"/>{fields}
    <DATA><TABLEDATA><TR><TD>0.5</TD><TD>1</TD><TD>2</TD></TR></TABLEDATA></DATA>
    </TABLE></RESOURCE></VOTABLE>"""
    assert_is_in(read(votable), "tcb")


def test_what_cannot_be_followed_is_warned_of(read):
    overruled = read(text("BJD_UTC"), time_scale="TDB")
    assert_is_in(overruled, "tdb")
    assert "overrules the file, which says UTC" in overruled.warnings[0]
    unknown = read(text("JD", note="# TIMESYS = GPS"))
    assert_is_in(unknown, "")
    assert "times in GPS" in unknown.warnings[0]


def test_times_are_converted_once(read):
    write_observations(read(text("BJD_UTC")), stream := StringIO())
    assert_is_in(read(stream.getvalue()), "utc")


def test_utc_beyond_the_table_of_leap_seconds(read):
    rows = read("MJD_UTC,RV (km/s),e_RV\n16000,1,2\n80000,1,2\n")
    assert (rows["time"] - [16000, 80000]) * 86400 == pytest.approx([32.184, 69.184], abs=2e-3)
