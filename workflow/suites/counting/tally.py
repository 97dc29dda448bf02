"""Every simulated star's search -> counting.json."""

import json

from exosoft_core.files import write_json
from exosoft_core.stages.job import Job
from suites.counting.trials import judge


def run(job: Job) -> None:
    paths = (job.folder / "stars" / f"{first}.json" for first in job.settings["firsts"])
    stars = [star for path in paths for star in json.loads(path.read_bytes())["stars"]]
    write_json(judge(stars), job.folder / "counting.json")
