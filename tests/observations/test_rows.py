"""Which rows are read, whose they are, and what goes with them."""

import io
import logging

import numpy as np
import pytest
from astropy.table import Table
from numpy.testing import assert_array_equal
from wide import wide

from exosoft_core.reading.ecsv import write_observations
from exosoft_core.reading.ingest import read_observations
from exosoft_core.settings.target import Target

SURVEY = """\
Star,JD,RV (m/s),e_RV,Inst,S
HD 1,2455000.5,1,2,HET/HRS,0.15
HD 1,2455001.5,2,2,007,
HD 1,2455002.5,3,2,HET/HRS,0.17
HD 2,2455003.5,bad,2,HARPS 2,-1
HD 2,2455004.5,5,2,HARPS 2,-1
"""
ONE = "JD,RV (m/s),e_RV\n2455000.5,1,2\n"
IMAGE = "MJD,sep (mas),sep_err,pa,pa_err\n58000,500,1,30,1\n"


def test_select_and_exclude(read):
    assert read(SURVEY, select={"star": "HD1"})["rv"].tolist() == [1, 2, 3]
    assert read(SURVEY, exclude={"S": ["-1.0", "0.15"]})["rv"].tolist() == [2, 3]
    assert read(SURVEY, select={"Star": "HD 2"}, exclude_rows=4)["rv"].tolist() == [5]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"select": {"Star": "HD 3"}}, "no row has 'HD 3' in column 'Star'"),
        ({"exclude": {"Instr": "007"}}, "no column 'Instr'. Did you mean 'Inst'?"),
        ({"exclude_rows": [6]}, "only 5 rows"),
        ({"select": {"Star": "HD 2", "Inst": "007"}}, "leave no row"),
    ],
)
def test_a_selection_that_misses_is_refused(refusal, keys, expected):
    assert expected in refusal(SURVEY, **keys)


def test_mixtures_are_warned_of(read):
    assert "names 2 stars" in read(SURVEY, exclude_rows=4).warnings[0]
    unparted = read(SURVEY.replace("Inst", "Source"), select={"Star": "HD 1"})
    assert "`columns: {instrument: Source}`" in unparted.warnings[0]


def test_instruments_keep_their_names(read):
    assert read(SURVEY, exclude_rows=4)["instrument"].tolist()[1:] == ["007", "HET/HRS", "HARPS 2"]
    assert set(read(SURVEY, exclude_rows=4, instrument="$x")["instrument"]) == {"$x"}
    assert read(ONE)["instrument"].tolist() == ["key"]


def test_a_row_with_no_measurement_is_skipped_with_a_warning(read):
    observations = read(ONE + "2455001.5,,\n2455002.5,3,2\n2455003.5\n")
    assert observations["rv"].tolist() == [1, 3]
    assert "line 3 (row 2), line 5 (row 4): skipped" in observations.warnings[0]


def test_a_position_given_twice_counts_once(read):
    text = "MJD,ra,ra_err,dec,dec_err,sep,sep_err,pa,pa_err\n58000,300,1,400,1,500,1,36.87,0.1\n"
    observations = read(text, unit="mas")
    assert (observations["ra"].tolist(), np.isnan(observations["sep"]).all()) == ([300], True)
    assert "given twice" in observations.warnings[0]


def test_declared_units_and_column_order_do_not_matter(read):
    other = read("pa_err,pa (rad),sep_err,sep,mjd\n0.01,0.5,0.001,1.0,58000\n", unit="arcsec")
    assert (other["sep"][0], other["sep_err"][0]) == (1000, 1)
    assert (other["pa"][0], other["pa_err"][0]) == pytest.approx(np.degrees([0.5, 0.01]))


def test_bodies(read):
    assert read(ONE)["body"].tolist() == ["primary"]
    assert read(IMAGE)["body"].tolist() == ["b"]
    assert read(IMAGE, companions=["b", "c"], body="c")["body"].tolist() == ["c"]
    both = read("JD,RV (km/s),e_RV,Comp\n2455000.5,1,2,A\n2455000.5,-1,2,B\n", companions=["B"])
    assert both["body"].tolist() == ["primary", "B"]
    assert both["relative_to"].tolist() == ["observer", "observer"]
    assert read(ONE, body="b", relative_to="barycenter")["relative_to"].tolist() == ["barycentre"]


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        (ONE, {"body": "c"}, "unknown body 'c'. The target has primary, b"),
        (ONE, {"relative_to": "primary"}, "applies to a companion's RVs"),
        (IMAGE, {"body": "primary"}, "measured from the primary"),
        (IMAGE, {"companions": ["b", "c"]}, "Set `body` to one of b, c"),
        (IMAGE, {"companions": []}, "`companions`"),
        ("JD,RV (m/s),e_RV,comp\n2455000.5,1,2,1\n", {}, "1 could be the primary"),
    ],
)
def test_an_impossible_body_is_named(refusal, text, keys, expected):
    assert expected in refusal(text, **keys)


def test_activity_indicators(read, refusal):
    observations = read(SURVEY, exclude_rows=4, activity={"s_index": "S"})
    assert observations.indicators == ["s_index"]
    assert_array_equal(observations["activity_s_index"], [0.15, np.nan, 0.17, -1])
    assert any("placeholder" in warning for warning in observations.warnings)
    message = refusal(SURVEY, exclude_rows=4, activity="S", instrument="one")
    assert "line 3 (row 2): the activity indicator 'S' is missing" in message


def test_the_log_shows_what_was_understood(read, caplog):
    with caplog.at_level(logging.INFO):
        read(SURVEY, select={"Star": "HD 1"})
    for part in ("3 rows from 2009-06-18 to 2009-06-20", "'RV (m/s)' in m / s", "HET/HRS (2)"):
        assert part in caplog.text


def written(observations):
    stream = io.StringIO()
    write_observations(observations, stream)
    return stream.getvalue()


def test_observations_ecsv_has_the_usual_columns_in_order(read):
    table = Table.read(written(read(IMAGE)), format="ascii.ecsv")
    assert " ".join(table.colnames) == (
        "kind time instrument body rv rv_err ra ra_err dec dec_err sep sep_err pa pa_err corr"
    )
    assert (str(table["sep"].unit), table["sep"][0], table["rv"].mask[0]) == ("mas", 500, True)
    assert table.meta["format_version"] == 1


def test_observations_ecsv_reads_back(read):
    first = read(SURVEY, exclude_rows=4, activity="S", body="b", relative_to="primary")
    again = read(written(first))
    for name, values in first.columns.items():
        assert_array_equal(again[name], values, err_msg=name)


def test_a_target_with_no_files_has_no_rows():
    observations = wide(read_observations(Target()))
    assert len(observations) == 0
    assert len(Table.read(written(observations), format="ascii.ecsv")) == 0
