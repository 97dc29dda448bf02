"""Some simulated stars -> what a search finds in each."""

import logging

from exosoft_core.files import write_json
from exosoft_core.stages.job import Job
from suites.counting.trials import FORMAT_VERSION, run_star

log = logging.getLogger(f"exosoft_core.{__name__}")  # whose messages the runner shows


def run(job: Job) -> None:
    first, stop = job.settings["stars"]
    logging.getLogger("exosoft_core.core.samplers").setLevel(logging.WARNING)
    stars = [run_star(number) for number in range(first, stop)]
    log.info("Searched the simulated stars %d to %d.", first, stop - 1)
    content = {"format_version": FORMAT_VERSION, "stars": stars}
    write_json(content, job.folder / "stars" / f"{first}.json")
