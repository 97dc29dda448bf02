"""The oldest and the newest Snakemake that the package allows. pip needs a package index."""

import re
import subprocess
import sys
import tomllib

import pytest
from working_folder import PROJECT

(ALLOWED,) = (
    one
    for one in tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"]
    if one.startswith("snakemake")
)
OLDEST = re.search(r">=([\d.]+)", ALLOWED)[1]


def test_the_workflow_uses_only_two_attributes_of_snakemakes_workflow():
    sources = [*PROJECT.glob("workflow/**/*.smk"), PROJECT / "workflow/Snakefile"]
    text = "".join(path.read_text() for path in sources)
    assert set(re.findall(r"(?<![/\w])workflow\b(?:\.\w+|[,)])", text)) == {
        "workflow.cores",
        "workflow.dag_settings",
    }
    assert f'min_version("{OLDEST}")' in text
    for path in PROJECT.glob("exosoft_core/**/*.py"):
        assert not re.search(r"^\s*(import|from) snakemake", path.read_text(), re.MULTILINE), path


@pytest.mark.slow
@pytest.mark.parametrize("requirement", [f"snakemake=={OLDEST}", ALLOWED], ids=["oldest", "newest"])
def test_a_killed_run_resumes_and_a_failed_star_is_reported(fitted, tmp_path, requirement):
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path / "release"]
    subprocess.run([*pip, requirement], check=True, capture_output=True)
    (installed,) = (tmp_path / "release").glob("snakemake-*.dist-info")
    release = {"PYTHONPATH": str(tmp_path / "release")}
    fitted.add_star("bad").write("data/bad.txt", "58700.0 fast 2.0\n")
    (fitted / "results/star/report.html").unlink()
    (log := fitted / "results/star/logs/report.log").unlink()
    with fitted.started(**release) as run:
        fitted.wait_until(log.exists, run)

    output = fitted.run(succeeds=False, **release)

    assert f"version: {installed.stem.removeprefix('snakemake-')}" in output
    assert (fitted / "results/star/summary.txt").read_text().strip() in output
    assert "'fast'" in output.rpartition("All targets are listed")[2]
    assert fitted.pending(**release).keys() == {"bad"}
