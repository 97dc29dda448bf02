"""A small result of each format version, as a release wrote it, still opens whole."""

import json
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table

import exosoft_core
from exosoft_core.core.model.residuals import residuals
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.store import posterior as store
from exosoft_core.summary.content import summarise

STORED = Path(__file__).parent / "stored"
each_folder = pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda one: one.name)


def test_the_present_version_has_a_fixture():
    assert (STORED / f"version_{store.FORMAT_VERSION}/posterior.nc").exists()


@each_folder
def test_it_gives_the_numbers_that_it_was_written_with(folder):
    written = json.loads((folder / "summary.json").read_text())
    stored = Analysed.read(folder / "posterior.nc")
    np.testing.assert_allclose(
        stored.posterior.log_likelihood(stored.points), stored.log_likelihood.ravel(), rtol=1e-7
    )
    assert residuals(stored.posterior, stored.best_point).chi2 == pytest.approx(
        written["best_fit"]["chi2"]
    )
    search = json.loads(path.read_text()) if (path := folder / "search.json").exists() else None
    anew = summarise(stored, assess(stored), written["name"], search)
    assert anew["converged"] == written["converged"]
    for name, entry in written["parameters"].items():
        assert anew["parameters"][name]["interval_68"] == pytest.approx(entry["interval_68"])
    with pytest.warns(UserWarning, match="not converged"):  # it was cut short, to be small
        result = exosoft_core.open_result(folder)
    assert result.summary["parameters"].keys() == written["parameters"].keys()
    period = f"{written['companions'][0]}.period"
    assert np.median(result.draws[period].to_value("yr")) == pytest.approx(
        written["parameters"][period]["median"]
    )


@each_folder
def test_its_observations_are_the_table_beside_it_and_survive_being_stored_anew(folder, tmp_path):
    table, stored = Table.read(folder / "observations.ecsv"), Analysed.read(folder / "posterior.nc")
    store.write_stored(stored, tmp_path / "posterior.nc")
    for one in (stored, Analysed.read(tmp_path / "posterior.nc")):
        assert len(one.problem.observations) == len(table)
        for name in table.colnames:
            expected = np.ma.filled(table[name], "" if table[name].dtype.kind == "U" else np.nan)
            cells = one.problem.observations.cells(name, np.arange(len(table)))
            np.testing.assert_array_equal(cells, expected, err_msg=name)


@pytest.mark.slow
@each_folder
def test_every_figure_is_drawn_and_arviz_reads_it(folder):
    with pytest.warns(UserWarning, match="not converged"):
        result = exosoft_core.open_result(folder)
    assert {"corner", "rv"} <= set(result.figures)
    for name in result.figures:
        assert any(axes.has_data() for axes in result.plot(name).axes), name
    assert set(result.to_arviz()["posterior"].data_vars) <= set(result.draws)
