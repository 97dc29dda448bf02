"""The one place that relies on what Snakemake does not document: its scheduler's timers."""

import subprocess
import sys
import threading

import pytest
from working_folder import PATIENCE_SECONDS

# After thirty quick jobs one holds the only core, while a thread counts the scheduler's timers.
SNAKEFILE = """
import os, threading, time
from pathlib import Path
from exosoft_core.stages.planning.timers import merge_timers

def count():
    while not Path("holding").exists():
        time.sleep(0.05)
    counts = []
    for _ in range(40):
        time.sleep(0.1)
        counts.append(sum(isinstance(one, threading.Timer) for one in threading.enumerate()))
    Path("count").write_text(str(sorted(counts)[len(counts) // 2]))

if config["merges"]:
    merge_timers()
threading.Thread(target=count, daemon=True).start()

rule all:
    input: expand("quick{n}", n=range(30)), "held", "last"
rule quick:
    output: "quick{n}"
    priority: 2
    shell: "touch {output}"
rule hold:
    output: "held"
    priority: 1
    shell: "touch holding; until [ -e count ]; do sleep 0.1; done; touch held"
rule last:
    output: "last"
    shell: "touch last"
"""


@pytest.mark.slow
@pytest.mark.parametrize("merges", [False, True])
def test_the_real_schedulers_timers_pile_up_unless_they_are_merged(tmp_path, merges):
    """If they no longer pile up, timers.py can go."""
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    command = [sys.executable, "-m", "snakemake", "--cores=1", "--scheduler=greedy"]
    command += ["--config", f"merges={merges}"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=PATIENCE_SECONDS)
    count = int((tmp_path / "count").read_text())
    assert count <= 2 if merges else count >= 10
    assert (tmp_path / "last").exists()


def test_only_snakemakes_timers_are_merged_and_none_delays_the_exit():
    program = f"""
import threading
from exosoft_core.stages.planning.timers import merge_timers
def wake(): pass
wake.__module__ = "snakemake.scheduling"
timers = [threading.Timer({threading.TIMEOUT_MAX / 2}, f) for f in (print, wake, wake, wake)]
for timer in timers: timer.start()
merge_timers()
timers[1].join(), timers[2].join()
print([timer.is_alive() for timer in timers])
timers[0].cancel()
"""
    shown = subprocess.check_output([sys.executable, "-c", program], text=True, timeout=300)
    assert shown == "[True, False, False, True]\n"
