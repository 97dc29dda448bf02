"""All the targets of the working folder together."""


# Its inputs are the reports still to be made. It has a log and no output, since Snakemake would
# make an output again whenever the inputs are others.
rule fitted:
    localrule: True
    input:
        session.reports,
    log:
        "results/.workflow/fitted",


rule index:
    """List the targets. If one of them fails, the end of the run writes these files instead."""
    localrule: True
    input:
        "results/.workflow/fitted",
        session.survey_needs("index"),
    output:
        "results/index.html",
        report(
            "results/index.csv",
            caption="../captions/index.rst",
            category="All targets",
            labels={"result": "index"},
        ),
    log:
        "results/.workflow/index.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        plan=session.plan_file,
    shell:
        stage_command("index")


rule verdict:
    """Fail if any target is invalid or unconverged. A rule of its own, so the index is kept."""
    localrule: True
    input:
        "results/index.csv",
        session.survey_needs("verdict"),
    output:
        touch("results/.workflow/converged"),
    log:
        "results/.workflow/verdict.log",
    threads: 1
    resources:
        mem_mb=200,
        runtime=5,
    params:
        plan=session.plan_file,
    shell:
        stage_command("verdict")
