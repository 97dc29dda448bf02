"""A seed -> the Jupiter analogue's observations at each level of noise."""

from exosoft_core.errors import InputError
from exosoft_core.reading.ecsv import write_observations
from exosoft_core.stages.job import Job
from suites.verification.jupiter import observe


def run(job: Job) -> None:
    seed = job.settings["seed"]
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"verification_seed is {seed}. Give a whole number, 0 or more.")
    for percent in job.settings["percents"]:
        write_observations(observe(percent, seed), job.folder / f"data/jupiter_{percent}.ecsv")
