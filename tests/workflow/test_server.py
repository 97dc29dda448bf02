"""A job that the run's server forks behaves as a process of its own would."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from exosoft_core.stages.planning import serving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")

# Stands in for a stage, by way of Python's hook for a user's start-up code.
TRIAL = """
import os, sys, time, types
from exosoft_core.errors import InputError
seen = []
def run(job):
    seen.append(job.settings)
    print(os.getppid(), os.getpid(), os.getcwd(), os.environ.get("WORD"), len(seen), flush=True)
    time.sleep(job.settings.get("seconds", 0))
    if "error" in job.settings:
        raise InputError(job.settings["error"])
sys.modules["exosoft_core.stages.trial"] = types.SimpleNamespace(run=run)
"""


@pytest.fixture
def server(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(TRIAL)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("EXOSOFT_SERVER", "")
    with serving.start_server.__wrapped__() as process:
        yield process


def job(folder, **settings):
    words = ["stage", "trial", "--log=results/star/logs/trial.log"]
    client = subprocess.Popen(
        [sys.executable, "-I", "-S", serving.CLIENT, *words],
        cwd=folder,
        env=os.environ | {"WORD": folder.name},
        text=True,
        **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
    )
    client.stdin.write(json.dumps(settings))
    client.stdin.close()
    return client


def ends(process):
    for _ in range(600):
        try:
            if psutil.Process(process).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_each_job_has_its_clients_folder_environment_streams_and_status(server, tmp_path):
    for name, settings, status in [("first", {"error": "no such star"}, 1), ("é 2", {}, 0)]:
        (folder := tmp_path / name).mkdir()
        with job(folder, **settings) as client:
            parent, _, rest = client.stdout.read().split(" ", 2)
            assert (int(parent), rest) == (server.pid, f"{folder} {name} 1\n")
            assert client.stderr.read() == "error: no such star\n" * status
        assert client.returncode == status


@pytest.mark.parametrize("victim", ["client", "job", "server"])
def test_a_kill_fails_the_job_and_leaves_nothing_running(server, tmp_path, victim):
    with job(tmp_path, seconds=600) as client:
        forked = int(client.stdout.readline().split()[1])
        os.kill({"client": client.pid, "job": forked, "server": server.pid}[victim], signal.SIGKILL)
        assert ends(forked)
    assert client.returncode != 0


def test_with_the_server_gone_a_job_runs_by_itself(server, tmp_path):
    server.stdin.close()
    assert server.wait() == 0
    with job(tmp_path) as client:
        assert client.stdout.read().split()[:2] == [str(os.getpid()), str(client.pid)]
    assert client.returncode == 0


def test_no_stage_imports_arviz_or_the_slow_parts_of_scipy():
    stages = "ingest", "anneal", "tune", "sample", "convergence", "summary", "plots", "report"
    code = "".join(f"import exosoft_core.stages.{stage}\n" for stage in stages)
    imported = subprocess.check_output(
        [sys.executable, "-c", f"{code}import sys; print(*sys.modules)"], text=True
    )
    slow = {"arviz", "arviz_stats", "pandas", "xarray", "scipy.stats", "scipy.optimize"}
    assert "matplotlib" in imported.split() and not slow & set(imported.split())
