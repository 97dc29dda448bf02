import fcntl
import os

import pytest
from working_folder import WorkingFolder

ODD_TARGET = '-a\'b $(touch x) "c";%s'
ODD_NAME = "HD_1 A&B <b> '\"$(touch y)` {x}"


@pytest.fixture
def folder(tmp_path):
    return WorkingFolder(tmp_path / "work")


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """The default target of a folder with two stars, run once for all of pytest's workers."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    folder = WorkingFolder(shared / "a folder's $(touch z) name")
    with (shared / "first_run.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "output.txt").exists():
            folder.add_star("star").add_star(ODD_TARGET, data_seed=2, name=ODD_NAME)
            folder.write("output.txt", folder.run())
    return folder


@pytest.fixture
def fitted(first_run, tmp_path):
    """A copy of that folder to change."""
    return first_run.copy_to(tmp_path / "fitted")


@pytest.fixture
def odd_target():
    return ODD_TARGET


@pytest.fixture
def odd_name():
    return ODD_NAME
