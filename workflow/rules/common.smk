"""What all rules share: the package, the plan of each target, and the start and end of a run."""

import atexit
import gc
import os
import sys
from importlib.util import find_spec
from itertools import takewhile

# Snakemake puts the Snakefile's folder first on the path. In a checkout that would hide the
# installed package, which the stages run, behind sources that may have no compiled kernel.
# The standard library is found by its place on disk: Homebrew's has a second name, by a link.
LIBRARY = os.path.realpath(os.path.dirname(os.__file__))
for entry in list(takewhile(lambda entry: os.path.realpath(entry) != LIBRARY, sys.path)):
    chosen = entry in os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if not chosen and os.path.isdir(os.path.join(entry, "exosoft_core")):
        sys.path.remove(entry)

if find_spec("exosoft_core") is None:
    raise WorkflowError("exosoft-core is not installed here. Run `make`, or `pip install .` first.")

# Modules and jobs last as long as the run, so searching them for garbage, as they pile up and
# again at exit, is wasted.
gc.set_threshold(200_000)
atexit.register(gc.freeze)

from exosoft_core.stages.planning import environment, serving

# First, so that it imports the libraries while this process plans.
if environment.runs_jobs_here(config):
    serving.start_server()

from exosoft_core.stages.planning.session import Session, stage_command

session = Session(
    config,
    cores=lambda: workflow.cores,
    prefix=lambda: rules.ingest.output[0].partition("results/{target}")[0],
    ancient=ancient,
    forces=lambda: bool(workflow.dag_settings.forceall or workflow.dag_settings.forcerun),
)


envvars:
    "EXOSOFT_RUN",


wildcard_constraints:
    target=session.target_pattern,


onstart:
    session.start()


onsuccess:
    session.close(failed=False)


onerror:
    session.close(failed=True)
