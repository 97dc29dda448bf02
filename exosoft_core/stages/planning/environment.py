"""How Snakemake was started, as far as its documented interface and its command line tell."""

import logging
import os
import re
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exosoft_core.stages.shipped import SHIPPED

logger = logging.getLogger(__name__)

# The cluster plugins put a target's name into shell commands with no safe quoting.
_CLUSTER_NAME = re.compile(r"[\w.+/-]+")
_NO_JOBS = {"-n", "--dry-run", "--dryrun", "--unlock", "--touch", "--dag", "--report"}
_ORDINARY_FLAG = re.compile(
    r"-[cj](\d*|all)|-[sde]|-[knpq]+|--(cores|jobs|snakefile|directory|executor|config|resources"
    r"|(workflow-)?profile|dry-?run|quiet|keep-going|rerun-incomplete|latency-wait|printshellcmds)"
)
_SLURM_FLAG = re.compile(r"\s(--profile|--workflow-profile|--executor|-e)[ =]\S*slurm/?(\s|$)")


def on_cluster(config: Mapping[str, Any]) -> bool:
    """Our profile says so. An older copy of it, or --executor, is known by its name."""
    profile = os.environ.get("SNAKEMAKE_PROFILE", "")
    return bool(config.get("cluster") or _SLURM_FLAG.search(f"{' '.join(sys.argv)} -e {profile}"))


def runs_jobs_here(config: Mapping[str, Any]) -> bool:
    return not (on_cluster(config) or _NO_JOBS & set(sys.argv))


def only_updates() -> bool:
    """Whether the command just brings results up to date, and so needs no job that is done."""
    flags = (word.partition("=")[0] for word in sys.argv[1:] if word.startswith("-"))
    is_command = "snakemake" in Path(sys.argv[0]).parts[-2:]
    return is_command and all(map(_ORDINARY_FLAG.fullmatch, flags))


def is_reporting() -> bool:
    return any(word.startswith("--report") for word in sys.argv)


def cluster_objection(name: str) -> str | None:
    if _CLUSTER_NAME.fullmatch(name):
        return None
    return (
        f"target {name}: on a cluster, a target's file name may hold only letters, digits and "
        ". _ + -. Rename the file; its `name` may hold any text."
    )


def mention_missing_profile() -> None:
    """In a folder whose own Snakefile takes in the installed workflow."""
    snakefile = Path("Snakefile")
    if not snakefile.is_file() or Path("profiles/default").exists():
        return
    if re.search(rb"include:\s*exosoft_core\.workflow_path", snakefile.read_bytes()):
        logger.warning(
            "this folder has no profiles/default, so one failing star stops the others, and a "
            "killed run may need --rerun-incomplete. To add it, run in this folder:\n"
            "  mkdir -p profiles && cp -r %s profiles/",
            shlex.quote(str(SHIPPED / "workflow/profiles/default")),
        )
