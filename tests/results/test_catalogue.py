"""The catalogue says how sure a count is, and shows which stars have warnings."""

import csv
from pathlib import Path

import pytest

from exosoft_core.report.survey import Entry, index_csv, index_page
from exosoft_core.results.store.documents import read_document

SEARCHED = Path(__file__).parent / "stored/version_2_search/summary.json"


def star(probabilities, warnings=()):
    summary = read_document(SEARCHED)
    summary["search"] |= {"chosen": 1, "counts": [{"probability": one} for one in probabilities]}
    return Entry("star", summary | {"warnings": list(warnings)})


def first_row(entry):
    return next(csv.DictReader(index_csv([entry]).splitlines()))


def test_room_for_one_more_companion_casts_no_doubt_on_those_counted():
    entry = star([0.02, 0.33, 0.4, 0.25])
    assert float(first_row(entry)["count_probability"]) == 0.33
    assert float(first_row(entry)["count_or_more_probability"]) == pytest.approx(0.98)
    assert '"So many or more">0.98<' in index_page([entry])


def test_a_probability_that_an_earlier_release_left_unknown_stays_unknown():
    assert first_row(star([None, None, None]))["count_or_more_probability"] == ""


def test_a_star_with_warnings_is_marked_in_the_table():
    assert '"Warnings">none<' in index_page([star([0, 1])])
    marked = '"Warnings"><a href="#target-star"><strong>2<'
    assert marked in index_page([star([0, 1], ["One.", "Another."])])


def test_the_probabilities_are_explained_only_where_there_are_any():
    failed = Entry("other", None, "It has no data.")
    assert "exactly that number" in index_page([failed, star([0, 1])])
    assert "exactly that number" not in index_page([failed])
