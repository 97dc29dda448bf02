import re
from pathlib import Path

import pytest

from exosoft_core.commands.main import main
from exosoft_core.settings.loading import read_target

TARGET = Path("config/targets/hd1abb.yaml")
STAR = "HD 1: A&B #b"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("007.csv").write_text("JD,RV (m/s),e_RV\n2455000.5,1,2\n2455100.5,5,2\n")
    Path("no unit.csv").write_text("JD,RV,e_RV\n2455001.5,1,2\n")
    Path("gpi.csv").write_text("MJD,object,sep (mas),sep_err,pa,pa_err\n58000,2,500,1,30,1\n")


def test_the_target_is_valid_as_written_and_with_every_suggestion_taken():
    assert main(["new", STAR, "007.csv", str(Path("gpi.csv").absolute())]) == 0
    target = read_target(TARGET)
    assert target.name == STAR
    assert {key: entry.file for key, entry in target.data.items()} == {
        "007": "007.csv",
        "gpi": "gpi.csv",
    }
    assert list(target.companions) == ["b", "c"]
    assert main(["check"]) == 0
    TARGET.write_text(re.sub(r"# (?=\w+: \{)", "", TARGET.read_text()))
    assert read_target(TARGET).parallax.measured == (50, 0.1)
    assert main(["check"]) == 0


def test_what_a_file_leaves_open_is_written_beside_its_entry():
    assert main(["new", STAR, "no unit.csv"]) == 0
    assert "# no unit.csv: no unit is given" in TARGET.read_text()
    assert main(["check"]) == 1
    assert main(["new", "other", "no unit.csv", "--unit", "m/s"]) == 0
    assert main(["check", "other"]) == 0


def test_nothing_is_overwritten_and_a_missing_file_is_refused(capsys):
    assert main(["new", STAR, "absent.csv"]) == 1
    assert not TARGET.exists()
    main(["new", STAR, "007.csv"])
    first = TARGET.read_text()
    assert main(["new", STAR, "gpi.csv"]) == 1
    assert TARGET.read_text() == first
    assert main(["new", STAR, "007.csv", "--output", "-"]) == 0
    assert capsys.readouterr().out == first
