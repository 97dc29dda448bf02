"""Simulation-based calibration of `auto`, on the scenarios in ../calibration."""

from pathlib import Path

from exosoft_core.stages.planning.plan import encode

SCENARIO_FOLDER = Path(workflow.current_basedir.get_path_or_uri(secret_free=True), "../calibration")
SCENARIOS = sorted(path.stem for path in SCENARIO_FOLDER.glob("*.yaml"))
SYSTEMS = int(config.get("calibration_systems", 200))
SYSTEMS_PER_JOB = 20


def calibration_batch(wildcards):
    first = int(wildcards.first)
    scenario = (SCENARIO_FOLDER / f"{wildcards.scenario}.yaml").read_text(encoding="utf-8")
    systems = [first, min(first + SYSTEMS_PER_JOB, SYSTEMS)]
    return encode("calibration_fits", {"key": wildcards.scenario, "scenario": scenario, "systems": systems})


rule calibration_fits:
    """Draw systems from the prior, observe them, fit them and rank their truths."""
    input:
        session.resume,
    output:
        "results/calibration/trials/{scenario}_{first}.json",
    log:
        "results/calibration/logs/{scenario}_{first}.log",
    wildcard_constraints:
        first=r"\d+",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        settings=calibration_batch,
    shell:
        stage_command("calibration_fits")


rule calibration_ranks:
    """Test and plot the ranks."""
    input:
        session.resume,
        expand(
            "results/calibration/trials/{scenario}_{first}.json",
            scenario=SCENARIOS,
            first=range(0, SYSTEMS, SYSTEMS_PER_JOB),
        ),
    output:
        "results/calibration/calibration.json",
        expand("results/calibration/ranks.{suffix}", suffix=["png", "pdf"]),
    log:
        "results/calibration/logs/ranks.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=lambda wildcards: encode(
            "calibration_ranks",
            {"scenarios": SCENARIOS, "firsts": list(range(0, SYSTEMS, SYSTEMS_PER_JOB))},
        ),
    shell:
        stage_command("calibration_ranks")


rule calibration:
    """Only this rule fails if the calibration does, so the figure is kept."""
    localrule: True
    input:
        session.resume,
        "results/calibration/calibration.json",
    output:
        touch("results/calibration/passed"),
    log:
        "results/calibration/logs/verdict.log",
    threads: 1
    resources:
        mem_mb=200,
        runtime=5,
    params:
        settings=lambda wildcards: encode("calibration_verdict", {}),
    shell:
        stage_command("calibration_verdict")
