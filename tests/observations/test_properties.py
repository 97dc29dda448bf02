"""Any table written in any supported way reads back the same, and no damage gives a traceback."""

import io
from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from openpyxl import Workbook

from exosoft_core.errors import InputError

QUANTITIES = [
    {"rv": ("m/s", "km/s")},
    {"ra": ("mas", "arcsec"), "dec": ("mas", "arcsec")},
    {"sep": ("mas", "arcsec"), "pa": ("deg", "deg")},
]
INSTRUMENTS = ["HARPS", "hires_j", "007", "HET/HRS"]


def make_table(seed, rows, quantities):
    """A table with its columns in a random order and unit, and what it holds in our units."""
    random = np.random.default_rng(seed)
    truth = {"time": np.round(random.uniform(45000, 61000, rows), 5)}
    table = Table({"MJD": truth["time"]}, units={"MJD": "d"})
    for name, units in quantities.items():
        lowest = -300 if name in ("rv", "ra", "dec") else 1
        unit = units[random.integers(2)]
        for column, low, high in ((name, lowest, 359), (f"{name}_err", 0.1, 9)):
            truth[column] = np.round(random.uniform(low, high, rows), 2)
            table[column] = np.round(truth[column] / (1 if unit == units[0] else 1000), 5)
            table[column].unit = unit
    table["instrument"] = random.choice(INSTRUMENTS, rows)
    table["counts"] = random.integers(1, 99999, rows)
    return table[random.permutation(table.colnames).tolist()], truth


def grid(table):
    """The header, with units in the names, and the rows."""
    names = [f"{c.name} [{c.unit}]" if c.unit else c.name for c in table.columns.values()]
    return [names, *(list(row) for row in table.as_array().tolist())]


def delimited(delimiter, decimal="."):
    def write(table):
        cells = [[str(cell).replace(".", decimal) for cell in row] for row in grid(table)]
        return "\n".join(delimiter.join(row) for row in cells)

    return write


def by_astropy(format, stream_type=io.StringIO):
    def write(table):
        stream = stream_type()
        table.write(stream, format=format)
        return stream.getvalue()

    return write


def workbook(*sheets):
    book, stream = Workbook(), io.BytesIO()
    book.active.append(["Notes on the 3 sheets"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in [["A star"], [], *rows]:
            sheet.append([None, *row])
    book.save(stream)
    return stream.getvalue()


WRITERS = {
    "csv": delimited(","),
    "tabs": delimited("\t"),
    "spaces": delimited(" "),
    "semicolons": delimited(";", decimal=","),
    "bars": delimited(" | "),
    "ecsv": by_astropy("ascii.ecsv"),
    "ipac": by_astropy("ascii.ipac"),
    "machine-readable": by_astropy("ascii.mrt"),
    "tabular": by_astropy("ascii.latex"),
    "deluxetable": by_astropy("ascii.aastex"),
    "fits": by_astropy("fits", io.BytesIO),
    "votable": by_astropy("votable", io.BytesIO),
    "xlsx": lambda table: workbook(grid(table)),
}


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=15)
@given(
    seed=st.integers(0, 2**32),
    rows=st.integers(1, 12),
    quantities=st.sampled_from(QUANTITIES),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_table_reads_back_the_same(read, writer, seed, rows, quantities, encoding, line_end):
    table, truth = make_table(seed, rows, quantities)
    content = WRITERS[writer](table)
    if isinstance(content, str):
        content = content.replace("\n", line_end).encode(encoding)
    observations = read(content)
    assert observations["instrument"].tolist() == table["instrument"].tolist()
    for name, values in truth.items():
        assert_allclose(observations[name], values, rtol=1e-12, err_msg=name)


@pytest.mark.parametrize("writer", WRITERS)
def test_damaged_bytes_give_our_error_or_sound_observations(read, writer):
    content = WRITERS[writer](make_table(1, 5, QUANTITIES[0])[0])
    content = content.encode() if isinstance(content, str) else content
    random, refused = np.random.default_rng(2), 60
    for _ in range(60):
        start = random.integers(len(content))
        patch = random.choice([*b'\n\t ,;."#-e09&\\{|', *random.bytes(4)], random.integers(3))
        end = start + random.choice([0, 1, 5, len(content)])
        with suppress(InputError):
            observations = read(content[:start] + bytes(patch.tolist()) + content[end:])
            refused -= 1
            assert np.isfinite([observations["time"], observations["rv"]]).all()
            assert (observations["rv_err"] > 0).all()
    assert refused > 0


@pytest.mark.parametrize("writer", ["csv", "tabs", "spaces", "ecsv", "ipac", "tabular"])
@settings(max_examples=25)
@given(seed=st.integers(0, 2**32), row=st.integers(0, 4), junk=st.sampled_from(["", "x", "1.2.3"]))
def test_no_row_is_dropped_in_silence(read, writer, seed, row, junk):
    table = make_table(seed, 5, QUANTITIES[0])[0]
    cell = str(table[["MJD", "rv", "rv_err"][seed % 3]][row])
    content = WRITERS[writer](table).replace(cell, junk.rjust(len(cell)))
    with suppress(InputError):
        observations = read(content)
        assert len(observations) == 5 or any("skipped" in text for text in observations.warnings)


def test_a_workbook_with_dates_and_several_sheets(read, refusal):
    def sheet(rv):
        return [["Date", "RV (km/s)", "Error"], [datetime(2020, 1, 1, 6), rv, 0.002]]

    assert "several tables" in refusal(workbook(sheet(1), sheet(2)))
    observations = read(workbook(sheet(1), sheet(2)), table="Sheet2")
    assert (observations["time"][0], observations["rv"][0]) == (58849.25, 2000)


def test_times_that_the_format_itself_describes(read):
    table = Table({"time": [1849.5], "rv": [1.0], "rv_err": [2.0]}, meta={"BJDREFI": 2457000})
    assert read(WRITERS["fits"](table), unit="m/s")["time"][0] == 58849
    table["time"] = Time(["2020-01-01T12:00"], scale="tdb")
    assert read(WRITERS["ecsv"](table), unit="m/s")["time"][0] == 58849.5
