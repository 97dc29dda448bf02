import pytest
from astropy.table import Table

from exosoft_core.commands.main import main


@pytest.fixture
def survey(tmp_path):
    path = tmp_path / "survey.txt"
    path.write_text("star when speed doubt\nA 8849.5 1.5 0.002\nB 8850.5 2 1\nC 8851.5 -3 0.004\n")
    return str(path)


def test_the_table_goes_to_stdout_and_the_account_to_stderr(survey, capsys):
    options = "--columns time=when,rv=speed,rv_err=doubt --unit km/s --time-offset 2450000"
    assert main(["read", survey, *options.split(), "--select", "star=A", "--select", "star=C"]) == 0
    printed = capsys.readouterr()
    table = Table.read(printed.out, format="ascii.ecsv")
    assert table["time", "rv", "rv_err", "instrument"].as_array().tolist() == [
        (58849, 1500, 2, "survey"),
        (58851, -3000, 4, "survey"),
    ]
    assert "2 rows from 2020-01-01 to 2020-01-03" in printed.err


@pytest.mark.parametrize(
    ("options", "expected"),
    [("--columns skip,time,rv,rv_err", "no unit is given"), ("--kind rvs", "Did you mean 'rv'?")],
)
def test_a_refusal_prints_no_table(survey, capsys, options, expected):
    assert main(["read", survey, *options.split()]) == 1
    printed = capsys.readouterr()
    assert (printed.out, expected in printed.err) == ("", True)
