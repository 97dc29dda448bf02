"""The Jupiter analogue of Mede & Brandt (2017), at three levels of noise."""

from exosoft_core.stages.planning.plan import encode

session.add_suite(
    "verification",
    os.path.join(workflow.current_basedir.get_path_or_uri(secret_free=True), "../verification"),
)
PERCENTS = [10, 5, 1]


rule verification_data:
    """Observe the Jupiter analogue with PyAstronomy."""
    input:
        session.resume,
    output:
        expand("results/verification/data/jupiter_{percent}.ecsv", percent=PERCENTS),
    log:
        "results/verification/logs/data.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=lambda wildcards: encode(
            "verification_data", {"percents": PERCENTS, "seed": config.get("verification_seed", 1)}
        ),
    shell:
        stage_command("verification_data")


rule verification_paper:
    """Check the fits, and make the paper's four figures and its Table 2."""
    input:
        session.resume,
        expand(
            "results/verification/jupiter_{percent}/{file}",
            percent=PERCENTS,
            file=["posterior.nc", "convergence.json"],
        ),
    output:
        "results/verification/checks.json",
        expand("results/verification/figure{n}.{suffix}", n=[1, 2, 3, 4], suffix=["png", "pdf"]),
        expand("results/verification/table2.{suffix}", suffix=["md", "tex"]),
    log:
        "results/verification/logs/paper.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        settings=lambda wildcards: encode("verification_paper", {"percents": PERCENTS}),
    shell:
        stage_command("verification_paper")


rule verification:
    """Reproduce the paper. Only this rule fails if a check does, so the figures are kept."""
    localrule: True
    input:
        session.resume,
        "results/verification/checks.json",
    output:
        touch("results/verification/passed"),
    log:
        "results/verification/logs/verdict.log",
    threads: 1
    resources:
        mem_mb=200,
        runtime=5,
    params:
        settings=lambda wildcards: encode("verification_verdict", {}),
    shell:
        stage_command("verification_verdict")
