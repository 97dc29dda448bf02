"""A small result of each format version, as a release wrote it, still opens whole."""

import json
from pathlib import Path

import numpy as np
import pytest

import exosoft_core
from exosoft_core.core.model.residuals import residuals
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.store import posterior as store
from exosoft_core.summary.content import summarise

STORED = Path(__file__).parent / "stored"


def test_the_present_version_has_a_fixture():
    assert (STORED / f"version_{store.FORMAT_VERSION}/posterior.nc").exists()


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_it_gives_the_numbers_that_it_was_written_with(folder):
    written = json.loads((folder / "summary.json").read_text())
    stored = Analysed.read(folder / "posterior.nc")
    np.testing.assert_allclose(
        stored.posterior.log_likelihood(stored.points), stored.log_likelihood.ravel(), rtol=1e-7
    )
    assert residuals(stored.posterior, stored.best_point).chi2 == pytest.approx(
        written["best_fit"]["chi2"]
    )
    anew = summarise(stored, assess(stored), written["name"])
    assert anew["converged"] == written["converged"]
    for name, entry in written["parameters"].items():
        assert anew["parameters"][name]["interval_68"] == pytest.approx(entry["interval_68"])
    with pytest.warns(UserWarning, match="not converged"):  # it was cut short, to be small
        result = exosoft_core.open_result(folder)
    assert result.summary["parameters"].keys() == written["parameters"].keys()
    assert np.median(result.draws["B.period"].to_value("yr")) == pytest.approx(
        written["parameters"]["B.period"]["median"]
    )
