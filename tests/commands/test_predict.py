import numpy as np
import pytest
from astropy.table import Table
from results import fits
from wide import wide

from exosoft_core.commands.main import main


@pytest.fixture(autouse=True)
def _working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fits.write_fit(fits.imaged(), tmp_path / "results/star")


def test_one_instant_in_every_spelling_is_where_the_companion_was_seen(capsys):
    assert main(["predict", "star", "2020-01-01", "JD 2458849.5", "58849", "--format", "ecsv"]) == 0
    table = Table.read(capsys.readouterr().out, format="ascii.ecsv")
    assert set(table["mjd"]) == {58849}
    rows = wide(fits.imaged().problem.observations)
    main(["predict", "results/star", *map(str, rows["time"]), "--format", "ecsv"])
    table = Table.read(capsys.readouterr().out, format="ascii.ecsv")
    assert np.abs(table["median"][table["name"] == "b.ra"] - rows["ra"]).max() < 3 * 15


def test_a_span_gives_the_best_date_and_the_figures(capsys, tmp_path):
    span = ["--span", "2030-01-01", "2031-01-01", "--astrometry-precision", "0.002 arcsec"]
    assert main(["predict", "config/targets/star.yaml", "2030-05-01", *span, "--plots", "sky"]) == 0
    assert "Position of b to 2 mas  203" in capsys.readouterr().out
    assert {path.stem for path in (tmp_path / "sky").iterdir()} == {"prediction", "when_to_observe"}


def test_an_unconverged_fit_is_flagged(capsys, tmp_path):
    assert (
        main(["predict", str(fits.write_fit(fits.cut_short(), tmp_path / "short")), "60000"]) == 0
    )
    assert capsys.readouterr().out.startswith("NOT CONVERGED")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("stra 60000", "Did you mean 'star'?"),
        ("star", "give a date"),
        ("star 2030", "could be a year or an MJD"),
        ("star 2030-02-30", "not a date"),
        ("star --span 60000 61000", "together with"),
        ("star --span 60000 61000 --rv-precision 1", "no RV can be predicted"),
        ("star 60000 --plots results/star/summary.json", "cannot be written"),
    ],
)
def test_refusals(words, message, capsys):
    assert main(["predict", *words.split()]) == 1
    assert message in capsys.readouterr().err
