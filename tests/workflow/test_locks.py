import subprocess
import sys
from contextlib import contextmanager

import pytest

REGISTER = "from exosoft_core.stages.planning.locks import register_run; register_run()"


@pytest.fixture
def lock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".snakemake/locks").mkdir(parents=True)
    return tmp_path / ".snakemake/locks/0.output.lock"


@contextmanager
def run_killed_at_the_end():
    command = [sys.executable, "-c", f"{REGISTER}; input('ready\\n')"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"ready\n"
        try:
            yield
        finally:
            process.kill()


def survives_a_new_run(lock):
    subprocess.run([sys.executable, "-c", REGISTER], check=True)
    return lock.exists()


def test_a_lock_is_lifted_only_once_its_run_is_dead(lock):
    with run_killed_at_the_end():
        lock.touch()
        assert survives_a_new_run(lock)
    assert not survives_a_new_run(lock)


def test_a_dead_run_does_not_unlock_a_live_one(lock):
    with run_killed_at_the_end():
        lock.touch()
        with run_killed_at_the_end():
            pass
        assert survives_a_new_run(lock)


def test_the_lock_of_another_workflow_is_left(lock):
    lock.touch()
    assert survives_a_new_run(lock)


def test_the_lock_of_another_host_is_left(lock):
    with run_killed_at_the_end():
        lock.touch()
    (record,) = lock.parents[1].glob("exosoft_runs/*")
    record.write_text("another-host")
    assert survives_a_new_run(lock)
