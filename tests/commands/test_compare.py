import numpy as np
import pytest
from astropy.table import Table
from model.systems import fitted, problem_of, rv
from results import fits

from exosoft_core.commands.main import main

PLAIN = "instruments: {spec: {jitter: 0}}\n"


@pytest.fixture
def compare(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(other, *options, first=None):
        fits.write_fit(first or fits.noise_alone(), tmp_path / "results/plain")
        fits.write_fit(other, tmp_path / "results/other")
        return main(["compare", "other", "plain", *options]), "".join(capsys.readouterr())

    return run


def test_a_slope_with_a_gaussian_prior_has_its_exact_bayes_factor(compare):
    rows = fits.noise_rows()
    backwards = rows.select(np.arange(30)[::-1])
    sloped = fitted(problem_of(PLAIN + "trend: {slope: {measured: [0, 1000]}}", backwards))
    (slope, _), covariance = np.polyfit(
        rows["time"] / 365.25, rows["rv"], 1, w=np.full(30, 1 / 3), cov="unscaled"
    )
    narrow, wide = covariance[0, 0], covariance[0, 0] + 1000**2
    expected = (np.log(narrow / wide) + slope**2 * (1 / narrow - 1 / wide)) / 2
    table = Table.read(compare(sloped, "--format", "ecsv")[1], format="ascii.ecsv")
    assert list(table["target"]) == ["plain", "other"]
    assert list(table["ln_bayes_factor"]) == pytest.approx([0, expected], abs=1e-6)
    status, text = compare(sloped)
    assert status == 0
    assert "strongly favours plain over other" in text


def test_different_improper_priors_are_refused(compare):
    status, text = compare(fitted(problem_of(PLAIN + "trend: {slope: {}}", fits.noise_rows())))
    assert status == 1
    assert "flat, unbounded prior on trend.slope" in text


@pytest.mark.parametrize("change", [(0.5, 0, 0), (0, 0.01, 0), (0, 0, 0.01)])
def test_different_data_are_refused(compare, change):
    rows = fits.noise_rows()
    moved = rv(*(rows[key] + by for key, by in zip(("time", "rv", "rv_err"), change, strict=True)))
    status, text = compare(fitted(problem_of(PLAIN, moved)))
    assert status == 1
    assert "different data" in text


def test_no_conclusion_comes_from_an_unconverged_fit_or_from_priors(compare):
    status, text = compare(fits.cut_short(), first=fits.joint())
    assert (status, "no conclusion without other" in text) == (1, True)
    status, text = compare(fits.priors_alone(), first=fits.joint())
    assert (status, "prior_only" in text) == (1, True)


def test_a_fit_is_not_compared_with_itself(compare):
    assert "each once" in compare(fits.noise_alone(), "results/plain")[1]
