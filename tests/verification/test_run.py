"""`snakemake verification`, from an empty folder."""

import json

import pytest
from matplotlib.image import imread
from working_folder import WorkingFolder


@pytest.mark.slow
def test_it_reproduces_the_paper(tmp_path):
    folder = WorkingFolder(tmp_path)
    assert "checks passed" in folder.run("verification")
    results = folder / "results/verification"
    checks = json.loads((results / "checks.json").read_text())["checks"]
    assert {check["what"].split()[0] for check in checks} == {"10", "5", "1"}
    assert all(check["low"] <= check["value"] <= check["high"] for check in checks)
    for number in (1, 2, 3, 4):
        assert imread(results / f"figure{number}.png").std() > 0.05
        assert (results / f"figure{number}.pdf").read_bytes().startswith(b"%PDF")
    assert "(35)" in (results / "table2.md").read_text()
    assert "Nothing to be done" in folder.run("verification")
    assert folder.pending("verification", "--config", "verification_seed=2").keys() >= {
        f"verification/jupiter_{percent}" for percent in (10, 5, 1)
    }


def test_it_is_no_part_of_the_default_target(tmp_path):
    planned = WorkingFolder(tmp_path).add_star("star").run("--dry-run")
    assert "results/star/report.html" in planned
    assert "verification" not in planned
