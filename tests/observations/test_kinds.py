"""A kind of measurement is one folder: its keys, its reader and its rows need no other edit."""

import subprocess
import sys
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from astropy.table import MaskedColumn, Table

from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.arrays import holds_arrays, spread_arrays
from exosoft_core.tables.labels import Spelling, Vocabulary
from exosoft_core.tables.sources.detection import read_raw_table

DECLARATION = """
from exosoft_core.core.declarations import Measurement

DECLARATION = Measurement({"glow": "", "glow_err": ""}, labels={"passband": "V"})
"""
ENTRY = """
from exosoft_core.settings.entry_forms import EntryForm
from exosoft_core.settings.section import Name, Section

class Keys(Section):
    passband: Name = "V"

ENTRY = EntryForm(("instrument", "columns"), Keys, roles=("glow", "glow_err"))
"""
READER = """
import numpy as np
from exosoft_core.reading.readers import Group, Layout, Quantity, Reader
from exosoft_core.tables.labels import Spelling

def extend(part, context):
    part.columns["passband"] = np.full(len(part.where), context.entry.passband)

def veto(readings):
    if {"glow", "rv"} <= {kind for reading in readings for kind in reading.kinds}:
        yield "not with RVs"

group = Group({"glow": Quantity(Spelling(("glow shine",)))})
READER = Reader(Layout("glow", (group,), extend=extend), veto=veto)
"""
PROGRAM = """
from pathlib import Path
import pytest
import exosoft_core.core.kinds, exosoft_core.measurements
exosoft_core.measurements.__path__.append(".")
exosoft_core.core.kinds.NAMES += ("glow",)
from exosoft_core.errors import InputError
from exosoft_core.reading.ecsv import write_observations
from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.loading import validate

def read(*entries):
    return read_entries({f"e{n}": validate(DataEntry, e, "") for n, e in enumerate(entries)})

glow = {"file": "t.csv", "kind": "glow", "passband": "R"}
write_observations(read(glow), Path("own.ecsv"))
for rows in (read(glow), read({"file": "own.ecsv"}), read({"file": "own.ecsv", "kind": "glow"})):
    cells = [rows.cell(name, 0) for name in ("kind", "time", "glow", "glow_err", "passband")]
    assert cells == ["glow", 55000.0, 7.0, 0.5, "R"], cells
assert list(read({"file": "t.csv"}).blocks) == ["rv"]
for entries, message in (
    ([glow, {"file": "t.csv"}], "not with RVs"),
    ([glow | {"unit": "m/s"}], "`unit` does not apply to `kind: glow`"),
    ([{"file": "t.csv", "passband": "R"}], "`passband` belongs with `kind: glow`"),
    ([glow | {"columns": {"rv": "RV"}}], "the role 'rv' belongs to another `kind`"),
):
    with pytest.raises(InputError, match=message):
        read(*entries)
"""


def _with_a_new_kind(folder, capabilities=("core.declaration", "entry", "reader"), reader=READER):
    (folder / "glow/core").mkdir(parents=True)
    (folder / "glow/__init__.py").write_text(f"CAPABILITIES = {capabilities}")
    (folder / "glow/core/declaration.py").write_text(DECLARATION)
    (folder / "glow/entry.py").write_text(ENTRY)
    (folder / "glow/reader.py").write_text(reader)
    (folder / "t.csv").write_text("MJD,RV (m/s),e_RV,Shine,e_Shine\n55000,1,2,7,0.5\n")
    return subprocess.run([sys.executable, "-c", PROGRAM], cwd=folder, capture_output=True)


def test_a_new_kind_is_validated_read_and_reread(tmp_path):
    run = _with_a_new_kind(tmp_path)
    assert run.returncode == 0, run.stderr.decode()


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"capabilities": ("core.declaration", "entry", "reeder")}, "glow lists 'reeder'"),
        ({"reader": READER.replace("READER =", "REEDER =")}, "has no attribute 'READER'"),
        ({"reader": READER.replace("veto=", "vetoes=")}, "unexpected keyword argument 'vetoes'"),
        ({"reader": "READER = {}"}, "READER must be a Reader"),
    ],
)
def test_a_misspelt_capability_is_an_error(tmp_path, slip, message):
    assert message in _with_a_new_kind(tmp_path, **slip).stderr.decode()


def _stored(form, tmp_path):
    if form == "csv":
        return b'id,t,w\n7,"[1.5, 2.5, 3.5]","[4.0, NaN, 6.0]"\n8,"(7.5, 8.5, 9.5)","(1, 2, 3)"\n'
    values = MaskedColumn([[4.0, 0, 6], [1, 2, 3]], mask=[[0, 1, 0], [0, 0, 0]])
    table = Table({"id": [7, 8], "t": [[1.5, 2.5, 3.5], [7.5, 8.5, 9.5]], "w": values})
    if form == "ascii.ecsv":
        table.write(tmp_path / "t", format=form)
        return (tmp_path / "t").read_bytes()
    table.write(stream := BytesIO(), format=form)
    return stream.getvalue()


def _spread(content):
    names = Vocabulary({"w": Spelling(("w",))})
    table = read_raw_table(content, Path("t"), DataEntry(file="t"), names)
    return spread_arrays(table, list(filter(holds_arrays, table.columns)))


@pytest.mark.parametrize("form", ["csv", "ascii.ecsv", "fits", "votable"])
def test_arrays_spread_to_a_row_for_each_element(form, tmp_path):
    table = _spread(_stored(form, tmp_path))
    expected = [[7, 7, 7, 8, 8, 8], [1.5, 2.5, 3.5, 7.5, 8.5, 9.5], [4, np.nan, 6, 1, 2, 3]]
    np.testing.assert_equal([list(map(float, c.cells)) for c in table.columns], expected)
    assert "row 2" in table.place(3)


def test_arrays_of_unequal_length_are_a_misfit():
    table = _spread(b'id,t,w\n7,"[1, 2]","[4, 5]"\n8,"[1, 2]","[4, 5, 6]"\n')
    assert table.misfits == {2: "the row's arrays differ in length, having 2 and 3 values."}
