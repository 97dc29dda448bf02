"""Indicators from the columns of a table of RVs, and from a table of their own."""

import numpy as np
import pytest
from wide import wide

from exosoft_core.errors import InputError
from exosoft_core.reading.ecsv import write_observations
from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.loading import validate

RVS = """rjd\tvrad\tsvrad\tfwhm\tsig_fwhm\tbis_span\tspread\tins_name
57000.5\t10\t1\t6100.5\t2.5\t-20\t4\tA
57001.5\t12\t1\t\t\t-25\t5\tA
57002.5\t11\t1\t6300.5\t3.5\t-22\t6\tB
"""
AS_DACE = {"unit": "m/s", "time_format": "rjd"}


@pytest.fixture
def read(tmp_path):
    def read(content, **keys):
        (tmp_path / "table").write_text(content)
        return wide(
            read_entries({"key": validate(DataEntry, {"file": "table", **keys}, "")}, tmp_path)
        )

    return read


def _cells(rows, *names):
    return list(zip(*(rows.of_kind("indicator")[name].tolist() for name in names), strict=True))


def test_columns_take_their_rows_times_and_instruments(read, tmp_path):
    rows = read(RVS, indicators=["fwhm"], **AS_DACE)
    names = "indicator", "time", "instrument", "value", "value_err"
    expected = [("fwhm", 57000, "A", 6100.5, 2.5), ("fwhm", 57002, "B", 6300.5, 3.5)]
    assert _cells(rows, *names) == expected
    assert rows.of_kind("rv")["rv"].tolist() == [10, 12, 11]
    assert "'fwhm' is missing" in " ".join(rows.warnings)
    write_observations(rows, tmp_path / "own.ecsv")
    assert _cells(read((tmp_path / "own.ecsv").read_text()), *names) == expected


@pytest.mark.parametrize(
    ("errors", "expected"), [({"error_column": "spread"}, [4, 6]), ({"error": 2}, [2, 2])]
)
def test_errors_may_be_named_or_given_and_excluded_rows_stay_out(read, errors, expected):
    rows = read(
        RVS, indicators={"bis": {"column": "bis_span"} | errors}, exclude_rows=[2], **AS_DACE
    )
    assert _cells(rows, "value", "value_err") == list(zip([-20, -22], expected, strict=True))


def test_a_light_curve_is_a_table_of_its_own(read):
    table = "bjd,flux,flux_err\n2458000.5,0.998,0.001\n2458001.5,1.003,0.002\n"
    rows = read(table, kind="indicator", indicator="flux", instrument="TESS")
    assert _cells(rows, "indicator", "instrument", "value") == [
        ("flux", "TESS", 0.998),
        ("flux", "TESS", 1.003),
    ]
    bare = read(
        "2458000.5 7 1\n2458001.5 8 2\n", kind="indicator", columns=["time", "value", "value_err"]
    )
    assert _cells(bare, "indicator", "value_err") == [("key", 1), ("key", 2)]
    np.testing.assert_array_equal(bare["time"], [58000, 58001])


@pytest.mark.parametrize(
    ("content", "indicators", "message"),
    [
        (RVS, "bis_span", "no column holds the errors of 'bis_span'"),
        (RVS, "fwmh", "no column 'fwmh'.*fwhm"),
        (RVS.replace("\t2.5\t", "\t0\t"), "fwhm", "an error must be above 0"),
        (RVS.replace("6100.5", "wide"), "fwhm", "fwhm: .*wide"),
        (RVS, {"bis": {"column": "6", "error": 1, "error_column": "7"}}, "keep one"),
    ],
)
def test_bad_columns_are_refused(read, content, indicators, message):
    with pytest.raises(InputError, match=message):
        read(content, indicators=indicators, **AS_DACE)
