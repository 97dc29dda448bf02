"""Where the workflow and the example are: inside an installed package, or beside a checkout's."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
IN_CHECKOUT = not (PACKAGE / "_shipped").is_dir()
SHIPPED = PACKAGE.parent if IN_CHECKOUT else PACKAGE / "_shipped"


def workflow_path() -> str:
    """The path of the workflow's Snakefile, for Snakemake's `include` or `module`."""
    return str(SHIPPED / "workflow" / "Snakefile")
