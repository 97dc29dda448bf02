from pathlib import Path

import pytest

from exosoft_core.commands.main import main

GOOD = "data: {rv: rv.csv}\nprimary: {mass: 1}\ncompanions: {b: }\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "config/targets").mkdir(parents=True)
    rows = "".join(f"{2455000 + 7 * n}.5,{n % 5},2\n" for n in range(12))
    (tmp_path / "rv.csv").write_text(f"JD,RV (m/s),e_RV\n{rows}")
    for name, text in {
        "a_key": GOOD + "paralax: 5",
        "b_file": GOOD.replace("rv.csv", "absent.csv"),
        "c_shape": GOOD.replace("b: ", "b: {period: {prior: log_unifrom}}"),
        "good": GOOD,
    }.items():
        (tmp_path / f"config/targets/{name}.yaml").write_text(text)
    return tmp_path


def test_the_examples_are_valid(capsys):
    assert main(["check", str(Path(__file__).parents[2])]) == 0
    assert "hd4747_hgca: valid, with 62 rows" in capsys.readouterr().out


def test_every_target_is_judged_and_nothing_is_written(folder, capsys):
    before = set(folder.rglob("*"))
    assert main(["check", str(folder)]) == 1
    printed = capsys.readouterr()
    assert "good: valid, with 12 rows" in printed.out
    assert "1 of 4 targets are valid" in printed.out
    for part in ("'parallax'", "absent.csv", "'log_uniform'"):
        assert part in printed.err
    assert set(folder.rglob("*")) == before


def test_one_target_by_name_or_by_path(folder, monkeypatch, capsys):
    assert main(["check", str(folder / "config/targets/good.yaml")]) == 0
    monkeypatch.chdir(folder)
    assert main(["check", "good"]) == 0
    assert main(["check", "god"]) == 1
    assert "Did you mean 'good'?" in capsys.readouterr().err


def test_a_folder_with_no_target_is_an_error(tmp_path, capsys):
    assert main(["check", str(tmp_path)]) == 1
    assert "holds no target" in capsys.readouterr().err
