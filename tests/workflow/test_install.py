"""Each kind of install, in a new environment outside the checkout. pip needs a package index."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from working_folder import PROJECT, WorkingFolder

pytestmark = pytest.mark.slow

# No program of this environment may stand in for one that an install lacks.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
    "PATH": os.pathsep.join(p for p in os.get_exec_path() if not p.startswith(sys.prefix))
}


def call(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A repository of the project as it stands, with nothing built."""
    if not (PROJECT / ".git").exists() or not shutil.which("git"):
        pytest.skip("needs git and a checkout")
    copy = tmp_path_factory.mktemp("checkout")
    listing = call("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=PROJECT)
    for name in listing.split("\0"):
        if (PROJECT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PROJECT / name, copy / name)
    call("git", "init", cwd=copy)
    call("git", "add", ".", cwd=copy)
    call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Test", cwd=copy)
    return copy


def build(kind, checkout, folder):
    pytest.importorskip("build")
    source = shutil.copytree(checkout, folder / "source")
    call(sys.executable, "-m", "build", f"--{kind}", "--outdir", folder / "dist", source)
    shutil.rmtree(source)
    (built,) = (folder / "dist").iterdir()
    return built


def install(requirement, folder):
    """The new environment's bin/."""
    call(sys.executable, "-m", "venv", folder / "environment")
    programs = folder / "environment/bin"
    call(programs / "pip", "install", "-c", PROJECT / "constraints.txt", requirement)
    return programs


def assert_the_example_is_fitted(programs, folder):
    call(programs / "exosoft", "init", folder / "work")
    call(programs / "snakemake", "--cores", "2", cwd=folder / "work")
    mass = WorkingFolder(folder / "work").summary("hd4747")["parameters"]["B.mass"]["median"]
    assert 0.05 < mass < 0.08
    assert "HD 4747" in (folder / "work/results/hd4747/report.html").read_text()


def test_from_a_wheel(checkout, tmp_path):
    wheel = build("wheel", checkout, tmp_path)
    with zipfile.ZipFile(wheel) as archive:
        packed = {name.removeprefix("exosoft_core/_shipped/") for name in archive.namelist()}
    assert set(call("git", "ls-files", "exosoft_core", "workflow", cwd=checkout).split()) <= packed
    assert_the_example_is_fitted(install(wheel, tmp_path), tmp_path)


def test_from_an_sdist(checkout, tmp_path):
    assert_the_example_is_fitted(install(build("sdist", checkout, tmp_path), tmp_path), tmp_path)


def test_from_a_git_url(checkout, tmp_path):
    assert_the_example_is_fitted(install(f"git+{checkout.as_uri()}", tmp_path), tmp_path)


def test_a_plain_install_is_not_hidden_by_the_checkout_that_snakemake_runs_in(checkout, tmp_path):
    source = shutil.copytree(checkout, tmp_path / "source")
    programs = install(source, tmp_path)
    (source / "exosoft_core/__init__.py").write_text("raise ImportError('the checkout was used')")
    call(programs / "snakemake", "--cores", "2", "results/hd4747/summary.json", cwd=source)
    assert WorkingFolder(source).summary("hd4747")["converged"]
